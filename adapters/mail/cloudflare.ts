import { codeOf, messageOf } from '../../src/base/errors.ts'
import { checkOption } from '../../src/mail/checks.ts'
import type { CheckedAttachment, Mail, Mailbox } from '../../src/mail/message.ts'
import type { MailTransport, NotAccepted } from '../../src/mail/transport.ts'

type Address = string | { name: string; email: string }

type Attachment = { filename: string; type: string; content: Uint8Array } & (
  | { disposition: 'inline'; contentId: string }
  | { disposition: 'attachment' }
)

interface Builder {
  from: Address
  to: Address[]
  cc?: Address[]
  bcc?: Address[]
  replyTo?: Address
  subject: string
  text?: string
  html?: string
  headers?: Record<string, string>
  attachments?: Attachment[]
}

/** The part of a `send_email` binding that is used. */
interface EmailBinding {
  send(message: Builder): Promise<{ messageId: string }>
}

function addressOf({ name, address }: Mailbox): Address {
  return name === '' ? address : { name, email: address }
}

function attachmentOf({ contentId, ...file }: CheckedAttachment): Attachment {
  if (contentId === undefined) return { ...file, disposition: 'attachment' }
  return { ...file, disposition: 'inline', contentId }
}

function builderOf(mail: Mail): Builder {
  const { cc, bcc, replyTo, text, html, headers, attachments } = mail
  return {
    from: addressOf(mail.from),
    to: mail.to.map(addressOf),
    subject: mail.subject,
    ...(cc.length > 0 && { cc: cc.map(addressOf) }),
    ...(bcc.length > 0 && { bcc: bcc.map(addressOf) }),
    ...(replyTo && { replyTo: addressOf(replyTo) }),
    ...(text && { text }),
    ...(html && { html }),
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(attachments.length > 0 && { attachments: attachments.map(attachmentOf) }),
  }
}

/** An internal error is in neither list. Nor is a failed delivery, which may have reached some. */
const limitCodes = /^E_(?:RATE|DAILY)_LIMIT_EXCEEDED$/
const refusalCodes = /^E_(?:VALIDATION|FIELD|TOO_MANY|SENDER|RECIPIENT|CONTENT|HEADERS?)_/

function statusOf(error: unknown): NotAccepted['status'] {
  const code = String(codeOf(error))
  if (limitCodes.test(code)) return 'unavailable'
  // The local binding of `wrangler dev` gives no codes.
  const isLocalRefusal = /^email (?:to|from) \S+ not allowed$/.test(messageOf(error))
  return refusalCodes.test(code) || isLocalRefusal ? 'refused' : 'unknown'
}

/**
 * Sends through a Worker's `send_email` binding.
 *
 * @example
 * app.use(mail({ transport: cloudflareEmail(env.EMAIL), from: 'hello@example.com' }))
 */
export function cloudflareEmail(binding: EmailBinding): MailTransport {
  if (typeof binding?.send !== 'function') {
    checkOption.refuse('The binding', 'a send_email binding, such as env.EMAIL', binding)
  }
  return {
    name: 'Cloudflare',
    maxBytes: 5 * 2 ** 20,
    async send(mail) {
      try {
        const result = await binding.send(builderOf(mail))
        return { status: 'sent', id: result?.messageId }
      } catch (cause) {
        return { status: statusOf(cause), cause }
      }
    },
  }
}
