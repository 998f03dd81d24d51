import { Hono } from 'hono'
import { setCookie } from 'hono/cookie'
import { createApp, HttpError, waitUntil } from 'skep'
import { reply, routeFor } from 'skep/bind'
import { describe, expect, test, vi } from 'vitest'
import { appWith, memoryHost } from '../support/apps.ts'

describe('the log', () => {
  test("has one access line for each request, without the query, and the handler's lines share its id", async () => {
    const { app, logs } = appWith()
    app.get('/a', (c) => {
      c.var.log.info('Working')
      return c.text(c.var.requestId)
    })
    const response = await app.request('/a?token=hunter2', {
      headers: { 'x-request-id': 'chosen' },
    })
    const requestId = await response.text()
    expect(requestId).toMatch(/^[\da-f-]{36}$/)
    expect(response.headers.get('x-request-id')).toBe(requestId)
    await app.request('/missing')
    expect(logs).toMatchObject([
      { message: 'Working', requestId },
      {
        message: 'Request',
        requestId,
        method: 'GET',
        path: '/a',
        status: 200,
        ms: expect.any(Number),
        address: '192.0.2.1',
      },
      { message: 'Request', status: 404, requestId: expect.not.stringContaining(requestId) },
    ])
  })

  test.each([
    ['accesslogs = false', 'info'],
    ['accesslogs = false\nrunmode = dev', 'debug'],
    ['loglevel = Warning', 'warn'],
    ['loglevel = Notice', 'warn'],
    ['loglevel = 0', 'critical'],
    ['loglevel = 3', 'error'],
    ['loglevel = 5', 'warn'],
    ['accesslogs = false\nloglevel = 6', 'info'],
    ['accesslogs = false\nloglevel = 7', 'debug'],
  ])('follows %j', async (conf, level) => {
    const { app, logs } = appWith(conf)
    expect(await (await app.get('/', (c) => c.text(c.var.log.level)).request('/')).text()).toBe(
      level,
    )
    expect(logs).toEqual([])
  })

  test('a bad level is refused at start-up, with its line', () => {
    expect(() => appWith('\nloglevel = loud')).toThrow(
      'conf/app.conf:2: "loglevel" must be one of trace',
    )
  })

  test.each([
    [{}, true],
    [{ NO_COLOR: '1' }, false],
  ])('on a terminal with %j, colour is %s', async (env, coloured) => {
    const print = vi.spyOn(console, 'log').mockImplementation(() => {})
    await createApp({ ...memoryHost({}, env), logFormat: 'text' }).request('/')
    const [[line]] = print.mock.calls
    print.mockRestore()
    expect([line.includes('[I]'), line.includes('\x1b[')]).toEqual([true, coloured])
  })

  test('background work that fails is logged with the request id', async () => {
    const { app, logs } = appWith()
    const pending = []
    app.get('/', (c) => {
      waitUntil(c, Promise.reject(new Error('no mail')))
      return c.text('ok')
    })
    const response = await app.request('/', {}, {}, { waitUntil: (work) => pending.push(work) })
    expect(await Promise.all(pending)).toHaveLength(1)
    const requestId = response.headers.get('x-request-id')
    expect(logs.find((record) => record.error)).toMatchObject({
      requestId,
      error: { message: 'no mail' },
    })
  })
})

