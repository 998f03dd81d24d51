import { Hono } from 'hono'
import { getCookie, setCookie } from 'hono/cookie'
import { cors } from 'hono/cors'
import { etag } from 'hono/etag'
import { NONCE, secureHeaders } from 'hono/secure-headers'
import { stream } from 'hono/streaming'
import { cachePages, createCache, memoryCache } from 'skep/cache'
import { memoryStore, sessions } from 'skep/session'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { heldWork, passSeconds } from '../stores/fixtures.ts'
import { appWith, thrownBy } from '../support/apps.ts'

beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }))
afterEach(() => vi.useRealTimers())

/** An app whose every path is cached. `runs` counts how often its handler has run. */
function site(handler, { before = [], after = [], app = new Hono(), ...options } = {}) {
  const store = memoryCache()
  const made = { store, cache: createCache(store), runs: 0 }
  app.use(...before, cachePages({ store, ttl: 60, ...options }), ...after)
  app.all('*', (c) => handler(c, ++made.runs))
  made.get = (headers = {}, path = '/', method = 'GET') => app.request(path, { headers, method })
  made.text = async (...request) => (await made.get(...request)).text()
  return made
}

const numbered = (c, run) => c.html(`run ${run}`)
const withHeader = (name, value) => (c, run) => c.html(`run ${run}`, 200, { [name]: value })

test('a page is served with its headers and its age until its ttl ends', async () => {
  const { get, text } = site(withHeader('link', '</a.css>'))
  const first = await get()
  passSeconds(59)
  const second = await get()
  expect(Object.fromEntries(second.headers)).toEqual({
    ...Object.fromEntries(first.headers),
    age: '59',
  })
  expect([await first.text(), await second.text()]).toEqual(['run 1', 'run 1'])
  passSeconds(1)
  expect(await text()).toBe('run 2')
})

test('each host, path and query has its own page', async () => {
  const { text } = site((c) => c.text(c.req.url))
  for (const url of ['http://a.test/', 'http://b.test/', 'http://a.test/?q', 'http://a.test/A']) {
    expect(await text({}, url)).toBe(url)
  }
})

test.each([[[0xff, 0, 0xfe]], [[0xef, 0xbb, 0xbf, 0x41]], [[]]])(
  'the bytes %j come back as they were, with no type added',
  async (bytes) => {
    const page = site(() => new Response(Uint8Array.from(bytes)))
    await page.text()
    const response = await page.get()
    const body = [...new Uint8Array(await response.arrayBuffer())]
    expect([body, response.headers.get('content-type'), page.runs]).toEqual([bytes, null, 1])
  },
)

test('HEAD is answered from a stored page, and never stores one', async () => {
  const page = site(numbered)
  await page.get({}, '/', 'HEAD')
  expect(await page.text()).toBe('run 2')
  expect([await page.text({}, '/', 'HEAD'), page.runs]).toEqual(['', 2])
})

test('tags can depend on the request, and one invalidated during a render wins', async () => {
  const page = site(
    async (c, run) => {
      if (run === 1) await page.cache.invalidate('/a')
      return numbered(c, run)
    },
    { tags: (c) => [c.req.path] },
  )
  const read = async (...paths) => {
    const texts = []
    for (const path of paths) texts.push(await page.text({}, path))
    return texts
  }
  expect(await read('/a', '/a', '/b', '/a')).toEqual(['run 1', 'run 2', 'run 3', 'run 2'])
  await page.cache.invalidate('/b')
  expect(await read('/a', '/b')).toEqual(['run 2', 'run 4'])
})

describe('Vary', () => {
  test('gives each value its own page, and a missing header another', async () => {
    const page = site((c) =>
      c.text(`${c.req.header('accept-language')}`, 200, { vary: 'Accept-Language' }),
    )
    const languages = ['en', 'nb', undefined, '', 'en', 'nb', undefined, '']
    const texts = languages.map((value) =>
      page.text(value === undefined ? {} : { 'accept-language': value }),
    )
    expect([await Promise.all(texts), page.runs]).toEqual([languages.map(String), 4])
  })

  test('is obeyed when one variant names more headers than another', async () => {
    const page = site((c) => {
      const { a, b } = c.req.header()
      return a === '1' ? c.text('1', 200, { vary: 'a' }) : c.text(a + b, 200, { vary: 'a, b' })
    })
    for (const [a, b] of ['1x', '2x', '2y', '1y', '2x', '2y']) {
      expect(await page.text({ a, b })).toBe(a === '1' ? a : a + b)
    }
    expect(page.runs).toBe(3)
  })

  test('can be given as an option, and is then sent too', async () => {
    const page = site((c) => c.text(c.req.header('x-org')), { vary: ['X-Org'] })
    for (const org of ['1', '2', '1']) {
      const response = await page.get({ 'x-org': org })
      expect([await response.text(), response.headers.get('vary')]).toEqual([org, 'x-org'])
    }
    expect(page.runs).toBe(2)
  })
})

