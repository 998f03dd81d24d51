// The contract between a mailer and a way to send.

import type { Mail } from './message.ts'

export interface Accepted {
  readonly status: 'sent'
  /** The provider's name for the message. */
  readonly id?: string
  /** The addresses that the server refused while it took the message for the others. */
  readonly rejected?: readonly string[]
}

export interface NotAccepted {
  /**
   * `refused` and `unavailable` promise that nothing was sent. After `unavailable`, the same
   * message may succeed later. `unknown` is for any doubt.
   */
  readonly status: 'refused' | 'unavailable' | 'unknown'
  readonly cause: unknown
}

/** What came of handing a message over. */
export type Delivery = Accepted | NotAccepted

/** Hands checked messages to a provider. */
export interface MailTransport {
  readonly name: string
  /** The size of the largest message, when encoded. The default is 25 MiB. */
  readonly maxBytes?: number
  /** For how many seconds the provider knows a message by its `key`, and sends no second one. */
  readonly idempotentFor?: number
  /**
   * Tries once. When `signal` aborts, it should stop and answer at once. To throw, or not to
   * answer, counts as `unknown`.
   */
  send(mail: Mail, signal: AbortSignal): Promise<Delivery>
}
