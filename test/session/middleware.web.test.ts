import { Hono } from 'hono'
import { HttpError } from 'skep'
import { cookieStore, memoryStore, sessions } from 'skep/session'
import { afterEach, describe, expect, test, vi } from 'vitest'
import { appWith } from '../support/apps.ts'
import { secret, sessionApp } from './apps/app.ts'
import { visitor, watched } from './visit.ts'

afterEach(() => vi.useRealTimers())

function setUp(options = {}, origin = undefined) {
  const { store, calls } = watched(memoryStore())
  const { app, logs } = appWith('accesslogs = false')
  sessionApp({ store, ...options }, app)
  const on = (path, act) =>
    app.get(path, async (c) => (await act(await c.var.session(), c)) ?? c.text('ok'))
  return { app, logs, store, calls, on, visit: visitor(app, origin) }
}

function pass(seconds) {
  vi.useFakeTimers({ now: Date.now() + seconds * 1000, toFake: ['Date'] })
}

describe('store calls and cookies', () => {
  test('are spent only on what a request does', async () => {
    const { visit, calls } = setUp()
    const cost = async (path) => [Boolean((await visit(path)).setCookie), ...calls()]
    expect(await cost('/untouched')).toEqual([false])
    expect(await cost('/read')).toEqual([false])
    expect(await cost('/logout')).toEqual([false])
    expect(await cost('/set?key=a')).toEqual([true, 'create'])
    expect(await cost('/untouched')).toEqual([false])
    expect(await cost('/read')).toEqual([false, 'read'])
    expect(await cost('/set?key=a')).toEqual([false, 'read'])
    expect(await cost('/set?key=b')).toEqual([false, 'read', 'patch'])
    expect(await cost('/login')).toEqual([true, 'read', 'create', 'delete'])
    expect(await cost('/logout')).toEqual([true, 'read', 'delete'])
  })

  test('calls made together share one read, and a value set and removed again writes nothing', async () => {
    const { app, visit, calls } = setUp()
    app.get('/both', async (c) => {
      const [session, again] = await Promise.all([c.var.session(), c.var.session()])
      session.set('b', 1)
      session.delete('b')
      return c.json({ same: session === again })
    })
    expect((await visit('/both')).body).toEqual({ same: true })
    expect(calls()).toEqual([])
    await visit('/set?key=a')
    expect((await visit('/both')).body).toEqual({ same: true })
    expect(calls()).toEqual(['create', 'read'])
  })

  test('a malformed id costs no call, and an unknown one is never adopted', async () => {
    const { visit, calls } = setUp()
    await visit('/read', { cookie: 'session=../../etc/passwd' })
    expect(calls()).toEqual([])
    const chosen = `session=${'A'.repeat(43)}`
    await visit('/set?key=a', { cookie: chosen })
    expect(visit.cookie).toMatch(/^session=[\w-]{43}$/)
    expect(visit.cookie).not.toBe(chosen)
  })

  test('the store holds a hash that opens nothing', async () => {
    const { visit, store } = setUp()
    await visit('/login')
    const [{ handle }] = (await store.list({ limit: 1 })).sessions
    expect(JSON.stringify([handle, await store.read(handle)])).not.toContain(visit.cookie.slice(8))
    expect((await visit('/read', { cookie: `session=${handle}` })).body).toEqual({ keys: [] })
  })
})

