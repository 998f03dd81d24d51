import { Hono } from 'hono'
import { kvCache } from 'skep/cache/kv'
import { createLimiter, memoryCounters, rateLimit } from 'skep/limit'
import { kvStore } from 'skep/session/kv'
import { counterStoreChecks } from 'skep/testing'
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { passSeconds, recordingLog } from '../stores/fixtures.ts'
import { appWith, thrownBy } from '../support/apps.ts'

const ok = (c) => c.text('ok')
const byUser = (c) => c.req.header('user')

function limited(options, app = new Hono()) {
  const store = options.store ?? memoryCounters()
  app.use(rateLimit({ store, max: 1, per: 60, ...options })).get('*', ok)
  const get = (headers = { user: 'ann' }) => app.request('/', { headers })
  async function statuses(...requests) {
    const found = []
    for (const headers of requests) found.push((await get(headers)).status)
    return found
  }
  return { store, get, statuses }
}

describe('the memory store', () => {
  for (const { name, run } of counterStoreChecks(() => memoryCounters())) {
    test(name, async () => expect(await run()).toBe(true))
  }

  test('drops the counter that was used longest ago, and not that of a refused client', async () => {
    const { statuses } = limited({ key: byUser, store: memoryCounters({ maxCounters: 2 }) })
    const users = ['ann', 'bob', 'ann', 'cy', 'ann', 'bob'].map((user) => ({ user }))
    expect(await statuses(...users)).toEqual([200, 200, 429, 200, 429, 200])
  })
})

describe('with the clock stopped', () => {
  beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }))
  afterEach(() => vi.useRealTimers())

  test('Retry-After is true, however often the client asks meanwhile', async () => {
    const { get } = limited({ key: byUser, per: '1m' })
    await get()
    passSeconds(20.5)
    const refusal = await get()
    expect([refusal.status, refusal.headers.get('cache-control')]).toEqual([429, 'no-store'])
    expect(await refusal.json()).toMatchObject({ code: 'RATE_LIMITED' })
    for (let left = 40; left > 0; left--) {
      expect((await get()).headers.get('retry-after')).toBe(`${left}`)
      passSeconds(1)
    }
    expect((await get()).status).toBe(200)
  })

  test.each([1, 3, 10])('a client at nine tenths of %i a minute is never refused', async (max) => {
    const { get } = limited({ key: byUser, max })
    for (let count = 0; count < 9 * max; count++) {
      expect((await get()).status).toBe(200)
      passSeconds(60 / max / 0.9)
    }
  })

  test('a direct call tells what is left, and a refused cost uses nothing', async () => {
    const limiter = createLimiter({ name: 'rows', max: 10, per: 60, store: memoryCounters() })
    expect([
      await limiter.take(7, 6),
      await limiter.take('7', 6),
      await limiter.take(7n, 4),
    ]).toEqual([
      { allowed: true, remaining: 4, retryAfter: 0 },
      { allowed: false, remaining: 4, retryAfter: 60 },
      { allowed: true, remaining: 0, retryAfter: 0 },
    ])
  })

  test('old counters are removed every five minutes, by requests and by direct calls', async () => {
    const store = memoryCounters()
    const sweep = vi.spyOn(store, 'sweep')
    const limiter = createLimiter({ name: 'direct', max: 1, per: 60, store })
    for (const use of [limited({ key: byUser, store }).get, () => limiter.take('ann')]) {
      sweep.mockClear()
      for (const seconds of [0, 299, 1]) {
        passSeconds(seconds)
        await use()
      }
      expect(sweep).toHaveBeenCalledTimes(2)
    }
    expect(await sweep.mock.results[0].value).toBe(0)
    expect(await sweep.mock.results[1].value).toBe(1)
  })
})

describe('the key', () => {
  const from = (address) => ({ 'x-forwarded-for': address })

  test('is the address from a trusted proxy, and an IPv6 client is its /64', async () => {
    const { statuses } = limited({}, appWith('trustproxy = 1').app)
    const addresses = [
      ['198.51.100.1', 200],
      ['198.51.100.2', 200],
      ['203.0.113.9, 198.51.100.1', 429],
      ['::ffff:198.51.100.2', 429],
      ['2001:db8:0:1::1', 200],
      ['2001:DB8:0000:1:ffff::2', 429],
      ['2001:db8:0:2::1', 200],
    ]
    const requests = addresses.map(([address]) => from(address))
    expect(await statuses(...requests)).toEqual(addresses.map(([, status]) => status))
  })

  test('ignores forwarded headers unless a proxy is trusted', async () => {
    const { statuses } = limited({}, appWith().app)
    expect(await statuses(from('198.51.100.1'), from('198.51.100.2'))).toEqual([200, 429])
  })

  test('falls back on the address, which no key can spell', async () => {
    const { statuses } = limited({ key: async (c) => byUser(c) }, appWith().app)
    expect(await statuses({ user: '192.0.2.1' }, {}, {}, { user: '' })).toEqual([
      200, 200, 429, 200,
    ])
  })

  test('on plain Hono needs an address, and clients without one count together', async () => {
    const app = new Hono().onError((error, c) => c.text(error.code, 500))
    expect(await (await limited({}, app).get()).text()).toBe('LIMIT_NO_ADDRESS')
    const { statuses } = limited({ address: (c) => c.req.header('ip') })
    expect(await statuses({ ip: '::1' }, { ip: '::2' }, {}, {})).toEqual([200, 429, 200, 429])
  })
})