describe('at start-up', () => {
  test.each(['timezone = Local', 'timezone = Mars/Base', 'loglevel = 8'])(
    '%s is refused',
    (conf) => {
      expect(() => appWith(conf)).toThrow(/^conf\/app.conf:1: "\w+" must be/)
    },
  )

  test('a timezone that several zones share gets a warning', () => {
    const { logs } = appWith('timezone = CST')
    expect(logs).toMatchObject([{ message: expect.stringContaining('read as America/Chicago') }])
  })

  test('each Beego key that would matter gets one warning', async () => {
    const { app, logs } = appWith(`accesslogs = false\ntimezone = Asia/Tokyo\nEnableHTTPS = true
      StaticDir = down:files\nEnableGzip = false\nAutoTLS = perhaps\nRouterCaseSensitive = true
      LogOutputs = console,\nDirectoryIndex = \${UNSET}\n[dev]\nEnableAdmin = true`)
    await app.request('/')
    expect(logs).toMatchObject([
      { level: 'warn', message: expect.stringContaining('EnableHTTPS is ignored') },
      { level: 'warn', message: expect.stringContaining('StaticDir is ignored') },
    ])
  })
})

describe('path parameters', () => {
  test.each([
    ['a skep app', () => appWith().app],
    ['a plain Hono app', () => new Hono()],
  ])('on %s, background work reads them before and after the response', async (_, newApp) => {
    const seen = []
    let read
    const app = newApp()
      .use((_, next) => next().then(() => void read()))
      .get('/orders/:id', (c) => {
        read = () => seen.push(c.req.param('id'), c.req.param())
        waitUntil(c, Promise.resolve())
        return c.text('ok')
      })
    await app.request('/orders/a%20b')
    read()
    expect(seen).toEqual(['a b', { id: 'a b' }, 'a b', { id: 'a b' }])
  })

  test('a stream reads them after the response has left', async () => {
    const { app } = appWith()
    app.get('/feeds/:id', (c) => {
      const pull = (stream) => {
        stream.enqueue(new TextEncoder().encode(c.req.param('id')))
        stream.close()
      }
      return c.body(new ReadableStream({ pull }, { highWaterMark: 0 }))
    })
    app.get('*', (c) => c.text('other'))
    expect(await (await app.request('/feeds/7')).text()).toBe('7')
  })
})

