import { Hono } from 'hono'
import { createLogger } from 'skep/log'
import { createMailer, isMailAddress, mail, outbox } from 'skep/mail'
import { captureMail } from 'skep/testing'
import { createViews, views } from 'skep/view'
import { describe, expect, test } from 'vitest'
import { appWith, memoryHost, thrownBy } from '../support/apps.ts'

const from = 'app@example.com'
const hello = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }

async function composed(changes, options = {}) {
  const transport = outbox()
  await createMailer({ transport, from, ...options }).send({ ...hello, ...changes })
  return transport.messages[0]
}

test('a message is completed, and each address has one form', async () => {
  const message = await composed({
    to: ['Ann+tag@EXAMPLE.com', { name: ' Bob ', address: 'bob@bücher.example' }],
    key: 'hello/1',
  })
  expect(message).toEqual({
    key: 'hello/1',
    from: { name: '', address: from },
    to: [
      { name: '', address: 'Ann+tag@example.com' },
      { name: 'Bob', address: 'bob@xn--bcher-kva.example' },
    ],
    cc: [],
    bcc: [],
    subject: 'Hello',
    text: 'Hi',
    attachments: [],
    headers: {},
  })
  expect((await composed({})).key).not.toBe((await composed({})).key)
})

describe("a user's text adds no header and no recipient", () => {
  test.each([
    'ann@example.com, eve@example.com',
    'ann@example.com;eve@example.com',
    'ann@example.com\r\nBcc: eve@example.com',
    'ann@example.com\n',
    'Ann <ann@example.com>',
    'group:eve@example.com;',
    '"eve@evil.example"@example.com',
    'eve@evil.example@example.com',
    'eve%evil.example@example.com',
    'evil.example!eve@example.com',
    '=?utf-8?q?eve=40evil.example=3e?=@example.com',
    'ann@example.com/evil',
    'ann@example.com:25',
    'ann@ex%61mple.com',
    'ann@[127.0.0.1]',
    'ann@127.0.0.1',
    'ann@0x7f.1',
    'ann@example',
    'ann@example..com',
    'ann@example.com.',
    'ann@-example.com',
    'a..b@example.com',
    'änn@example.com',
    `${'a'.repeat(65)}@example.com`,
    '@example.com',
    '',
  ])('%j is no address', async (address) => {
    expect(isMailAddress(address)).toBe(false)
    for (const field of ['from', 'to', 'cc', 'bcc', 'replyTo']) {
      for (const given of [address, { address }]) {
        await expect(composed({ [field]: given })).rejects.toMatchObject({
          code: 'MAIL_INVALID',
          message: expect.stringContaining(`message's ${field}`),
        })
      }
    }
  })

  test('a subject, a name and a file name stay on one line', async () => {
    const text = 'a\r\nBcc: eve@example.com\u2028\0b\ud800'
    const message = await composed({
      subject: text,
      to: { name: text, address: "o'neil@example.com" },
      attachments: [{ filename: `../${text}`, content: '' }],
    })
    const line = 'a Bcc: eve@example.com b\ufffd'
    expect(message.subject).toBe(line)
    expect(message.to[0].name).toBe(line)
    expect(message.attachments[0].filename).toBe(`.._${line}`)
  })
})

const file = (changes) => ({ attachments: [{ filename: 'a', content: 'a', ...changes }] })
const addresses = (count) => Array.from({ length: count }, (_, n) => `user${n}@example.com`)

test.each([
  [{ to: undefined }, 'to is missing'],
  [{ to: [], bcc: 'ann@example.com' }, 'to is missing'],
  [{ to: null }, 'to must be one bare address'],
  [{ to: [['ann@example.com']] }, 'to[0] must be one bare address'],
  [{ to: { email: 'ann@example.com' } }, 'cannot have "email"'],
  [{ to: addresses(30), bcc: addresses(21) }, 'more than 50'],
  [{ replyto: from }, 'replyTo'],
  [{ subject: ' \n' }, 'subject is empty'],
  [{ subject: 7 }, 'subject must be text'],
  [{ subject: 'a'.repeat(901) }, 'over 900'],
  [{ text: '' }, 'body is empty'],
  [{ text: { path: 'conf/app.conf' } }, 'cannot have "path"'],
  [{ key: 'a\nb' }, 'key must be'],
  [{ headers: { Bcc: from } }, 'cannot have "Bcc"'],
  [{ headers: { 'Resent-To': from } }, 'cannot have "Resent-To"'],
  [{ headers: { 'X-A: b\r\nBcc': from } }, 'cannot have'],
  [{ headers: { 'X-A': `b\r\nBcc: ${from}` } }, 'must be one line'],
  [{ headers: { 'X-A': 'a', 'x-a': 'b' } }, 'twice'],
  [{ headers: new Headers({ 'X-A': 'a' }) }, 'plain object'],
  [file({ path: 'conf/app.conf' }), 'cannot have "path"'],
  [file({ content: new Blob(['a']) }), 'arrayBuffer'],
  [file({ filename: '' }), 'filename is empty'],
  [file({ type: 'text/plain\r\nX-A: b' }), 'media type'],
  [file({ type: 'multipart/mixed; boundary=a' }), 'media type'],
  [file({ contentId: 'a>b' }), 'contentId'],
  [{ attachments: Array(33).fill({ filename: 'a', content: 'a' }) }, 'up to 32'],
])('a bad message is refused: %#', async (changes, words) => {
  await expect(composed(changes)).rejects.toMatchObject({
    code: 'MAIL_INVALID',
    message: expect.stringContaining(words),
  })
})

