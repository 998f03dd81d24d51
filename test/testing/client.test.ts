import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { deleteCookie, setCookie } from 'hono/cookie'
import { createApp, waitUntil } from 'skep'
import { connect, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { captureLogs, countQueries, freshDatabase, testClient } from 'skep/testing'
import { expect, test } from 'vitest'
import { memoryHost } from '../support/apps.ts'

const echo = async (c) =>
  c.json({
    method: c.req.method,
    url: c.req.url,
    body: await c.req.text(),
    cookie: c.req.header('cookie'),
  })

test('cookies are kept by path, sent after a redirect, and dropped when they expire', async () => {
  const app = new Hono()
    .post('/in', (c) => {
      setCookie(c, 'all', 'a=b')
      setCookie(c, 'shop', '1', { path: '/shop' })
      setCookie(c, 'tls', '1', { secure: true })
      return c.redirect('/shop/cart', 303)
    })
    .get('/out', (c) => c.text(deleteCookie(c, 'all')))
    .all('*', echo)
  const client = testClient(app)
  const cart = await client.post('/in', { json: { n: 1n } })
  expect([cart.path, cart.json()]).toMatchObject([
    '/shop/cart',
    { method: 'GET', body: '', cookie: 'all=a%3Db; shop=1' },
  ])
  expect((await client.get('/shopping')).json().cookie).toBe('all=a%3Db')
  await client.get('/out')
  expect([client.cookie('all'), client.cookie('shop')]).toEqual([undefined, '1'])
})

test('a 307 keeps the body, and a redirect is not followed off the site, by request or for ever', async () => {
  const app = new Hono()
    .post('/a', (c) => c.redirect('/b', 307))
    .get('/away', (c) => c.redirect('https://example.com/'))
  const client = testClient(app.get('/loop', (c) => c.redirect('/loop')).all('*', echo))
  expect((await client.post('/a', { json: [1n] })).json()).toMatchObject({
    method: 'POST',
    body: '["1"]',
  })
  expect([
    (await client.get('/away')).status,
    (await client.post('/a', { redirect: 'manual' })).status,
  ]).toEqual([302, 307])
  await expect(client.get('/loop')).rejects.toThrow('redirects more than 20 times')
  await expect(client.get('https://example.com/')).rejects.toThrow('is not the site under test')
})

test.each([
  ['POST', 302, 'GET'],
  ['PUT', 302, 'PUT'],
  ['DELETE', 303, 'GET'],
])(
  'a %s that is redirected by %i goes on as a %s, as in a browser',
  async (method, status, next) => {
    const app = new Hono().all('/a', (c) => c.redirect('/b', status)).all('*', echo)
    expect((await testClient(app).request('/a', { method })).json().method).toBe(next)
  },
)

test('a form is sent as a browser would send it', async () => {
  const html = `<!-- <form><button>Save</button></form> -->
    <form action="/find?old=1"><input name=q><input type="submit" value="Find"></form>
    <FORM method="post" action="/save">
      <input type="hidden" name="token" value="a&amp;b &#62; c"> <input name="off" value="x" disabled>
      <textarea name="text">\n&lt;one&gt;\ntwo</textarea>
      <select name="first"><option value="1">One<option>Two</select>
      <select name="many" multiple><option selected>A</option><option>B</option></select>
      <input type="checkbox" name="kept" checked><input type="checkbox" name="ticked" value="yes">
      <input type="checkbox" name="cleared" checked>
      <button name="do" value="drop" formaction="/drop">Drop</button> <button name="do" value="save"> <b>Save</b> </button>
    </FORM>`
  const page = await testClient(new Hono().get('/', (c) => c.html(html)).all('*', echo)).get('/')
  const saved = await page.submit('Save', { many: ['A', 'B'], ticked: true, cleared: false })
  expect([...new URLSearchParams(saved.json().body)].map((pair) => pair.join('='))).toEqual([
    ...[
      'token=a&b > c',
      'text=<one>\r\ntwo',
      'first=1',
      'kept=on',
      'do=save',
      'many=A',
      'many=B',
      'ticked=yes',
    ],
  ])
  expect([(await page.submit('Drop')).path, (await page.submit('Find', { q: 'é' })).path]).toEqual([
    '/drop',
    '/find?q=%C3%A9',
  ])
  await expect(page.submit('Send')).rejects.toThrow('Its buttons are ["Find","Drop","Save"]')
  await expect(page.submit('Save', { txet: 'x' })).rejects.toThrow(
    'no control named "txet". Did you mean "text"?',
  )
})

test('logs are captured, those of background work too', async () => {
  const app = createApp(memoryHost()).get('/', (c) => {
    waitUntil(
      c,
      new Promise((resolve) => setTimeout(resolve, 5)).then(() => c.var.log.warn('Later')),
    )
    return c.text('ok')
  })
  const logs = captureLogs(app)
  await testClient(app).get('/')
  expect(logs.map((record) => record.message)).toEqual(['Request', 'Later'])
  expect(() => captureLogs(new Hono())).toThrow('createApp did not make it')
})

test('a database starts empty each time, and its queries and round trips are counted', async () => {
  const schema = defineSchema({ Note: { id: f.id(), text: f.text() } })
  const driver = countQueries(libsql(createClient({ url: ':memory:' })))
  await (await freshDatabase(schema, driver)).Note.insert({ text: 'old' })
  expect(await (await freshDatabase(schema, driver)).Note.count()).toBe(0)
  const db = connect(schema, driver)
  const together = await driver.count(() => Promise.all([db.Note.all(), db.Note.count()]))
  expect(together).toEqual({
    roundTrips: 1,
    queries: [expect.stringContaining('SELECT'), expect.stringMatching(/count/i)],
  })
  expect((await driver.count(() => db.transaction((tx) => tx.Note.count()))).roundTrips).toBe(3)
})