describe.each([
  ['plain Hono', () => new Hono()],
  ['a skep app', () => appWith().app],
])('on %s, it does not store a page that', (_, newApp) => {
  const session = sessions({ store: memoryStore() })
  const readsSession = async (c, run) => (await c.var.session()) && numbered(c, run)
  const readsSessionLate = (c, run) =>
    stream(c, async (body) => {
      await body.sleep(5)
      await c.var.session()
      await body.write(`run ${run}`)
    })
  const setsCookie = (respond) => (c, run) => setCookie(c, 'id', `${run}`) ?? respond(c, run)
  const ownResponse = (_, run) => new Response(`run ${run}`)
  const nonces = secureHeaders({ contentSecurityPolicy: { scriptSrc: [NONCE] } })

  test.each([
    ['reads the session', readsSession, { before: [session] }],
    ['reads a session that is mounted later', readsSession, { after: [session] }],
    ['reads the session while it is streamed', readsSessionLate, { before: [session] }],
    ['sets a cookie', setsCookie(numbered)],
    ['sets a cookie and makes its own Response', setsCookie(ownResponse)],
    ['is private', withHeader('cache-control', 'max-age=5, Private')],
    ['is no-store', withHeader('cache-control', 'no-store')],
    ['is no-cache', withHeader('cache-control', 'no-cache="x"')],
    ['varies by cookie', withHeader('vary', 'Accept, Cookie')],
    ['varies by anything', withHeader('vary', '*')],
    ['has a malformed Vary', withHeader('vary', 'a b')],
    ['has a nonce', withHeader('content-security-policy', "script-src 'nonce-abc'")],
    ["has a nonce of Hono's", numbered, { before: [nonces] }],
    ['is encoded', withHeader('content-encoding', 'identity')],
    ['is an event stream', withHeader('content-type', 'text/event-stream')],
    ['is a 404', (c, run) => c.text(`run ${run}`, 404)],
    ['is a 500', (c, run) => c.text(`run ${run}`, 500)],
  ])('%s', async (_, handler, options = {}) => {
    const { text } = site(handler, { app: newApp(), lease: '1h', ...options })
    expect([await text(), await text()]).toEqual(['run 1', 'run 2'])
  })
})

test('a cookie that kept a page from being stored still reaches its client', async () => {
  const handler = (c) => setCookie(c, 'id', '1') ?? new Response('mine')
  const response = await site(handler, { app: appWith().app }).get()
  expect(response.headers.getSetCookie()).toEqual(['id=1; Path=/'])
})

test.each([
  [{ cookie: 'user=ann' }, 'GET'],
  [{ authorization: 'Bearer ann' }, 'GET'],
  [{ range: 'bytes=0-1' }, 'GET'],
  [{}, 'POST'],
])('a request with %j by %s neither fills nor reads the cache', async (headers, method) => {
  const { text } = site(numbered)
  const texts = [await text(headers, '/', method), await text(), await text(headers, '/', method)]
  expect(texts).toEqual(['run 1', 'run 2', 'run 3'])
})

test('with ignoreCookies, visitors share public pages and keep their own', async () => {
  const handler = async (c, run) => {
    if (c.req.path === '/') return numbered(c, run)
    await c.var.session()
    return c.text(getCookie(c, 'user'))
  }
  const { text } = site(handler, {
    ignoreCookies: true,
    before: [sessions({ store: memoryStore() })],
  })
  for (const user of ['ann', 'bob']) {
    const headers = { cookie: `user=${user}` }
    expect([await text(headers), await text(headers, '/me')]).toEqual(['run 1', user])
  }
})