test('50 recipients are allowed, and a sender is needed', async () => {
  expect((await composed({ to: addresses(50) })).to).toHaveLength(50)
  await expect(composed({}, { from: undefined })).rejects.toThrow('from is missing')
})

test("a message's size is what it takes when encoded", async () => {
  const transport = Object.assign(outbox(), { maxBytes: 1000 })
  const mailer = createMailer({ transport, from })
  await mailer.send({ ...hello, ...file({ content: new Uint8Array(700) }) })
  const tooLarge = mailer.send({ ...hello, ...file({ content: new Uint8Array(800) }) })
  await expect(tooLarge).rejects.toMatchObject({ code: 'MAIL_TOO_LARGE' })
  expect(transport.messages).toHaveLength(1)
})

test('bad options are refused at once', () => {
  const transport = outbox()
  for (const options of [undefined, {}, { transport, timeout: 0 }, { transport, views: 'views' }]) {
    expect(thrownBy(() => mail(options)).code).toBe('MAIL_OPTION')
    expect(thrownBy(() => createMailer(options)).code).toBe('MAIL_OPTION')
  }
  expect(thrownBy(() => mail({ transport, dev: 'false' })).code).toBe('MAIL_OPTION')
  expect(thrownBy(() => mail({ transport, from: 'nobody' })).code).toBe('MAIL_INVALID')
})

describe('views', () => {
  const templates = {
    'hi.txt': 'Hi {{.Name}}',
    'hi.html': '<p>Hi {{.Name}}</p>',
    'frame.html': '<body>{{.LayoutContent}}</body>',
  }
  const fromViews = {
    text: { view: 'hi.txt' },
    html: { view: 'hi.html', layout: 'frame.html' },
    data: { Name: '<Ann & Bob>' },
  }
  const rendered = {
    text: 'Hi <Ann & Bob>',
    html: '<body><p>Hi &lt;Ann &amp; Bob&gt;</p></body>',
  }

  test("on plain Hono, they are the request's, even if that middleware comes later", async () => {
    const files = Object.entries(templates).map(([name, text]) => [`views/${name}`, text])
    const transport = outbox()
    const app = new Hono()
      .use(mail({ transport: (c) => c.env.transport, from }))
      .use(views(memoryHost(Object.fromEntries(files))))
      .get('/', async (c) => c.json(await c.var.mail.send({ ...hello, ...fromViews })))
    const response = await app.request('/', {}, { transport })
    expect(await response.json()).toMatchObject({ status: 'sent', rejected: [] })
    expect(transport.messages).toMatchObject([rendered])
  })

  test('a mailer takes a set of them', async () => {
    expect(await composed(fromViews, { views: createViews(templates) })).toMatchObject(rendered)
    await expect(composed(fromViews)).rejects.toMatchObject({ code: 'MAIL_SETUP' })
  })

  test.each([
    { html: { view: 'hi.txt' } },
    { html: { view: 'hi.html', layout: 'hi.txt' } },
    { text: { view: 'hi.html' } },
  ])('one that escapes wrongly is refused: %j', async (changes) => {
    await expect(composed(changes, { views: createViews(templates) })).rejects.toThrow('escaped')
  })
})

describe('outcomes', () => {
  function mailerWith(send) {
    const logs = []
    const log = createLogger({ sinks: [{ write: (record) => logs.push(record) }] })
    const mailer = createMailer({ transport: { name: 'own', send }, from, log, timeout: 0.02 })
    return { mailer, logs }
  }

  test.each([
    ['throws', () => Promise.reject(new Error('oops'))],
    ['never answers', () => new Promise(() => {})],
  ])('it is unknown, and logged, if a transport %s', async (_, send) => {
    const { mailer, logs } = mailerWith(send)
    expect(await mailer.send(hello)).toMatchObject({
      status: 'unknown',
      error: { code: 'MAIL_UNKNOWN' },
    })
    expect(logs).toMatchObject([{ level: 'error', message: 'A mail may not have been sent' }])
  })

  test('a signal that has aborted sends nothing', async () => {
    const transport = outbox()
    const sent = createMailer({ transport, from }).send(hello, { signal: AbortSignal.abort() })
    await expect(sent).rejects.toMatchObject({ code: 'MAIL_UNAVAILABLE' })
    expect(transport.messages).toEqual([])
  })
})

test.each(['dev', 'prod'])('captureMail takes the mail of an app in %s mode', async (mode) => {
  const { app } = appWith(`runmode = ${mode}`)
  expect(thrownBy(() => captureMail(app)).code).toBe('TEST_APP')
  const real = outbox()
  app.use(mail({ transport: () => real, from }))
  app.get('/', async (c) => c.json(await c.var.mail.send(hello)))
  const sent = captureMail(app)
  await app.request('/')
  expect(sent).toMatchObject([{ subject: 'Hello' }])
  expect(real.messages).toEqual([])
})
