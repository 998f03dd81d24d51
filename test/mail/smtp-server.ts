// A real SMTP server on loopback. What it receives is read by a parser that skep does not use.
import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import PostalMime from 'postal-mime'
import { SMTPServer } from 'smtp-server'
import { onTestFinished } from 'vitest'

/** A self-signed certificate for these hosts, written to `folder`. */
export function makeCertificate(folder, name, hosts = 'IP:127.0.0.1,DNS:localhost') {
  const keyPath = join(folder, `${name}.key`)
  const path = join(folder, `${name}.pem`)
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'.split(' ')
  const subject = ['-subj', `/CN=${name}`, '-addext', `subjectAltName=${hosts}`]
  const leaf = ['-addext', 'basicConstraints=critical,CA:FALSE']
  execFileSync('openssl', [...request, ...subject, ...leaf, '-keyout', keyPath, '-out', path], {
    stdio: 'ignore',
  })
  return { key: readFileSync(keyPath, 'utf8'), cert: readFileSync(path, 'utf8') }
}

const reply = (responseCode) => Object.assign(new Error('No'), { responseCode })

/**
 * Starts a server for one test. It refuses a recipient such as `550@example.com` with that reply.
 * Set `fault` to a reply to the body, to `silent` or `drop` once it has taken the body, or to
 * `stall` before it asks for one.
 */
export async function startSmtp(options = {}) {
  const state = { port: 0, received: [], logins: [], fault: undefined }
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth({ username, password }, { secure }, done) {
      state.logins.push({ username, secure })
      done(password === 'pässword' ? null : reply(535), { user: username })
    },
    onRcptTo({ address }, _, done) {
      const code = /^\d{3}(?=@)/.exec(address)
      if (state.fault !== 'stall') done(code ? reply(Number(code[0])) : null)
    },
    async onData(stream, { envelope, secure, id }, done) {
      const raw = await buffer(stream)
      if (typeof state.fault === 'number') return done(reply(state.fault))
      state.received.push({
        secure,
        sender: envelope.mailFrom.address,
        recipients: envelope.rcptTo.map(({ address }) => address),
        raw: raw.toString(),
        message: await PostalMime.parse(raw),
      })
      if (state.fault === 'drop') {
        return [...server.connections].find((each) => each.id === id).close()
      }
      if (state.fault !== 'silent') done()
    },
    ...options,
  })
  // A client that distrusts the certificate hangs up, and that is reported here.
  server.on('error', () => {})
  await once(server.listen(0, '127.0.0.1'), 'listening')
  state.port = server.server.address().port
  const stop = () => new Promise((resolve) => server.close(resolve))
  onTestFinished(stop)
  return Object.assign(state, { stop })
}
