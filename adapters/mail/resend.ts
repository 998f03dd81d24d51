import { toBase64 } from '../../src/base/bytes.ts'
import { codeOf, SkepError } from '../../src/base/errors.ts'
import { formatMailbox } from '../../src/mail/addresses.ts'
import { checkOption } from '../../src/mail/checks.ts'
import type { Mail } from '../../src/mail/message.ts'
import type { Delivery, MailTransport, NotAccepted } from '../../src/mail/transport.ts'
import { isLoopback } from './loopback.ts'

/** What {@link resend} takes. */
export interface ResendOptions {
  apiKey: string
  /** Where the API is. The default is `https://api.resend.com`. */
  url?: string
}

/** The fields of an answer, of which any may be missing. */
interface Answer {
  id?: unknown
  name?: unknown
  message?: unknown
}

function bodyOf(mail: Mail): string {
  const { cc, bcc, replyTo, headers, attachments } = mail
  const files = attachments.map(({ filename, content, type, contentId }) => ({
    filename,
    content: toBase64(content),
    content_type: type,
    content_id: contentId,
  }))
  return JSON.stringify({
    from: formatMailbox(mail.from),
    to: mail.to.map(formatMailbox),
    subject: mail.subject,
    text: mail.text,
    html: mail.html,
    ...(cc.length > 0 && { cc: cc.map(formatMailbox) }),
    ...(bcc.length > 0 && { bcc: bcc.map(formatMailbox) }),
    ...(replyTo && { reply_to: formatMailbox(replyTo) }),
    ...(Object.keys(headers).length > 0 && { headers }),
    ...(files.length > 0 && { attachments: files }),
  })
}

function statusOf(httpStatus: number, { name }: Answer): NotAccepted['status'] {
  // The message is not at fault when the key is wrong or a quota is used up.
  if (httpStatus === 401 || httpStatus === 429) return 'unavailable'
  // An earlier request with this idempotency key is still at work.
  if (name === 'concurrent_idempotent_requests') return 'unknown'
  const isRefusal = httpStatus >= 300 && httpStatus < 500 && httpStatus !== 408
  return isRefusal ? 'refused' : 'unknown'
}

async function deliveryOf(response: Response): Promise<Delivery> {
  const answer: Answer = (await response.json().catch(() => undefined)) ?? {}
  if (response.ok && typeof answer.id === 'string') return { status: 'sent', id: answer.id }
  const said = [answer.name, answer.message].filter((part) => typeof part === 'string')
  const cause = new Error([`status ${response.status}`, ...said].join(', '))
  return { status: statusOf(response.status, answer), cause }
}

const connectionCodes = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT']

/** Only some runtimes tell that a request failed before it had a connection. */
function neverConnected(error: unknown): boolean {
  return error instanceof Error && connectionCodes.includes(String(codeOf(error.cause)))
}

function endpointOf(url: string): string {
  const parsed = URL.canParse(url) ? new URL(url) : undefined
  const isLocal = parsed?.protocol === 'http:' && isLoopback(parsed.hostname)
  if (parsed?.protocol === 'https:' || isLocal) return `${url.replace(/\/$/, '')}/emails`
  throw new SkepError('MAIL_OPTION', "Resend's url must start with https://, or be this machine's.")
}

/**
 * Sends through Resend's HTTP API, with each message's `key` as the idempotency key.
 *
 * @example
 * const transport = resend({ apiKey: config.string('resendkey') })
 */
export function resend(options: ResendOptions): MailTransport {
  checkOption.names('resend()', options, ['apiKey', 'url'])
  const { apiKey, url = 'https://api.resend.com' } = options
  if (typeof apiKey !== 'string' || !/^[!-~]+$/.test(apiKey)) {
    throw new SkepError('MAIL_OPTION', "Resend's apiKey is missing, or has a space or line break.")
  }
  const endpoint = endpointOf(url)
  return {
    name: 'Resend',
    idempotentFor: 24 * 3600,
    async send(mail, signal) {
      const headers = {
        authorization: `Bearer ${apiKey}`,
        'content-type': 'application/json',
        'idempotency-key': mail.key,
        // Resend demands one, and Workers sends none.
        'user-agent': 'skep',
      }
      try {
        const request = { method: 'POST', headers, body: bodyOf(mail), signal }
        return await deliveryOf(await fetch(endpoint, { ...request, redirect: 'manual' }))
      } catch (cause) {
        return { status: neverConnected(cause) ? 'unavailable' : 'unknown', cause }
      }
    },
  }
}
