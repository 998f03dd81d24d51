import { Hono } from 'hono'
import { basicAuth } from 'hono/basic-auth'
import { bearerAuth } from 'hono/bearer-auth'
import { bodyLimit } from 'hono/body-limit'
import { cache } from 'hono/cache'
import { every, except, some } from 'hono/combine'
import { compress } from 'hono/compress'
import { contextStorage } from 'hono/context-storage'
import { setCookie } from 'hono/cookie'
import { cors } from 'hono/cors'
import { csrf } from 'hono/csrf'
import { etag } from 'hono/etag'
import { ipRestriction } from 'hono/ip-restriction'
import { jsxRenderer } from 'hono/jsx-renderer'
import { jwk } from 'hono/jwk'
import { jwt, sign } from 'hono/jwt'
import { languageDetector } from 'hono/language'
import { logger } from 'hono/logger'
import { methodNotAllowed } from 'hono/method-not-allowed'
import { methodOverride } from 'hono/method-override'
import { mount } from 'hono/mount'
import { poweredBy } from 'hono/powered-by'
import { prettyJSON } from 'hono/pretty-json'
import { requestId } from 'hono/request-id'
import { secureHeaders } from 'hono/secure-headers'
import { serveStatic } from 'hono/serve-static'
import { timeout } from 'hono/timeout'
import { timing } from 'hono/timing'
import { appendTrailingSlash, trimTrailingSlash } from 'hono/trailing-slash'
import { allowCrossOrigin, createApp } from 'skep'
import { memoryStore, sessions } from 'skep/session'
import { beforeAll, describe, expect, test, vi } from 'vitest'
import { visitor } from '../session/visit.ts'
import { appWith, memoryHost } from '../support/apps.ts'

const site = 'https://shop.example'
const proxied = { 'x-forwarded-proto': 'https', 'x-forwarded-host': 'shop.example', origin: site }
const pageCache = () =>
  cache({ cacheName: crypto.randomUUID(), cacheControl: 'public, s-maxage=60', wait: true })

/** Node has no Cache API. This one stores whatever it is given, which is the worst case. */
beforeAll(() => {
  if (globalThis.caches) return
  const stored = new Map()
  const open = (name) => ({
    match: async (key) => stored.get(name + key)?.clone(),
    put: async (key, response) => stored.set(name + key, response),
  })
  vi.stubGlobal('caches', { open })
})

async function jwkCase() {
  const algorithm = { name: 'ECDSA', namedCurve: 'P-256' }
  const pair = await crypto.subtle.generateKey(algorithm, true, ['sign', 'verify'])
  const exported = async (key) => ({
    ...(await crypto.subtle.exportKey('jwk', key)),
    kid: 'one',
    alg: 'ES256',
  })
  const token = await sign({}, await exported(pair.privateKey), 'ES256')
  const keys = [await exported(pair.publicKey)]
  return [jwk({ keys, alg: ['ES256'] }), { authorization: `Bearer ${token}` }]
}

