import { Hono } from 'hono'
import { basicAuth } from 'hono/basic-auth'
import { HTTPException } from 'hono/http-exception'
import { streamText } from 'hono/streaming'
import { errorPages, HttpError, SkepError } from 'skep'
import { expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'

const browser = { headers: { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } }
const fail = () => {
  throw new Error('<db> is down', { cause: new RangeError('pool empty') })
}

test('an unknown path is 404, as a problem or a page by Accept', async () => {
  const { app } = appWith('appname = <Shop>')
  const json = await app.request('/x', { headers: { accept: '*/*' } })
  expect([json.status, json.headers.get('content-type')]).toEqual([404, 'application/problem+json'])
  expect(await json.json()).toMatchObject({
    title: 'Not Found',
    status: 404,
    code: 'NOT_FOUND',
    requestId: json.headers.get('x-request-id'),
  })
  const page = await app.request('/x', browser)
  expect([page.status, page.headers.get('vary')]).toEqual([404, 'Accept'])
  expect(await page.text()).toMatch(/<h1>404 Not Found<\/h1>.*&#60;Shop&#62;/)
})

test('a known path with another method is 405 with Allow, and OPTIONS lists the methods', async () => {
  const { app } = appWith()
  app.get('/posts/:id', (c) => c.notFound()).delete('/posts/:id', (c) => c.body(null, 204))
  const refused = await app.request('/posts/1', { method: 'PUT' })
  expect([refused.status, refused.headers.get('allow')]).toEqual([
    405,
    'DELETE, GET, HEAD, OPTIONS',
  ])
  const options = await app.request('/posts/1', { method: 'OPTIONS' })
  expect([options.status, options.headers.get('allow')]).toEqual([
    204,
    'DELETE, GET, HEAD, OPTIONS',
  ])
  expect((await app.request('/posts/1')).status).toBe(404)
  expect((await app.request('/posts/1', { method: 'HEAD' })).status).toBe(404)
})

test('prod, the default mode, tells the log everything and the client nothing', async () => {
  const { app, logs } = appWith()
  app.get('/', fail)
  for (const init of [browser, {}]) {
    const response = await app.request('/', init)
    expect(response.status).toBe(500)
    expect(await response.text()).not.toMatch(/is down|pool empty|\.ts/)
  }
  expect(logs[0]).toMatchObject({
    level: 'error',
    requestId: logs[1].requestId,
    error: { cause: { message: 'pool empty' } },
  })
})

test('dev mode shows the stack and the cause, escaped', async () => {
  const { app } = appWith('runmode = dev')
  app.get('/', fail)
  const page = await (await app.request('/', browser)).text()
  expect(page).toMatch(
    /&#60;db&#62; is down.*errors\.web\.test\.ts.*Caused by RangeError.*pool empty/s,
  )
  expect((await (await app.request('/')).json()).debug.map((report) => report.name)).toEqual([
    'Error',
    'RangeError',
  ])
})

test.each([
  [
    new HttpError(429, 'Slow down.', { headers: { 'retry-after': '5' } }),
    { status: 429, code: 'TOO_MANY_REQUESTS', detail: 'Slow down.' },
  ],
  [
    new HttpError(503, 'redis at 10.0.0.1 is down', { code: 'STORE_DOWN' }),
    { status: 503, code: 'STORE_DOWN', detail: undefined },
  ],
  [
    new HttpError(404, 'No row in secret_table', { expose: false }),
    { status: 404, code: 'NOT_FOUND', detail: undefined },
  ],
  [
    new HTTPException(409, { message: 'Taken.' }),
    { status: 409, code: 'CONFLICT', detail: 'Taken.' },
  ],
  [
    new SkepError('CONFIG_MISSING', 'internal'),
    { status: 500, code: 'INTERNAL_SERVER_ERROR', detail: undefined },
  ],
  ['just text', { status: 500, code: 'INTERNAL_SERVER_ERROR', detail: undefined }],
])('throwing %s answers with what the client may know', async (error, expected) => {
  const { app } = appWith()
  const response = await app.get('/', () => Promise.reject(error)).request('/')
  const { status, code, detail } = await response.json()
  expect({ status, code, detail }).toEqual(expected)
  expect([response.status, response.headers.get('retry-after')]).toEqual([
    status,
    status === 429 ? '5' : null,
  ])
})

test("Hono's own middleware keeps its response", async () => {
  const { app } = appWith()
  const response = await app.use(basicAuth({ username: 'a', password: 'b' })).request('/')
  expect([response.status, response.headers.get('www-authenticate')]).toEqual([
    401,
    expect.stringContaining('Basic'),
  ])
})

test('an HttpError is a SkepError, and answers the same on a plain Hono app', async () => {
  const error = new HttpError(403, 'No.')
  class Special extends SkepError {}
  expect([
    error instanceof SkepError,
    error instanceof HTTPException,
    error instanceof Special,
  ]).toEqual([true, true, false])
  const response = await new Hono().get('/', () => Promise.reject(error)).request('/')
  expect(await response.json()).toEqual({
    title: 'Forbidden',
    status: 403,
    code: 'FORBIDDEN',
    detail: 'No.',
  })
})

test('an error after the handler answered carries none of that answer', async () => {
  const { app } = appWith()
  app
    .use((_, next) => next().then(fail))
    .get('/', (c) => {
      c.header('content-length', '0')
      c.header('cache-control', 'public, max-age=600')
      return c.redirect('/done')
    })
  const { status, headers } = await app.request('/')
  expect([
    status,
    ...['location', 'content-length', 'cache-control'].map((name) => headers.get(name)),
  ]).toEqual([500, null, null, 'no-store'])
})

test('an error in place of a stream is not framed as that stream was', async () => {
  const { app } = appWith()
  app.use((_, next) => next().then(fail)).get('/', (c) => streamText(c, async () => {}))
  const { status, headers } = await app.request('/')
  expect([status, headers.get('transfer-encoding')]).toEqual([500, null])
})

test('a handler that returns nothing is a 500 with an access line', async () => {
  const { app, logs } = appWith()
  expect((await app.get('/', async () => {}).request('/')).status).toBe(500)
  expect(logs.map(({ message, status }) => [message, status])).toEqual([
    ['Request failed', undefined],
    ['Request', 500],
  ])
})

test('middleware in the before option that neither answers nor goes on is a 500', async () => {
  const { app } = appWith('', { before: [async () => {}] })
  expect((await app.get('/', (c) => c.text('ok')).request('/')).status).toBe(500)
})

test('pages are replaced by status, and a page that fails falls back on the built-in one', async () => {
  const { app, logs } = appWith()
  app.get('/fail', fail)
  errorPages(app, {
    html: { 404: (c) => c.html('Lost?'), 500: fail },
    json: { default: (c, problem) => c.json({ oops: problem.title }) },
  })
  const answers = []
  for (const [path, init] of [
    ['/x', browser],
    ['/fail', browser],
    ['/fail', {}],
  ]) {
    const response = await app.request(path, init)
    answers.push([response.status, await response.text()])
  }
  expect(answers).toEqual([
    [404, 'Lost?'],
    [500, expect.stringContaining('<h1>500')],
    [500, '{"oops":"Internal Server Error"}'],
  ])
  expect(logs.map((record) => record.message)).toContain(
    'The page for status 500 failed, so the built-in one was sent',
  )
})

test('a bigint among the extensions is sent as text, on a plain Hono app too', async () => {
  for (const app of [appWith().app, new Hono()]) {
    app.get('/', () => {
      throw new HttpError(409, 'Taken.', { extensions: { id: 2n ** 60n } })
    })
    expect(await (await app.request('/')).json()).toMatchObject({
      status: 409,
      id: '1152921504606846976',
    })
  }
})

test('a response that a later failure replaces has its body cancelled, unless the error sends that body', async () => {
  const { app } = appWith()
  let cancelled = 0
  app.use(async (c, next) => {
    await next()
    throw c.req.path === '/kept' ? new HTTPException(502, { res: c.res }) : new Error('too late')
  })
  app.get('/file', (c) => c.body(new ReadableStream({ cancel: () => void cancelled++ })))
  app.get('/kept', (c) => c.text('upstream'))
  expect([(await app.request('/file')).status, cancelled]).toEqual([500, 1])
  const kept = await app.request('/kept')
  expect([kept.status, await kept.text()]).toEqual([502, 'upstream'])
})