describe('saving', () => {
  test.each([
    ['an immutable redirect', 302, () => Response.redirect('http://localhost/next')],
    ['a thrown HTTP error', 403, () => Promise.reject(new HttpError(403))],
    ['a crash', 500, () => JSON.parse('{')],
  ])('is finished before %s leaves', async (_, status, respond) => {
    const { visit, on } = setUp()
    on('/act', (session) => session.set('a', 1) ?? respond())
    expect((await visit('/act')).status).toBe(status)
    expect((await visit('/read')).body.keys).toEqual(['a'])
  })

  test("adds its cookie beside the handler's own, each once", async () => {
    const { visit, on } = setUp()
    on(
      '/own',
      (session) => session.set('a', 1) ?? new Response('x', { headers: { 'set-cookie': 'b=2' } }),
    )
    expect((await visit('/own')).headers.getSetCookie()).toEqual([
      'b=2',
      expect.stringMatching(/^session=/),
    ])
  })

  test('makes a response private only if it used the session', async () => {
    const { visit, on } = setUp()
    on('/page', (_, c) =>
      c.text('x', 200, {
        'cache-control': 'Public, max-age=60, s-maxage=600',
        'cdn-cache-control': 'max-age=600',
        vary: 'Accept',
      }),
    )
    const { headers } = await visit('/page')
    expect(['cache-control', 'cdn-cache-control', 'vary'].map((name) => headers.get(name))).toEqual(
      ['private, max-age=60', null, 'Accept, Cookie'],
    )
    expect((await visit('/untouched')).headers.has('cache-control')).toBe(false)
  })

  test('a change after the response has left is refused, not lost', async () => {
    const { visit, on } = setUp()
    let kept
    on('/keep', (session) => {
      kept = session
    })
    await visit('/keep')
    expect(() => kept.set('a', 1)).toThrow('The response has left')
  })

  test('flash messages wait for one page, in order, also after a logout', async () => {
    const { visit, on } = setUp()
    on('/bye', async (session) => {
      await session.destroy()
      for (let count = 0; count < 12; count++) session.flash('info', `${count}`)
    })
    on('/page', (session, c) =>
      c.json([
        session
          .takeFlashes()
          .map(({ message }) => message)
          .join(),
        session.userId ?? null,
      ]),
    )
    await visit('/login')
    await visit('/bye')
    expect((await visit('/page')).body).toEqual(['0,1,2,3,4,5,6,7,8,9,10,11', null])
    expect((await visit('/page')).body).toEqual(['', null])
  })

  test('flush empties the session and keeps its id', async () => {
    const { visit, on } = setUp()
    on('/flush', (session) => session.flush())
    await visit('/login')
    await visit('/set?key=a')
    expect((await visit('/flush')).setCookie).toBeUndefined()
    expect((await visit('/read')).body).toEqual({ keys: [] })
  })

  test('a write to a session that ended meanwhile is dropped with a warning', async () => {
    const { visit, logs } = setUp()
    await visit('/login')
    const { cookie } = visit
    const slow = visit('/slow')
    await vi.waitFor(async () => expect((await visit('/state')).body.waiting).toBe(true))
    await visit('/logout')
    await visit('/release')
    expect((await slow).setCookie).toBeUndefined()
    expect((await visit('/read', { cookie })).body).toEqual({ keys: [] })
    expect(logs).toMatchObject([
      { level: 'warn', message: expect.stringContaining('changes were dropped') },
    ])
  })
})

describe.each([
  ['memory', () => memoryStore()],
  ['cookie', () => cookieStore({ secrets: [secret] })],
])('lifetimes on the %s store', (_, makeStore) => {
  test('use renews rarely, idleness ends the session, and so does the absolute lifetime', async () => {
    const { visit } = setUp({ store: makeStore(), maxAge: 100, absoluteMaxAge: 250 })
    const after = async (seconds) => {
      pass(seconds)
      const { body, setCookie } = await visit('/read')
      return [body.userId, /Max-Age=(\d+)/.exec(setCookie)?.[1]]
    }
    pass(0)
    await visit('/login')
    expect(await after(9)).toEqual(['ann', undefined])
    expect(await after(81)).toEqual(['ann', '100'])
    expect(await after(90)).toEqual(['ann', '70'])
    expect(await after(60)).toEqual(['ann', undefined])
    expect(await after(11)).toEqual([undefined, undefined])
    await visit('/login')
    expect(await after(101)).toEqual([undefined, undefined])
  })
})

describe('the cookie', () => {
  test.each([
    ['http://localhost', {}, 'session=ID; Path=/; HttpOnly; SameSite=Lax; Max-Age=604800'],
    [
      'https://a.example',
      {},
      '__Host-session=ID; Path=/; HttpOnly; SameSite=Lax; Max-Age=604800; Secure',
    ],
    [
      'https://a.example',
      { name: 'sid', domain: 'a.example', lifetime: 'browser' },
      '__Secure-sid=ID; Path=/; Domain=a.example; HttpOnly; SameSite=Lax; Secure',
    ],
    [
      'https://a.example',
      { path: '/shop', sameSite: 'Strict', lifetime: 1e9 },
      '__Secure-session=ID; Path=/shop; HttpOnly; SameSite=Strict; Max-Age=34560000; Secure',
    ],
    ['http://localhost', { send: false }, undefined],
  ])('on %s with %j', async (origin, cookie, expected) => {
    pass(0)
    const { visit } = setUp({ cookie }, origin)
    expect((await visit('/login')).setCookie?.replace(/=[\w-]{43}/, '=ID')).toBe(expected)
  })

  test('over HTTPS an unprefixed cookie is ignored, and a logout clears with the same attributes', async () => {
    const { visit } = setUp({}, 'https://a.example')
    await visit('/login')
    expect((await visit('/read', { cookie: visit.cookie.replace('__Host-', '') })).body).toEqual({
      keys: [],
    })
    expect((await visit('/logout')).setCookie).toBe(
      '__Host-session=; Path=/; HttpOnly; SameSite=Lax; Max-Age=0; Secure',
    )
  })

  test.each([
    { cookie: { name: 'a b' } },
    { cookie: { name: '__Host-a' } },
    { cookie: { path: '/; Domain=x' } },
    { cookie: { domain: 'https://a.example' } },
    { cookie: { sameSite: 'None', secure: false } },
    { maxAge: 0 },
    { maxAge: Number.NaN },
    { header: 'a b' },
  ])('%j is refused at start-up', (options) => {
    expect(() => setUp(options)).toThrow(expect.objectContaining({ code: 'SESSION_OPTION' }))
  })
})