/** Each gives the middleware, and the request headers that make it do its work. */
const cases = {
  'basic-auth': () => [
    basicAuth({ username: 'a', password: 'b' }),
    { authorization: `Basic ${btoa('a:b')}` },
  ],
  'bearer-auth': () => [bearerAuth({ token: 'abc' }), { authorization: 'Bearer abc' }],
  'body-limit': () => [bodyLimit({ maxSize: 1000 })],
  cache: () => [pageCache()],
  combine: () => [some(every(poweredBy(), except('/other', timing())))],
  compress: () => [compress({ threshold: 0 }), { 'accept-encoding': 'gzip' }],
  'context-storage': () => [contextStorage()],
  cors: () => [cors({ origin: site, credentials: true })],
  csrf: () => [csrf()],
  etag: () => [etag(), { 'if-none-match': '*' }],
  'cors and etag': () => [every(cors(), etag()), { 'if-none-match': '*' }],
  'ip-restriction': () => [ipRestriction((c) => c.var.clientAddress, { allowList: ['192.0.2.1'] })],
  'jsx-renderer': () => [jsxRenderer()],
  jwk: jwkCase,
  jwt: async () => [
    jwt({ secret: 'key', alg: 'HS256' }),
    { authorization: `Bearer ${await sign({}, 'key', 'HS256')}` },
  ],
  language: () => [
    languageDetector({ supportedLanguages: ['en', 'nb'], fallbackLanguage: 'en' }),
    { 'accept-language': 'nb' },
  ],
  logger: () => [logger(() => {})],
  'method-not-allowed': (app) => [methodNotAllowed({ app: app() })],
  'method-override': (app) => [
    (c, next) => methodOverride({ app: app(), header: 'x-method' })(c, next),
    { 'x-method': 'PUT' },
  ],
  mount: () => [mount(() => undefined, { replaceRequest: false })],
  'powered-by': () => [poweredBy()],
  'pretty-json': () => [prettyJSON({ force: true })],
  'request-id': () => [requestId({ generator: () => `own-${crypto.randomUUID()}` })],
  'secure-headers': () => [secureHeaders()],
  'serve-static': () => [serveStatic({ getContent: async () => null })],
  timeout: () => [timeout(30_000)],
  timing: () => [timing()],
  'trailing-slash': () => [every(trimTrailingSlash(), appendTrailingSlash())],
}

const answers = {
  'c.json': (c) => c.json({ a: 1 }, 200, { 'cache-control': 'public, max-age=5' }),
  'its own Response': () => Response.json({ a: 1 }),
  'an immutable redirect': () => Response.redirect(`${site}/next`, 303),
}

describe.each(['in the before option', 'before sessions', 'after sessions'])('%s', (place) => {
  test.for(Object.keys(cases))('%s loses nothing', async (name) => {
    for (const [kind, answer] of Object.entries(answers)) {
      for (const method of ['GET', 'POST']) {
        let app
        const lazyApp = () => app ?? new Hono()
        const [middleware, headers] = await cases[name](lazyApp)
        const before = place === 'in the before option' ? [middleware] : []
        const made = appWith('trustproxy = true', { before })
        app = made.app
        if (place === 'before sessions') app.use(middleware)
        app.use(sessions({ store: memoryStore() }))
        if (place === 'after sessions') app.use(middleware)
        let seen
        app.all('/page', async (c) => {
          const session = await c.var.session()
          session.set('name', 'Ann')
          setCookie(c, 'theme', 'dark')
          c.var.log.info('Working')
          seen = { urls: [c.req.url, c.req.raw.url], id: c.var.requestId }
          return answer(c)
        })

        const body = method === 'POST' ? new Blob(['text']).stream() : undefined
        const init = { method, body, duplex: 'half', headers: { ...proxied, ...headers } }
        const response = await app.request('http://inner:8080/page', init)
        await response.arrayBuffer()
        const cookies = response.headers.getSetCookie().map((cookie) => cookie.split('=')[0])
        expect(
          {
            failed: response.status >= 400,
            cookies: cookies.filter((cookie) => cookie !== 'language').sort(),
            cacheControl: response.headers.get('cache-control'),
            vary: response.headers.get('vary').match(/cookie/gi),
            urls: seen.urls,
            ids: new Set([
              response.headers.get('x-request-id'),
              ...made.logs.map((record) => record.requestId),
            ]),
          },
          `${method} answered with ${kind}`,
        ).toEqual({
          failed: false,
          cookies: ['__Host-session', 'theme'],
          cacheControl: expect.stringMatching(/^private(?!.*(?:public|s-maxage|private))/),
          vary: ['Cookie'],
          urls: [`${site}/page`, `${site}/page`],
          ids: new Set([seen.id]),
        })
      }
    }
  })
})

