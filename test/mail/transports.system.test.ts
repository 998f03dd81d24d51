import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { build } from 'esbuild'
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { startResend } from './resend-server.ts'
import { makeCertificate, startSmtp } from './smtp-server.ts'

const folder = mkdtempSync(join(tmpdir(), 'skep-mail-'))
afterAll(() => rmSync(folder, { recursive: true }))
const trusted = makeCertificate(folder, 'trusted')
const stranger = makeCertificate(folder, 'stranger')
const misnamed = makeCertificate(folder, 'misnamed', 'DNS:other.example')
const roots = trusted.cert + misnamed.cert
writeFileSync(join(folder, 'roots.pem'), roots)

// Miniflare reads this as it loads, and has workerd trust the certificate.
vi.stubEnv('NODE_EXTRA_CA_CERTS', join(folder, 'roots.pem'))
const { convertV4MiniflareOptions, Miniflare } = await import('miniflare')
const { startServer } = await import('../support/runtimes.ts')
vi.unstubAllEnvs()

async function startWorkerd() {
  const { outputFiles } = await build({
    entryPoints: ['test/mail/apps/app.ts'],
    bundle: true,
    write: false,
    format: 'esm',
    conditions: ['workerd'],
    external: ['node:*'],
  })
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      script: outputFiles[0].text,
      modules: true,
      compatibilityDate: '2026-12-01',
      cf: false,
      email: {
        send_email: [
          { name: 'EMAIL' },
          { name: 'NARROW', allowed_destination_addresses: ['bob@example.com'] },
        ],
      },
    }),
  )
  return { url: (await miniflare.ready).origin, stop: () => miniflare.dispose() }
}

const hello = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }
const everyByte = Array.from({ length: 256 }, (_, byte) => byte)
const full = {
  from: { name: 'Skep, "Inc." \\', address: 'app@example.com' },
  to: [{ name: 'Zoë', address: 'zoe@example.com' }, 'ann@example.com'],
  cc: 'carl@example.com',
  bcc: 'hidden@example.com',
  replyTo: 'help@example.com',
  subject: `${'Пчела'.repeat(24)}🐝`,
  text: 'Grüße\n.\n..two dots\n',
  html: '<p>Grüße <img src="cid:logo"></p>',
  headers: { 'List-Unsubscribe': '<https://example.com/stop?a=1>' },
  attachments: [
    { filename: 'счёт 1.bin', content: { bytes: everyByte } },
    { filename: 'logo.png', content: { bytes: [1, 2, 3] }, type: 'image/png', contentId: 'logo' },
  ],
  key: 'full/1',
}

