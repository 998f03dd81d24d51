import type { Logger } from '../../log/logger.ts'
import { sizeOf } from '../compose.ts'
import type { Mail } from '../message.ts'
import type { MailTransport } from '../transport.ts'

export interface CaughtMail {
  readonly id: string
  readonly at: Date
  readonly mail: Mail
  readonly bytes: number
}

const maxMessages = 100
const maxBytes = 32 * 2 ** 20

/** The latest messages of dev mode, in the memory of one process. */
export class Inbox {
  /** Newest first. */
  readonly messages: CaughtMail[] = []

  /** A transport that catches each message, and logs where under `path` to read it. */
  transport(path: string, log: Logger): MailTransport {
    return {
      name: 'dev',
      send: async (mail) => {
        const id = crypto.randomUUID()
        this.#add({ id, at: new Date(), mail, bytes: sizeOf(mail) })
        log.info('Mail caught, and not sent', { subject: mail.subject, path: `${path}/${id}` })
        return { status: 'sent', id }
      },
    }
  }

  #add(caught: CaughtMail): void {
    const { messages } = this
    messages.unshift(caught)
    const totalBytes = (): number => messages.reduce((sum, { bytes }) => sum + bytes, 0)
    while (messages.length > maxMessages || totalBytes() > maxBytes) messages.pop()
  }
}
