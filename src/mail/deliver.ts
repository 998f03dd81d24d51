// One try at sending, within a time limit. It throws only if the message was certainly not sent,
// so code that tries again after an error never makes a copy.

import { messageOf, SkepError } from '../base/errors.ts'
import { withoutCredentials } from '../base/secrets.ts'
import type { Logger } from '../log/logger.ts'
import { type Mail, recipientsOf } from './message.ts'
import type { Delivery, MailTransport, NotAccepted } from './transport.ts'

/** What came of a message that was not certainly lost. */
export type MailResult =
  | {
      /** The provider took it. That does not say that it has arrived. */
      readonly status: 'sent'
      /** The provider's name for the message. */
      readonly id: string | undefined
      /** The addresses that an SMTP server refused while it took the others. */
      readonly rejected: readonly string[]
    }
  | {
      /** The provider may have taken it, so sending it again may make a copy. */
      readonly status: 'unknown'
      readonly error: SkepError
    }

export interface Attempt {
  readonly transport: MailTransport
  readonly timeoutMs: number
  readonly log: Logger
  readonly signal: AbortSignal | undefined
}

/** How long a transport has after an abort, to tell whether the message had left. */
const graceMs = 200
const maxReasonLength = 500

function handOver(mail: Mail, { transport, timeoutMs, signal }: Attempt): Promise<Delivery> {
  if (signal?.aborted) return Promise.resolve({ status: 'unavailable', cause: signal.reason })
  const controller = new AbortController()
  const abort = (): void => controller.abort(signal?.reason)
  const timeOut = (): void => controller.abort(new Error(`no answer in ${timeoutMs / 1000} s`))
  let timer = setTimeout(timeOut, timeoutMs)
  signal?.addEventListener('abort', abort)

  const givenUp = new Promise<Delivery>((resolve) => {
    controller.signal.addEventListener('abort', () => {
      clearTimeout(timer)
      const cause = controller.signal.reason
      timer = setTimeout(() => resolve({ status: 'unknown', cause }), graceMs)
    })
  })
  async function send(): Promise<Delivery> {
    try {
      return await transport.send(mail, controller.signal)
    } catch (cause) {
      return { status: 'unknown', cause }
    }
  }
  return Promise.race([send(), givenUp]).finally(() => {
    clearTimeout(timer)
    signal?.removeEventListener('abort', abort)
  })
}

function errorOf(transport: string, { status, cause }: NotAccepted): SkepError {
  const reason = withoutCredentials(messageOf(cause)).slice(0, maxReasonLength)
  if (status === 'refused') {
    const message = `The ${transport} transport refused the message, and would again: ${reason}`
    return new SkepError('MAIL_REFUSED', message, { cause })
  }
  if (status === 'unavailable') {
    const message = `The ${transport} transport did not send the message. It is safe to try again: ${reason}`
    return new SkepError('MAIL_UNAVAILABLE', message, { cause })
  }
  const message = `The ${transport} transport may have sent the message. Look in the provider's log before sending it again: ${reason}`
  return new SkepError('MAIL_UNKNOWN', message, { cause })
}

export async function deliver(mail: Mail, attempt: Attempt): Promise<MailResult> {
  const { transport, log } = attempt
  const delivery = await handOver(mail, attempt)
  const fields = { transport: transport.name, recipients: recipientsOf(mail).length }
  if (delivery.status === 'sent') {
    const { id, rejected = [] } = delivery
    if (rejected.length > 0) {
      log.warn('A mail was refused for some recipients', { ...fields, rejected: rejected.length })
    }
    log.debug('Mail sent', { ...fields, id })
    return { status: 'sent', id, rejected }
  }
  const error = errorOf(transport.name, delivery)
  if (error.code !== 'MAIL_UNKNOWN') throw error
  log.error('A mail may not have been sent', { ...fields, error })
  return { status: 'unknown', error }
}
