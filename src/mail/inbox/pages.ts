import { html, raw } from 'hono/html'
import type { Mail, Mailbox } from '../message.ts'
import type { CaughtMail } from './inbox.ts'

type Html = ReturnType<typeof html>

const style = `
  :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
  body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
  table { border-collapse: collapse; width: 100% }
  th, td { text-align: left; vertical-align: top; padding: .4rem 1rem .4rem 0 }
  th { white-space: nowrap }
  th[scope=row] { width: 1% }
  tr { border-bottom: 1px solid #8884 }
  pre { white-space: pre-wrap }
  iframe { width: 100%; height: 60vh; border: 1px solid #8884; background: white }`

function page(title: string, content: Html): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${raw(style)}</style>
<main>${content}</main>
</html>`
}

function shown(mailboxes: readonly Mailbox[]): string {
  return mailboxes.map(({ name, address }) => (name ? `${name} <${address}>` : address)).join(', ')
}

function timeOf(at: Date): string {
  return `${at.toISOString().slice(0, 19).replace('T', ' ')} UTC`
}

export function listPage(messages: readonly CaughtMail[], path: string): Html {
  const rows = messages.map(
    ({ id, at, mail }) => html`<tr>
      <td><a href="${path}/${id}">${mail.subject}</a></td>
      <td>${shown(mail.to)}</td>
      <td>${timeOf(at)}</td>
    </tr>`,
  )
  const table = html`<table><tr><th>Subject</th><th>To</th><th>Time</th></tr>${rows}</table>`
  return page(
    'Caught mail',
    html`<h1>Caught mail</h1>
    <p>In dev mode, mail is kept here and is not sent.</p>
    ${rows.length > 0 ? table : html`<p>There is none yet.</p>`}`,
  )
}

function headerRows({ at, mail }: CaughtMail): Html[] {
  const headers = {
    From: shown([mail.from]),
    To: shown(mail.to),
    Cc: shown(mail.cc),
    Bcc: shown(mail.bcc),
    'Reply-To': mail.replyTo && shown([mail.replyTo]),
    Date: timeOf(at),
    ...mail.headers,
  }
  return Object.entries(headers)
    .filter(([, value]) => value)
    .map(([name, value]) => html`<tr><th scope="row">${name}</th><td>${value}</td></tr>`)
}

/** Makes the URLs in a text into links, as a mail program does. */
function withLinks(text: string): (string | Html)[] {
  // Splitting at a captured pattern gives other text and URLs in turn.
  return text
    .split(/(https?:\/\/[^\s<>"]*[^\s<>".,;:!?)])/)
    .map((piece, index) => (index % 2 === 0 ? piece : html`<a href="${piece}">${piece}</a>`))
}

function fileList({ attachments }: Mail, url: string): Html {
  const items = attachments.map(
    ({ filename, type, content }, index) =>
      html`<li><a href="${url}/${index}">${filename}</a> (${type}, ${content.length} bytes)</li>`,
  )
  return html`<h2>Attachments</h2><ul>${items}</ul>`
}

/** No scripts, no forms and an origin of its own. Links open in a new tab, as ordinary pages. */
export const sandbox = 'allow-popups allow-popups-to-escape-sandbox'

export function messagePage(caught: CaughtMail, path: string): Html {
  const { mail } = caught
  const url = `${path}/${caught.id}`
  const frame = html`<iframe title="The HTML" sandbox="${sandbox}" src="${url}/html"></iframe>`
  return page(
    mail.subject,
    html`<p><a href="${path}">All mail</a></p>
    <h1>${mail.subject}</h1>
    <table>${headerRows(caught)}</table>
    ${mail.html && html`<h2>HTML</h2>${frame}`}
    ${mail.text && html`<h2>Text</h2><pre>${withLinks(mail.text)}</pre>`}
    ${mail.attachments.length > 0 && fileList(mail, url)}`,
  )
}
