import { createLogger } from 'skep/log'
import { createMailer } from 'skep/mail'
import { cloudflareEmail } from 'skep/mail/cloudflare'
import { resend } from 'skep/mail/resend'
import { smtp } from 'skep/mail/smtp'
import { expect, test } from 'vitest'
import { thrownBy } from '../support/apps.ts'

const host = 'smtp.example.com'

// Making a transport opens nothing.
test.each([
  () => smtp('smtp://app:secret@smtp.example.com'),
  () => smtp({ host: 'smtp://app:secret@smtp.example.com' }),
  () => smtp({ host, port: '587' }),
  () => smtp({ host, tls: true }),
  () => smtp({ host, secure: true }),
  () => smtp({ host, password: 'secret' }),
  () => smtp({ host, user: 'app', password: 'secret', tls: 'none' }),
  () => resend({ apiKey: '' }),
  () => resend({ apiKey: 'secret\n' }),
  () => resend({ apiKey: 'secret', url: 'http://api.example.com' }),
  () => cloudflareEmail(undefined),
])('a bad option is refused, and no secret is quoted: %#', (make) => {
  const { code, message } = thrownBy(make)
  expect(code).toBe('MAIL_OPTION')
  expect(message).not.toContain('secret')
})

const hello = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }

function mailerOn(send) {
  const log = createLogger({ sinks: [] })
  return createMailer({ transport: cloudflareEmail({ send }), from: 'app@example.com', log })
}

// The local binding gives no codes, so these are the ones in Cloudflare's documentation.
test.each([
  ['E_SENDER_NOT_VERIFIED', 'MAIL_REFUSED'],
  ['E_RECIPIENT_SUPPRESSED', 'MAIL_REFUSED'],
  ['E_HEADERS_TOO_MANY', 'MAIL_REFUSED'],
  ['E_RATE_LIMIT_EXCEEDED', 'MAIL_UNAVAILABLE'],
  ['E_DELIVERY_FAILED', 'unknown'],
  ['E_INTERNAL_SERVER_ERROR', 'unknown'],
  [undefined, 'unknown'],
])("Cloudflare's %s is %s", async (code, expected) => {
  const mailer = mailerOn(() => Promise.reject(Object.assign(new Error('No'), { code })))
  const outcome = await mailer.send(hello).catch((error) => ({ status: error.code }))
  expect(outcome.status).toBe(expected)
})

test('Cloudflare gets names apart from addresses, files as bytes, and at most 5 MiB', async () => {
  const given = []
  const mailer = mailerOn(async (builder) => ({ messageId: `${given.push(builder)}` }))
  const file = { filename: 'a.txt', content: 'AQID', contentId: 'a' }
  const to = { name: 'Ann, <eve@example.com>', address: 'ann@example.com' }
  await mailer.send({ ...hello, to, bcc: 'bob@example.com', attachments: [file] })
  const tooLarge = mailer.send({ ...hello, text: 'a'.repeat(4 * 2 ** 20) })
  await expect(tooLarge).rejects.toMatchObject({ code: 'MAIL_TOO_LARGE' })
  expect(given).toEqual([
    {
      ...hello,
      from: 'app@example.com',
      to: [{ name: to.name, email: to.address }],
      bcc: ['bob@example.com'],
      attachments: [
        {
          ...file,
          content: new TextEncoder().encode('AQID'),
          type: 'text/plain; charset=utf-8',
          disposition: 'inline',
        },
      ],
    },
  ])
})