describe.each(['node', 'deno', 'workerd'])('on %s', (runtime) => {
  let app
  beforeAll(async () => {
    const onWorkers = runtime === 'workerd'
    app = await (onWorkers ? startWorkerd() : startServer(runtime, 'test/mail/apps/server.ts'))
    return () => app.stop()
  })

  async function post(order) {
    const body = JSON.stringify({ message: hello, ...order })
    return (await fetch(app.url, { method: 'POST', body })).json()
  }

  describe('SMTP', () => {
    // Workers takes no certificate from a script, so there the runtime trusts it.
    const ca = runtime === 'workerd' ? undefined : roots
    const login = { user: 'app', password: 'pässword' }
    const send = ({ port }, options, order) =>
      post({ smtp: { host: '127.0.0.1', port, ca, ...options }, ...order })
    const plain = { tls: 'none' }

    test.each(['implicit', 'starttls', 'none'])(
      'a message reads back, with TLS %s',
      async (tls) => {
        const secure = tls !== 'none'
        const server = await startSmtp({
          ...trusted,
          secure: tls === 'implicit',
          allowInsecureAuth: !secure,
        })
        const result = await send(server, { tls, ...login }, { message: full })
        expect(result).toEqual({ status: 'sent', id: expect.any(String), rejected: [] })
        expect(server.logins).toEqual([{ username: 'app', secure }])

        const [{ message, raw, ...envelope }] = server.received
        expect(envelope).toEqual({
          secure,
          sender: 'app@example.com',
          recipients: ['zoe', 'ann', 'carl', 'hidden'].map((name) => `${name}@example.com`),
        })
        expect(raw).not.toMatch(/hidden|^bcc/im)
        expect(message).toMatchObject({
          messageId: result.id,
          from: full.from,
          to: [full.to[0], { address: 'ann@example.com' }],
          cc: [{ address: full.cc }],
          replyTo: [{ address: full.replyTo }],
          subject: full.subject,
        })
        expect(message.text.trimEnd()).toBe(full.text.trimEnd())
        expect(message.html.trimEnd()).toBe(full.html)
        expect(raw).toContain('List-Unsubscribe: <https://example.com/stop?a=1>')
        const files = message.attachments.map((file) => [
          file.filename,
          file.contentId,
          [...new Uint8Array(file.content)],
        ])
        expect(files).toEqual([
          ['logo.png', '<logo>', [1, 2, 3]],
          ['счёт 1.bin', undefined, everyByte],
        ])
      },
    )

    test.each([
      'a" <eve@example.com>, "b',
      'é\\", eve@example.com (',
      '=?utf-8?q?a=0D=0ABcc:_eve@example.com?=',
      'é =?utf-8?b?ZXZl?=',
    ])('%s stays text in every header', async (text) => {
      const server = await startSmtp(trusted)
      const to = { name: text, address: 'ann@example.com' }
      const body = `a\r\n.\r\nRCPT TO:<eve@example.com>\n.\nb\r.\r${'c'.repeat(2000)}`
      await send(server, plain, { message: { to, subject: text, text: body } })
      expect(server.received).toMatchObject([
        { recipients: ['ann@example.com'], message: { to: [to], subject: text } },
      ])
      const [{ raw, message }] = server.received
      expect(message.text).toContain('c'.repeat(2000))
      expect(raw.split('\r\n').filter((line) => line.length > 998)).toEqual([])
    })

    test.each([
      [
        'has no STARTTLS',
        { ...trusted, disabledCommands: ['STARTTLS'], allowInsecureAuth: true },
        undefined,
      ],
      ['is not trusted at STARTTLS', stranger, 'starttls'],
      ['is not trusted with implicit TLS', { ...stranger, secure: true }, 'implicit'],
      ['has another name at STARTTLS', misnamed, 'starttls'],
      ['has another name with implicit TLS', { ...misnamed, secure: true }, 'implicit'],
    ])('a server that %s gets no password and no message', async (_, options, tls) => {
      const server = await startSmtp(options)
      for (const host of ['127.0.0.1', 'localhost']) {
        const result = await send(server, { host, tls, ...login })
        expect(result).toMatchObject({ status: 'MAIL_UNAVAILABLE' })
      }
      expect([server.logins, server.received]).toEqual([[], []])
    })

    test.each(['implicit', 'starttls'])('a host is found by name, with TLS %s', async (tls) => {
      const server = await startSmtp({ ...trusted, secure: tls === 'implicit' })
      expect(await send(server, { tls, host: 'localhost' })).toMatchObject({ status: 'sent' })
      expect(server.received).toMatchObject([{ secure: true }])
    })

    test('the longest fields and a large file read back', async () => {
      const server = await startSmtp(trusted)
      const to = { name: 'Ж'.repeat(200), address: 'ann@example.com' }
      const file = { filename: '🐝'.repeat(127), content: 'ab\n'.repeat(300_000) }
      const headers = { [`X-${'a'.repeat(70)}`]: 'b'.repeat(900) }
      const message = { to, subject: 's'.repeat(900), text: 'Hi', headers, attachments: [file] }
      expect(await send(server, {}, { message })).toMatchObject({ status: 'sent' })
      const [{ message: read, raw }] = server.received
      expect(read).toMatchObject({ to: [to], subject: message.subject })
      expect(read.attachments[0].filename).toBe(file.filename)
      expect(new TextDecoder().decode(read.attachments[0].content) === file.content).toBe(true)
      expect(raw.split('\r\n').filter((line) => line.length > 998)).toEqual([])
    })

    test('a wrong password is not quoted, and a closed port is an outage', async () => {
      const server = await startSmtp(trusted)
      const result = await send(server, { user: 'app', password: 'mistaken' })
      expect(result).toEqual({ status: 'MAIL_UNAVAILABLE', error: expect.stringContaining('535') })
      expect(result.error).not.toContain('mistaken')
      await server.stop()
      expect(await send(server, plain)).toMatchObject({ status: 'MAIL_UNAVAILABLE' })
    })

    test.each([
      ['silent', 'unknown', 1],
      ['drop', 'unknown', 1],
      ['stall', 'MAIL_UNAVAILABLE', 0],
      [451, 'MAIL_UNAVAILABLE', 0],
      [554, 'MAIL_REFUSED', 0],
    ])('the fault %s is %s', async (fault, status, copies) => {
      const server = await startSmtp(trusted)
      server.fault = fault
      const timeout = fault === 'silent' || fault === 'stall' ? 1 : 15
      expect(await send(server, plain, { timeout })).toMatchObject({ status })
      expect(server.received).toHaveLength(copies)
    })

    test.each([
      [['550@example.com'], { status: 'MAIL_REFUSED' }],
      [['450@example.com'], { status: 'MAIL_UNAVAILABLE' }],
      [['550@example.com', 'ann@example.com'], { status: 'sent', rejected: ['550@example.com'] }],
    ])('refused recipients are reported: %j', async (to, result) => {
      const server = await startSmtp(trusted)
      expect(await send(server, plain, { message: { ...hello, to } })).toMatchObject(result)
    })
  })

  describe("Resend's stand-in", () => {
    const send = ({ url }, order) => post({ resend: { url, apiKey: 're_secret' }, ...order })

    test('gets the whole message', async () => {
      const server = await startResend()
      expect(await send(server, { message: full })).toEqual({
        status: 'sent',
        id: 'id of full/1',
        rejected: [],
      })
      expect(server.sent.get('full/1')).toEqual({
        from: '"Skep, \\"Inc.\\" \\\\" <app@example.com>',
        to: ['"Zoë" <zoe@example.com>', 'ann@example.com'],
        cc: [full.cc],
        bcc: [full.bcc],
        reply_to: full.replyTo,
        subject: full.subject,
        text: full.text,
        html: full.html,
        headers: full.headers,
        attachments: [
          {
            filename: 'счёт 1.bin',
            content: Buffer.from(everyByte).toString('base64'),
            content_type: 'application/octet-stream',
          },
          { filename: 'logo.png', content: 'AQID', content_type: 'image/png', content_id: 'logo' },
        ],
      })
    })

    test('a lost answer is unknown, and the key keeps a second try from making a copy', async () => {
      const server = await startResend()
      const message = { ...hello, key: 'once' }
      server.fault = 'drop'
      expect(await send(server, { message })).toMatchObject({ status: 'unknown' })
      server.fault = 'hang'
      expect(await send(server, { message, timeout: 0.1 })).toMatchObject({ status: 'unknown' })
      server.fault = undefined
      expect(await send(server, { message })).toMatchObject({ status: 'sent' })
      expect([...server.sent.keys()]).toEqual(['once'])
    })

    test.each([
      [422, { name: 'validation_error' }, 'MAIL_REFUSED'],
      [409, { name: 'invalid_idempotent_request' }, 'MAIL_REFUSED'],
      [307, '', 'MAIL_REFUSED'],
      [401, { name: 'missing_api_key' }, 'MAIL_UNAVAILABLE'],
      [429, { name: 'rate_limit_exceeded' }, 'MAIL_UNAVAILABLE'],
      [409, { name: 'concurrent_idempotent_requests' }, 'unknown'],
      [502, '<h1>Bad gateway</h1>', 'unknown'],
      [200, 'null', 'unknown'],
    ])('the answer %i %j is %s', async (status, body, expected) => {
      const server = await startResend()
      server.answer = { status, body, headers: { location: `${server.url}/elsewhere` } }
      const result = await send(server)
      expect(result).toEqual({ status: expected, error: expect.stringContaining(`${status}`) })
      expect(server.requests).toHaveLength(1)
    })
  })

  if (runtime !== 'workerd') return

  test('a certificate to trust is refused, since Workers would ignore it', async () => {
    const result = await post({
      smtp: { host: '127.0.0.1', port: (await startSmtp(trusted)).port, ca: roots },
    })
    expect(result).toEqual({ status: 'MAIL_OPTION', error: expect.stringContaining('Workers') })
  })

  describe("Cloudflare's local binding", () => {
    test('takes the whole message', async () => {
      const result = await post({ binding: 'EMAIL', message: full })
      expect(result).toEqual({ status: 'sent', id: expect.stringContaining('@'), rejected: [] })
    })

    test('refuses a recipient that is not allowed, in bcc too', async () => {
      const message = { ...hello, to: 'bob@example.com' }
      expect(await post({ binding: 'NARROW', message })).toMatchObject({ status: 'sent' })
      const hidden = { ...message, bcc: 'ann@example.com' }
      expect(await post({ binding: 'NARROW', message: hidden })).toMatchObject({
        status: 'MAIL_REFUSED',
      })
    })
  })
})
