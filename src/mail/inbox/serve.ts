// A message may hold a user's HTML and files, and these pages are on the app's own origin. So its
// HTML is sandboxed by a header as well as by its frame, and its files are only downloads.

import type { Context } from 'hono'
import { toBase64 } from '../../base/bytes.ts'
import type { CheckedAttachment, Mail } from '../message.ts'
import type { Inbox } from './inbox.ts'
import { listPage, messagePage, sandbox } from './pages.ts'

const basePolicy = "default-src 'none'; style-src 'unsafe-inline'; form-action 'none'"
const pagePolicy = `${basePolicy}; frame-src 'self'; frame-ancestors 'none'`
const messagePolicy = `${basePolicy}; img-src data:; frame-ancestors 'self'; sandbox ${sandbox}`

function headersWith(policy: string): Record<string, string> {
  return {
    'content-security-policy': policy,
    'cache-control': 'no-store',
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
  }
}

/** These pages are in English, whatever language `i18n` chose. */
function pageHeaders(): Record<string, string> {
  return { ...headersWith(pagePolicy), 'content-language': 'en' }
}

/** The message's HTML, with its inline files in it. */
function documentOf({ html = '', attachments }: Mail): string {
  const withFiles = html.replace(/cid:([\w.@-]+)/g, (reference, id) => {
    const file = attachments.find(({ contentId }) => contentId === id)
    if (!file) return reference
    return `data:${file.type.replaceAll(' ', '')};base64,${toBase64(file.content)}`
  })
  // Before the doctype, this would put the page in quirks mode.
  return withFiles.replace(/^(?:\s*<!doctype[^>]*>)?/i, '$&<base target="_blank">')
}

function download(c: Context, { filename, content }: CheckedAttachment): Response {
  const encoded = encodeURIComponent(filename).replace(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  )
  return c.body(new Uint8Array(content), 200, {
    ...headersWith(messagePolicy),
    'content-type': 'application/octet-stream',
    'content-disposition': `attachment; filename*=UTF-8''${encoded}`,
  })
}

/** Answers a request for the inbox at `path`, and gives undefined for any other. */
export function serveInbox(
  c: Context,
  { messages }: Inbox,
  path: string,
): Response | Promise<Response> | undefined {
  const isRead = c.req.method === 'GET' || c.req.method === 'HEAD'
  if (!isRead || !`${c.req.path}/`.startsWith(`${path}/`)) return undefined
  const [, id, part] = c.req.path.slice(path.length).split('/')
  if (!id) return c.html(listPage(messages, path), 200, pageHeaders())
  const caught = messages.find((message) => message.id === id)
  if (!caught) return c.text('The message is no longer kept.', 404)
  if (!part) return c.html(messagePage(caught, path), 200, pageHeaders())
  if (part === 'html') return c.html(documentOf(caught.mail), 200, headersWith(messagePolicy))
  const file = caught.mail.attachments[Number(part)]
  return file ? download(c, file) : c.text('The message has no such file.', 404)
}
