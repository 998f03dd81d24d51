import type { Mail } from './message.ts'
import type { Delivery, MailTransport } from './transport.ts'

/** A transport that keeps messages in a list. */
export class Outbox implements MailTransport {
  readonly name = 'outbox'
  /** What was sent, oldest first. */
  readonly messages: Mail[] = []

  async send(mail: Mail): Promise<Delivery> {
    this.messages.push(mail)
    return { status: 'sent', id: mail.key }
  }
}

/**
 * A transport for tests, which keeps messages and sends none.
 *
 * @example
 * const transport = outbox()
 * await createMailer({ transport, from }).send(message)
 * transport.messages[0]?.subject
 */
export function outbox(): Outbox {
  return new Outbox()
}