describe('responses', () => {
  const at = '/статьи/é?q=a%2Fb'
  const encoded = '/%D1%81%D1%82%D0%B0%D1%82%D1%8C%D0%B8/%C3%A9?q=a%2Fb'
  const thrown = () => Promise.reject(new HttpError(409, 'Taken.', { headers: { Location: at } }))

  test.each([
    ['a reply', (app) => routeFor(app)({}, () => reply(201, {}, { location: at })), encoded],
    ['an HttpError', () => thrown, encoded],
    ['c.redirect', () => (c) => c.redirect('/café?q=a%2Fb'), '/caf%C3%A9?q=a%2Fb'],
    ['c.redirect', () => (c) => c.redirect('/日本'), '/%E6%97%A5%E6%9C%AC'],
    ['c.redirect', () => (c) => c.redirect('/日本?q=a%20b'), '/%E6%97%A5%E6%9C%AC?q=a%20b'],
    ['c.json', () => (c) => c.json({}, 201, { Location: at }), encoded],
    ['the init of c.json', () => (c) => c.json({}, { headers: { location: at } }), encoded],
    [
      'c.header',
      () => (c) => {
        c.header('Location', at)
        return c.body(null, 201)
      },
      encoded,
    ],
    ['UTF-8 read as bytes', () => (c) => c.redirect('/caf\xc3\xa9'), '/caf%C3%A9'],
  ])('a location from %s is encoded', async (_, handlerFor, expected) => {
    const { app } = appWith()
    const response = await app.get('/', handlerFor(app)).request('/')
    expect(response.headers.get('location')).toBe(expected)
  })

  test('get safe headers unless they or the options say otherwise', async () => {
    const { app } = appWith('', { headers: { 'Referrer-Policy': false, 'X-Team': 'bees' } })
    app.get('/', (c) => c.text('x', 200, { 'x-frame-options': 'DENY' }))
    const { headers } = await app.request('https://example.com/')
    expect(Object.fromEntries(headers)).toMatchObject({
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      'x-team': 'bees',
      'strict-transport-security': 'max-age=15552000',
    })
    expect(headers.has('referrer-policy')).toBe(false)
    expect(
      (await app.request('http://example.com/')).headers.has('strict-transport-security'),
    ).toBe(false)
  })

  test('an immutable redirect keeps its status and gains the headers', async () => {
    const { app } = appWith()
    const { status, headers } = await app
      .get('/', () => Response.redirect('https://example.com/a', 307))
      .request('/')
    expect([status, headers.get('location'), headers.get('x-content-type-options')]).toEqual([
      307,
      'https://example.com/a',
      'nosniff',
    ])
  })

  test("a cookie from the app that this one is mounted in joins a handler's own Response", async () => {
    const { app } = appWith()
    app.get('/', () => new Response('x'))
    const outer = new Hono().use((c, next) => {
      setCookie(c, 'a', '1')
      return next()
    })
    const response = await outer.route('/', app).request('/')
    expect(response.headers.getSetCookie()).toEqual(['a=1; Path=/'])
  })

  test("middleware's cookies join the handler's, each once, also on a Response of its own", async () => {
    const { app } = appWith()
    app.use((c, next) => {
      setCookie(c, 'a', '1')
      return next()
    })
    app.get('/own', () => new Response('x', { headers: { 'set-cookie': 'b=2' } }))
    app.get('/hono', (c) => c.newResponse('x', { headers: { 'set-cookie': 'b=2' } }))
    for (const path of ['/own', '/hono']) {
      expect((await app.request(path)).headers.getSetCookie().sort()).toEqual([
        'a=1; Path=/',
        'b=2',
      ])
    }
  })

  test('a stream is passed on before it ends, and HEAD cancels it', async () => {
    const { app } = appWith()
    const cancel = vi.fn()
    app.get('/', (c) =>
      c.body(
        new ReadableStream({ start: (stream) => stream.enqueue(Uint8Array.of(7)), cancel }),
        200,
        {
          'x-kind': 'feed',
        },
      ),
    )
    expect((await (await app.request('/')).body.getReader().read()).value).toEqual(Uint8Array.of(7))
    const head = await app.request('/', { method: 'HEAD' })
    expect([
      head.status,
      head.headers.get('x-kind'),
      await head.text(),
      cancel.mock.calls.length,
    ]).toEqual([200, 'feed', '', 1])
  })
})

describe('maxuploadsize', () => {
  const post = (body, headers) => {
    const { app } = appWith('maxuploadsize = 1kB')
    return app
      .post('/', async (c) => c.text(await c.req.text()))
      .request('/', { method: 'POST', body, headers, duplex: 'half' })
  }

  test('lets a body at the limit through', async () => {
    expect(await (await post('x'.repeat(1000))).text()).toHaveLength(1000)
  })

  test('refuses a longer one, declared or endless', async () => {
    expect((await post('x'.repeat(1001), { 'content-length': '1001' })).status).toBe(413)
    expect(
      (await post(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(600)) })))
        .status,
    ).toBe(413)
  })
})