describe('tokens', () => {
  test.each([
    [{ bearer: true }, 'session-token', (token) => ({ authorization: `bearer ${token}` })],
    [{ bearer: 'Token' }, 'session-token', (token) => ({ authorization: `Token ${token}` })],
    [{ header: 'X-Session' }, 'x-session', (token) => ({ 'x-session': token })],
  ])(
    'with %j travel in headers, and log out and regenerate there too',
    async (options, name, send) => {
      const { visit } = setUp(options)
      const first = await visit('/set?key=a')
      const token = first.headers.get(name)
      expect(first.setCookie).toBeUndefined()
      expect((await visit('/read', { cookie: `session=${token}` })).body.keys).toEqual([])
      const fresh = (await visit('/login', send(token))).headers.get(name)
      expect((await visit('/read', send(token))).body).toEqual({ keys: [] })
      expect((await visit('/read', send(fresh))).body).toEqual({ keys: ['a'], userId: 'ann' })
      await visit('/logout', send(fresh))
      expect((await visit('/read', send(fresh))).body).toEqual({ keys: [] })
    },
  )

  test("beside a cookie, a browser's token stays out of headers that scripts can read", async () => {
    const { visit } = setUp({ cookie: {}, header: 'X-Session' })
    expect((await visit('/login')).headers.has('x-session')).toBe(false)
    const program = await visit('/login', { cookie: '', 'x-session': visit.cookie.slice(8) })
    expect([program.headers.has('x-session'), program.setCookie]).toEqual([true, undefined])
  })
})

describe('a store that is down', () => {
  const down = () => Promise.reject(new Error('connection refused'))

  test.each([
    ['read', '/read', down],
    ['read', '/read', () => new Promise(() => {})],
    ['patch', '/set?key=b', down],
    ['create', '/login', down],
    ['delete', '/login', down],
    ['delete', '/logout', down],
  ])(
    'in %s, for %s, gives 503 and a log line, and the session is whole afterwards',
    async (method, path, failure) => {
      const { visit, store, logs } = setUp({ timeout: 0.05 })
      await visit('/set?key=a')
      const working = store[method]
      store[method] = failure
      expect(await visit(path)).toMatchObject({
        status: 503,
        setCookie: undefined,
        body: { code: 'SESSION_STORE_FAILED' },
      })
      expect(logs).toMatchObject([
        {
          level: 'error',
          error: { message: expect.stringContaining('The memory session store failed') },
        },
      ])
      store[method] = working
      expect((await visit('/read')).body).toEqual({ keys: ['a'] })
    },
  )

  test('does not fail a request that only had a renewal to write', async () => {
    const { visit, store, logs } = setUp({ maxAge: 100 })
    await visit('/login')
    store.patch = down
    pass(50)
    expect(await visit('/read')).toMatchObject({ status: 200, body: { userId: 'ann' } })
    expect(logs).toMatchObject([{ level: 'warn' }])
  })

  test("keeps the handler's headers off the 503 of a plain Hono app", async () => {
    const print = vi.spyOn(console, 'log').mockImplementation(() => {})
    const app = new Hono().use(sessions({ store: { ...memoryStore(), create: down } }))
    const headers = { 'cache-control': 'public, max-age=600', 'content-length': '2' }
    app.get(
      '/',
      async (c) => (await c.var.session()).set('a', 1) ?? new Response('ok', { headers }),
    )
    const response = await app.request('/')
    expect([response.headers.get('cache-control'), response.headers.get('content-length')]).toEqual(
      ['private, no-store', null],
    )
    print.mockRestore()
  })

  test('closes the body of the response that its 503 replaces', async () => {
    const { app, store, on } = setUp()
    const cancel = vi.fn()
    store.create = down
    on('/file', (session, c) => session.set('a', 1) ?? c.body(new ReadableStream({ cancel })))
    expect([(await app.request('/file')).status, cancel.mock.calls.length]).toEqual([503, 1])
  })

  test('gives 503 and a log line on a plain Hono app too', async () => {
    const print = vi.spyOn(console, 'log').mockImplementation(() => {})
    const app = new Hono().use(sessions({ store: { ...memoryStore(), create: down } }))
    app.get('/', async (c) => (await c.var.session()).set('a', 1) ?? c.redirect('/next'))
    expect((await app.request('/')).status).toBe(503)
    expect(print.mock.calls).toEqual([[expect.stringContaining('connection refused')]])
    print.mockRestore()
  })
})
