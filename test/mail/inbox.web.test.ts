import { Hono } from 'hono'
import { mail, outbox } from 'skep/mail'
import { expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'

const hello = { to: 'ann@example.com', subject: 'Hello', text: 'Hi' }

function withMail(app, options = {}, base = '') {
  const real = outbox()
  app.use(mail({ transport: () => real, from: 'app@example.com', ...options }))
  app.post('/', async (c) => c.json(await c.var.mail.send(await c.req.json())))
  async function send(changes = {}) {
    const body = JSON.stringify({ ...hello, ...changes })
    const response = await app.request(base || '/', { method: 'POST', body })
    return (await response.json()).id
  }
  return { app, send, sent: real.messages, text: async (path) => (await app.request(path)).text() }
}

const skepApp = (mode) => () => appWith(`runmode = ${mode}`).app
const plainApp = () => new Hono()

test.each([
  ['dev mode', skepApp('dev'), undefined, true],
  ['dev mode, turned off', skepApp('dev'), false, false],
  ['production', skepApp('prod'), undefined, false],
  ['production, whatever the option says', skepApp('prod'), true, false],
  ['another mode', skepApp('staging'), undefined, false],
  ['plain Hono', plainApp, undefined, false],
  ['plain Hono, turned on', plainApp, true, true],
])('mail is caught and shown only in dev mode: %s', async (_, makeApp, dev, isCaught) => {
  const { app, send, sent } = withMail(makeApp(), { dev })
  const id = await send()
  expect(sent).toHaveLength(isCaught ? 0 : 1)
  for (const path of ['/.mail', '/.mail/', `/.mail/${id}`, `/.mail/${id}/html`]) {
    expect((await app.request(path)).status).toBe(isCaught ? 200 : 404)
  }
  expect((await app.request('/.mailbox')).status).toBe(404)
})

test('the log says where to read it, under a base path too', async () => {
  const { app, logs } = appWith('runmode = dev')
  const { send, text } = withMail(app.basePath('/shop'), {}, '/shop')
  const id = await send()
  expect(JSON.stringify(logs)).toContain(`"/shop/.mail/${id}"`)
  expect(await text('/shop/.mail')).toContain(`href="/shop/.mail/${id}"`)
})

test("a message's text stays text, its HTML is sandboxed, and its files are downloads", async () => {
  const { app, send, text } = withMail(new Hono(), { dev: true })
  const markup = '"><script>alert(1)</script>'
  const id = await send({
    subject: markup,
    to: { name: markup, address: 'ann@example.com' },
    text: `${markup} https://example.com/?a=1&b=2.`,
    html: markup,
    headers: { 'X-A': markup },
    attachments: [{ filename: "ü's.html", content: markup, type: 'text/html' }],
  })
  const page = await text(`/.mail/${id}`)
  expect(page + (await text('/.mail'))).not.toContain('<script')
  expect(page).toContain('<a href="https://example.com/?a=1&amp;b=2">')

  const policy = (await app.request(`/.mail/${id}/html`)).headers.get('content-security-policy')
  expect(policy).toMatch(/default-src 'none'.*; sandbox /)
  expect(policy).not.toMatch(/allow-scripts|allow-same-origin/)

  const download = await app.request(`/.mail/${id}/0`)
  expect(new TextDecoder().decode(await download.arrayBuffer())).toBe(markup)
  expect(Object.fromEntries(download.headers)).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': "attachment; filename*=UTF-8''%C3%BC%27s.html",
  })
  expect((await app.request(`/.mail/${id}/1`)).status).toBe(404)
})

test('the latest 100 messages are kept', async () => {
  const { app, send } = withMail(appWith('runmode = dev').app)
  const ids = []
  for (let count = 0; count < 101; count++) ids.push(await send())
  expect((await app.request(`/.mail/${ids[0]}`)).status).toBe(404)
  expect((await app.request(`/.mail/${ids[1]}`)).status).toBe(200)
})