describe('forwarded headers', () => {
  const headers = {
    'x-forwarded-proto': 'https',
    'x-forwarded-host': 'shop.example',
    'x-forwarded-for': '6.6.6.6, [2001:db8::1]:443, 10.0.0.2',
    'x-request-id': 'edge-1',
  }
  const seen = async (conf, sent = headers) => {
    const { app } = appWith(conf)
    app.get('/a', (c) => c.json([c.req.url, c.var.clientAddress, c.var.requestId]))
    return (await app.request('http://inner:8080/a?b=1', { headers: sent })).json()
  }

  test('are ignored unless trustproxy is set', async () => {
    expect(await seen('')).toEqual([
      'http://inner:8080/a?b=1',
      '192.0.2.1',
      expect.not.stringContaining('edge'),
    ])
  })

  test('count from the right, by the number of proxies', async () => {
    expect(await seen('trustproxy = true')).toEqual([
      'https://shop.example/a?b=1',
      '10.0.0.2',
      'edge-1',
    ])
    expect((await seen('trustproxy = 2'))[1]).toBe('2001:db8::1')
  })

  const proto = 'x-forwarded-proto'
  const host = 'x-forwarded-host'
  const port = 'x-forwarded-port'
  const peer = '192.0.2.1'

  test.each([
    [{ [proto]: 'wss' }, 'https://inner:8080', peer],
    [{ [proto]: 'WS' }, 'http://inner:8080', peer],
    [{ [proto]: 'https', [port]: '443' }, 'https://inner', peer],
    [
      { [proto]: 'https', [host]: 'shop.example', [port]: '8443' },
      'https://shop.example:8443',
      peer,
    ],
    [{ [proto]: 'https', [host]: 'shop.example', [port]: '80' }, 'https://shop.example', peer],
    [{ [host]: 'shop.example:81', [port]: '82' }, 'http://shop.example:81', peer],
    [{ [host]: '[::1]', [port]: '1, 82' }, 'http://[::1]:82', peer],
    [{ [proto]: 'https', [port]: '99999' }, 'https://inner:8080', peer],
    [
      { forwarded: 'for=10.0.0.2;proto=https;host=shop.example' },
      'https://shop.example',
      '10.0.0.2',
    ],
    [
      { forwarded: 'for=6.6.6.6, For="[2001:db8::1]:47"; Proto=wss;Host="a.example:8"' },
      'https://a.example:8',
      '2001:db8::1',
    ],
    [{ forwarded: 'for=6.6.6.6;x=", for=10.0.0.2' }, 'http://inner:8080', '10.0.0.2'],
    [{ forwarded: 'for=10.0.0.2;host="a\\",for=6.6.6.6;x=\\\\"' }, 'http://inner:8080', '10.0.0.2'],
    [{ forwarded: 'for=unknown;proto=gopher' }, 'http://inner:8080', peer],
    [
      { forwarded: 'for=6.6.6.6;host=evil.example', 'x-forwarded-for': '10.0.0.2' },
      'http://inner:8080',
      '10.0.0.2',
    ],
  ])('%j means %s for %s', async (sent, origin, address) => {
    const trusting = await seen('trustproxy = true', sent)
    expect(trusting.slice(0, 2)).toEqual([`${origin}/a?b=1`, address])
    expect((await seen('', sent)).slice(0, 2)).toEqual(['http://inner:8080/a?b=1', peer])
  })

  test('Forwarded counts from the right too', async () => {
    const forwarded = 'for=6.6.6.6, for=10.0.0.2, for=10.0.0.3'
    expect((await seen('trustproxy = 2', { forwarded }))[1]).toBe('10.0.0.2')
  })

  test('are dropped when malformed', async () => {
    const bad = {
      'x-forwarded-proto': 'javascript',
      'x-forwarded-host': 'a/b@c',
      'x-forwarded-for': '<b>',
      'x-request-id': 'a b',
    }
    expect(await seen('trustproxy = true', bad)).toEqual([
      'http://inner:8080/a?b=1',
      '192.0.2.1',
      expect.stringMatching(/^[\da-f-]{36}$/),
    ])
  })

  test.each([
    ['trustproxy = true', 'https://shop.example', [302, 'https://shop.example/next']],
    ['trustproxy = true', 'http://shop.example', [403, null]],
    ['trustproxy = false', 'https://shop.example', [403, null]],
    ['trustproxy = false', 'http://inner', [302, 'http://inner/next']],
  ])('with %s, a post from %s gives %j', async (conf, origin, expected) => {
    const { app } = appWith(conf)
    app.post('/', (c) => c.redirect(new URL('/next', c.req.url)))
    const response = await app.request('http://inner/', {
      method: 'POST',
      body: 'x',
      headers: { ...headers, origin },
    })
    expect([response.status, response.headers.get('location')]).toEqual(expected)
  })
})