test('requests for a personal page do not wait for one another', async () => {
  const work = heldWork()
  const handler = async (c, run) => {
    if (run === 2) await work.run()
    return withHeader('cache-control', 'private')(c, run)
  }
  const { text } = site(handler, { lease: '1h' })
  await text()
  const slow = text()
  await work.started
  expect(await text()).toBe('run 3')
  work.finish()
  expect(await slow).toBe('run 2')
})

test('a stale page is served during a refresh and after a 500, but not after a 404', async () => {
  const works = [heldWork(), heldWork(), heldWork()]
  const handler = async (c, run) => c.text(`run ${run}`, await works[run - 2]?.run())
  const { text } = site(handler, { stale: 60 })
  await text()
  passSeconds(61)
  const seen = []
  for (const [index, status] of [500, 404, 200].entries()) {
    const refresh = text()
    await works[index].started
    seen.push(await text())
    works[index].finish(status)
    await refresh
  }
  expect(seen).toEqual(['run 1', 'run 1', 'run 5'])
})

test("earlier middleware's headers are each request's own", async () => {
  const before = [cors({ origin: ['http://a.test', 'http://b.test'] }), etag()]
  const page = site(numbered, { before, app: appWith().app })
  const origins = ['http://a.test', 'http://b.test', 'http://c.test']
  const responses = []
  for (const origin of origins) responses.push(await page.get({ origin }))
  const valuesOf = (name) => responses.map(({ headers }) => headers.get(name))
  expect(valuesOf('access-control-allow-origin')).toEqual([origins[0], origins[1], null])
  expect(new Set(valuesOf('x-request-id')).size).toBe(3)
  const conditional = await page.get({ 'if-none-match': valuesOf('etag')[0] })
  expect([conditional.status, page.runs]).toEqual([304, 1])
})

test('a page that is too large arrives whole, and is not stored', async () => {
  for (const body of ['x'.repeat(3_000_000), '"'.repeat(600_000)]) {
    const page = site((c) => c.text(body))
    expect([(await page.text()) === body, (await page.text()) === body]).toEqual([true, true])
    expect(page.runs).toBe(2)
  }
})

test('a stream that does not end in time is let go, and arrives whole', async () => {
  const work = heldWork()
  const handler = (c) =>
    stream(c, async (body) => {
      await body.write('start, ')
      await body.write(await work.run())
    })
  const page = site(handler)
  const response = await page.get()
  work.finish('end')
  expect([await response.text(), await page.text(), page.runs]).toEqual([
    'start, end',
    'start, end',
    2,
  ])
})

test('a store that is down means a miss, logged with the request', async () => {
  const { app, logs } = appWith('accesslogs = false')
  const page = site(numbered, { app })
  page.store.read = () => Promise.reject(new Error('down'))
  expect(await page.text()).toBe('run 1')
  expect(logs).toMatchObject([{ level: 'error' }])
  expect(JSON.stringify(logs)).toContain('requestId')
})

test('two on one request, and bad options, are refused', async () => {
  const options = { store: memoryCache(), ttl: 60 }
  const app = new Hono().onError((error, c) => c.text(error.code, 500))
  expect(await site(numbered, { app, after: [cachePages(options)] }).text()).toBe('CACHE_OPTION')
  for (const wrong of [{ ttl: 'soon' }, { vary: ['a b'] }, { tags: [1] }, { store: undefined }]) {
    expect(thrownBy(() => cachePages({ ...options, ...wrong })).code).toBe('CACHE_OPTION')
  }
})

test.each([
  [{ cookie: 'theme=dark' }, numbered, 'ignoreCookies'],
  [{ authorization: 'Bearer a' }, numbered, 'authorization header'],
  [{}, withHeader('cache-control', 'private'), 'opened the session'],
  [{}, (c) => c.text('gone', 410), 'status is 410'],
  [{}, (c) => c.text('a'.repeat(2 ** 20 + 1)), 'too large'],
])('the debug log tells why a page was not cached (%#)', async (headers, handler, why) => {
  const { app, logs } = appWith('runmode = dev')
  await site(handler, { app }).text(headers)
  expect(logs.filter(({ message }) => message === 'A page was not cached')).toMatchObject([
    { level: 'debug', reason: expect.stringContaining(why) },
  ])
})