test('limits on one store count apart, unless they have one name', async () => {
  const options = { store: memoryCounters(), max: 1, per: 60, key: () => 'ann' }
  const named = { ...options, name: 'mail' }
  const app = new Hono()
    .get('/posts/:id', rateLimit(options), ok)
    .get('/search', rateLimit(options), rateLimit({ ...options, per: '1h' }), ok)
    .get('/invite', rateLimit(named), ok)
    .get('/share', rateLimit(named), ok)
  const found = []
  for (const path of ['/posts/1', '/posts/2', '/search', '/invite', '/share']) {
    found.push((await app.request(path)).status)
  }
  expect(found).toEqual([200, 429, 200, 200, 429])
  await createLimiter(named).reset('ann')
  expect((await app.request('/share')).status).toBe(200)
})

test('a request can cost more than one', async () => {
  const { statuses } = limited({ key: () => 1, max: 5, cost: (c) => Number(c.req.header('n')) })
  expect(await statuses({ n: '3' }, { n: '3' }, { n: '2' })).toEqual([200, 429, 200])
})

describe.each([
  ['fails', () => Promise.reject(new Error('down'))],
  ['hangs', () => new Promise(() => {})],
])('a store that %s', (_, add) => {
  const down = { store: { ...memoryCounters(), add }, key: byUser, timeout: '10ms' }

  test.each([
    [undefined, 200, null],
    ['refuse', 503, '5'],
  ])('with onOutage %s gives %i, and one line in the log', async (onOutage, ...expected) => {
    const { app, logs } = appWith('accesslogs = false')
    const written = vi.spyOn(console, 'log').mockImplementation(() => {})
    onTestFinished(() => written.mockRestore())
    for (const each of [app, new Hono()]) {
      const { status, headers } = await limited({ ...down, onOutage }, each).get()
      expect([status, headers.get('retry-after')]).toEqual(expected)
    }
    expect([logs, written.mock.calls.length]).toMatchObject([[{ level: 'error' }], 1])
  })

  test('has the same outcomes in a direct call', async () => {
    const options = { ...down, name: 'direct', max: 5, per: 60, log: recordingLog().log }
    expect((await createLimiter(options).take('ann')).allowed).toBe(true)
    await expect(
      createLimiter({ ...options, onOutage: 'refuse' }).take('ann'),
    ).rejects.toMatchObject({
      code: 'LIMIT_STORE_FAILED',
    })
  })
})

test('KV is refused by name', () => {
  const binding = { get() {}, put() {}, delete() {} }
  const errors = [kvCache(binding), kvStore(binding), binding].map((store) =>
    thrownBy(() => rateLimit({ store, max: 1, per: 60 })),
  )
  expect(errors.map(({ code }) => code)).toEqual(Array(3).fill('LIMIT_STORE'))
  expect(errors[0].message).toMatch(/^The kv store has no atomic counters/)
  expect(errors[2].message).toContain('Workers KV')
})

test.each([
  [{ max: 0 }, 'max must be a whole number from 1 to 100000000, not 0.'],
  [{ max: 1.5 }, 'not 1.5'],
  [{ max: '10' }, 'not "10"'],
  [{ per: undefined }, 'per must be'],
  [{ per: '1 fortnight' }, 'per must be'],
  [{ onOutage: 'deny' }, 'onOutage must be "allow" or "refuse"'],
  [{ key: 'ip' }, 'key must be a function'],
])('%o is refused', (wrong, message) => {
  const error = thrownBy(() => rateLimit({ store: memoryCounters(), max: 1, per: 60, ...wrong }))
  expect([error.code, error.message]).toEqual(['LIMIT_OPTION', expect.stringContaining(message)])
})

test.each([[undefined], [{ id: 1 }], ['ann', 0], ['ann', -1], ['ann', 6], ['ann', Number.NaN]])(
  'take(%j, %j) is refused, and is no outage',
  async (...call) => {
    const limiter = createLimiter({ name: 'direct', max: 5, per: 60, store: memoryCounters() })
    await expect(limiter.take(...call)).rejects.toMatchObject({ code: 'LIMIT_OPTION' })
  },
)
