// Each message has a connection of its own, since Workers allows none to outlive its request.

import net from 'node:net'
import tls from 'node:tls'
import { type Mail, recipientsOf } from '../../src/mail/message.ts'
import type { Delivery, MailTransport, NotAccepted } from '../../src/mail/transport.ts'
import { messageIdOf, mimeOf } from './mime.ts'
import { Connection } from './nodemailer.ts'
import { isWorkers, type Server, type SmtpOptions, serverOf } from './smtp-options.ts'

export type { SmtpOptions } from './smtp-options.ts'

/** How far a message has got. A server takes it only once it has all of it. */
type Stage = 'connecting' | 'sending' | 'handed over'

function statusOf(error: unknown, stage: Stage): NotAccepted['status'] {
  // Whatever fails this early, such as a certificate or a password, the message is not at fault.
  if (stage === 'connecting') return 'unavailable'
  const reply = Number(Reflect.get(Object(error), 'responseCode'))
  if (reply >= 500) return 'refused'
  return reply >= 400 || stage === 'sending' ? 'unavailable' : 'unknown'
}

/** The socket is opened here, so that the runtime looks up the host and nodemailer does not. */
function open({ host, port, tls: mode, ca }: Server) {
  // Workers checks the certificate against the socket's own host, and supports no other name.
  const servername = !net.isIP(host) && !isWorkers() && host
  const trust = { ...(ca && { ca }), ...(servername && { servername }) }
  const secure = mode === 'implicit'
  const socket = secure ? tls.connect({ host, port, ...trust }) : net.connect({ host, port })
  const connection = new Connection({
    connection: socket,
    host,
    port,
    secure,
    secured: secure,
    requireTLS: mode === 'starttls',
    ignoreTLS: mode === 'none',
    tls: trust,
    socketCloseTimeout: 0,
  })
  connection.servername = servername
  return connection
}

function converse(server: Server, mail: Mail, id: string, signal: AbortSignal): Promise<Delivery> {
  return new Promise((resolve) => {
    const connection = open(server)
    let stage: Stage = 'connecting'

    function fail(cause: unknown): void {
      resolve({ status: statusOf(cause, stage), cause })
      connection.close()
    }

    function send(): void {
      stage = 'sending'
      const content = mimeOf(mail, id).once('end', () => {
        stage = 'handed over'
      })
      const to = [...new Set(recipientsOf(mail).map(({ address }) => address))]
      connection.send({ from: mail.from.address, to }, content, (error, info) => {
        if (error) return fail(error)
        resolve({ status: 'sent', id, rejected: info?.rejected })
        connection.quit()
        connection.close()
      })
    }

    function logIn(): void {
      if (server.login) {
        connection.login({ ...server.login }, (error) => (error ? fail(error) : send()))
      } else {
        send()
      }
    }

    signal.addEventListener('abort', () => fail(signal.reason))
    connection.on('error', fail)
    connection.on('end', () => queueMicrotask(() => fail(new Error('the connection was closed'))))
    connection.connect((error) => (error ? fail(error) : logIn()))
  })
}

/**
 * Sends to an SMTP server, over TLS unless told otherwise. It needs the package `nodemailer`.
 *
 * @example
 * const transport = smtp({ host: 'smtp.example.com', user: 'app', password })
 */
export function smtp(options: SmtpOptions): MailTransport {
  const server = serverOf(options)
  return {
    name: 'SMTP',
    async send(mail, signal) {
      try {
        const id = await messageIdOf(mail)
        signal.throwIfAborted()
        return await converse(server, mail, id, signal)
      } catch (cause) {
        // `converse` rejects only if it could not begin.
        return { status: 'unavailable', cause }
      }
    },
  }
}