describe.each([
  ['a skep app', () => createApp(memoryHost(), { log: { sinks: [] } })],
  ['a plain Hono app', () => new Hono()],
])('on %s', (_, newApp) => {
  const logIn = async (c) => {
    const session = await c.var.session()
    session.set('name', 'Ann')
    return c.text('in')
  }

  test('hono/cache keeps a page only if it did not open the session', async () => {
    let drawn = 0
    const app = newApp()
      .use(sessions({ store: memoryStore() }))
      .get('/in', logIn)
      .use(pageCache())
      .get('/about', (c) => c.text(`drawn ${++drawn}`))
      .get('/home', async (c) => {
        const session = await c.var.session()
        const headers = { 'cache-control': 'public, max-age=60', vary: '' }
        return new Response(session.get('name') ?? 'guest', { headers })
      })
    const ann = visitor(app)
    const guest = visitor(app)
    await ann('/in')
    const pages = [await ann('/home'), await guest('/home'), await ann('/home')]
    expect(pages.map((page) => page.body)).toEqual(['Ann', 'guest', 'Ann'])
    await ann('/about')
    expect((await guest('/about')).body).toBe('drawn 1')
  })

  test('the session cookie survives a 304, and a failure in outer middleware', async () => {
    const app = newApp()
      .onError((_, c) => c.text('Failed', 500))
      .use(etag())
      .use('/fails', (_, next) => next().then(() => Promise.reject(new Error('late'))))
      .use(sessions({ store: memoryStore() }))
      .get('*', logIn)
    const unchanged = await visitor(app)('/', { 'if-none-match': '*' })
    const failed = await visitor(app)('/fails')
    expect([unchanged, failed]).toMatchObject([
      { status: 304, setCookie: expect.stringMatching(/^session=/) },
      { status: 500, setCookie: expect.stringMatching(/^session=/) },
    ])
  })

  test('a session that outer middleware opens late still marks the response', async () => {
    const app = newApp()
      .use((c, next) => next().then(() => void c.var.session()))
      .use(sessions({ store: memoryStore() }))
      .get('/', (c) => c.text('page'))
    expect((await app.request('/')).headers.get('cache-control')).toBe('private')
  })
})

test("an upstream's request id does not replace ours", async () => {
  const { app, logs } = appWith()
  app.get('/', () => new Response('', { headers: { 'x-request-id': 'upstream' } }))
  const id = (await app.request('/')).headers.get('x-request-id')
  expect([id, logs[0].requestId]).toEqual([expect.stringMatching(/^[\da-f-]{36}$/), id])
})

test('a cached page gets a new request id', async () => {
  const { app } = appWith()
  app.use(requestId(), pageCache()).get('/', (c) => c.text(c.var.requestId))
  const first = await (await app.request('/')).text()
  const second = await app.request('/')
  expect(await second.text()).toBe(first)
  expect(second.headers.get('x-request-id')).not.toBe(first)
})

describe('a refusal', () => {
  const post = async (app, origin) => {
    const headers = { origin, 'sec-fetch-site': 'cross-site', 'content-length': '20' }
    const response = await app.request('/', { method: 'POST', headers, body: 'x'.repeat(20) })
    return [response.status, response.headers.get('access-control-allow-origin')]
  }

  test('can be read by a trusted origin, and by no other', async () => {
    const { app } = appWith(`maxuploadsize = 10\ntrustedorigins = ${site}`)
    expect(await post(app, site)).toEqual([413, site])
    expect(await post(app, 'https://other.example')).toEqual([403, null])
  })

  test('can be read by any origin on a route that is open to all', async () => {
    const { app } = appWith('maxuploadsize = 10')
    expect(await post(app.use(allowCrossOrigin()), site)).toEqual([413, site])
  })

  test('can be read by any origin that cors in the before option allows', async () => {
    const { app } = appWith('', { before: [cors({ origin: site })] })
    expect(await post(app, site)).toEqual([403, site])
  })

  test('of a hidden origin names the referrer policy', async () => {
    const { app } = appWith()
    const response = await app.request('/', { method: 'POST', headers: { origin: 'null' } })
    expect((await response.json()).detail).toContain('Referrer-Policy')
  })

  test("goes to the app's own error handler, and is logged", async () => {
    const { app, logs } = appWith()
    app.onError((error, c) => c.text(error.code, 418))
    expect(await post(app, site)).toEqual([418, null])
    expect(logs).toMatchObject([{ message: 'Request', status: 418 }])
  })
})
