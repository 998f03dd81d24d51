// Checks and renders a message. This is the only way to a transport, so none checks for itself.

import { utf8 } from '../base/bytes.ts'
import { SkepError } from '../base/errors.ts'
import { isTextName } from '../view/library.ts'
import { mailboxesOf, mailboxOf } from './addresses.ts'
import { attachmentsOf } from './attachments.ts'
import { checkFields, oneLine, refuse, wellFormed } from './checks.ts'
import { headersOf } from './headers.ts'
import { type Mail, type Mailbox, type MailMessage, recipientsOf } from './message.ts'

/** What renders a message's views: `c.var.view`, or a set from `createViews`. */
export interface MailViews {
  render(name: string, data?: unknown, options?: { layout?: string }): string
}

/** What a message is completed with. */
export interface Defaults {
  readonly from: Mailbox | undefined
  readonly views: MailViews | undefined
}

/** Cloudflare's limit. It holds for every transport, so that an app can change between them. */
const maxRecipients = 50
/** One word of this length still fits a line of SMTP. */
const maxSubjectLength = 900
const maxKeyLength = 200
const defaultMaxBytes = 25 * 2 ** 20

const fields = [
  'from',
  'to',
  'cc',
  'bcc',
  'replyTo',
  'subject',
  'text',
  'html',
  'data',
  'attachments',
  'headers',
  'key',
]

/** A template's name decides whether it escapes. HTML needs that, and text would be garbled. */
function checkViewName(field: 'text' | 'html', name: unknown): void {
  if (typeof name !== 'string') refuse(field, 'must name its view, as in { view: "welcome.txt" }.')
  if (field === 'text' && !isTextName(name)) {
    refuse(field, `would be escaped as HTML by "${name}". Name the template *.txt or *.txt.tpl.`)
  }
  if (field === 'html' && isTextName(name)) {
    refuse(field, `would not be escaped by "${name}". Name the template *.html or *.tpl.`)
  }
}

function bodyOf(field: 'text' | 'html', message: MailMessage, views?: MailViews): string {
  const body = message[field] ?? ''
  if (typeof body === 'string') return wellFormed(body)
  checkFields(field, body, ['view', 'layout'])
  const { view, layout } = body
  checkViewName(field, view)
  if (layout !== undefined) checkViewName(field, layout)
  if (!views) {
    throw new SkepError(
      'MAIL_SETUP',
      'A message names a view, but there are no views. Add app.use(views(host)), or the option views.',
    )
  }
  return wellFormed(views.render(view, message.data, { layout }))
}

function senderOf({ from }: MailMessage, fallback: Mailbox | undefined): Mailbox {
  if (from !== undefined) return mailboxOf('from', from)
  return fallback ?? refuse('from', 'is missing. Give it here, or as an option of the mailer.')
}

function keyOf({ key = crypto.randomUUID() }: MailMessage): string {
  if (typeof key === 'string' && key.length <= maxKeyLength && /^[!-~]+$/.test(key)) return key
  return refuse('key', `must be 1 to ${maxKeyLength} ASCII characters, with no space.`)
}

function checkComplete(mail: Mail): void {
  if (mail.to.length === 0) refuse('to', 'is missing. Give at least one address.')
  if (recipientsOf(mail).length > maxRecipients) {
    refuse('recipients', `are more than ${maxRecipients}. Send several messages.`)
  }
  if (mail.subject === '') refuse('subject', 'is empty.')
  if (!mail.text && !mail.html) refuse('body', 'is empty. Give text, html or both.')
}

export function compose(message: MailMessage, { from, views }: Defaults): Mail {
  checkFields('fields', message, fields)
  const text = bodyOf('text', message, views)
  const html = bodyOf('html', message, views)
  const mail: Mail = {
    key: keyOf(message),
    from: senderOf(message, from),
    to: mailboxesOf('to', message.to),
    cc: mailboxesOf('cc', message.cc),
    bcc: mailboxesOf('bcc', message.bcc),
    ...(message.replyTo !== undefined && { replyTo: mailboxOf('replyTo', message.replyTo) }),
    subject: oneLine('subject', message.subject, maxSubjectLength),
    ...(text !== '' && { text }),
    ...(html !== '' && { html }),
    attachments: attachmentsOf(message.attachments),
    headers: headersOf(message.headers),
  }
  checkComplete(mail)
  return mail
}

/** About what the bodies and files take in a message: base64 puts 57 bytes on a line of 78. */
export function sizeOf({ text = '', html = '', attachments }: Mail): number {
  const parts = [utf8(text), utf8(html), ...attachments.map(({ content }) => content)]
  const bytes = parts.reduce((sum, part) => sum + part.length, 0)
  return Math.ceil((bytes * 78) / 57)
}

export function checkSize(mail: Mail, maxBytes = defaultMaxBytes): void {
  const size = sizeOf(mail)
  if (size <= maxBytes) return
  throw new SkepError(
    'MAIL_TOO_LARGE',
    `The message is about ${size} bytes when encoded, and the limit is ${maxBytes}. Send a link in place of a large file.`,
  )
}
