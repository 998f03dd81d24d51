import { Hono } from 'hono'
import { memoryCache } from 'skep/cache'
import { health } from 'skep/health'
import { memoryCounters } from 'skep/limit'
import { cookieStore, memoryStore } from 'skep/session'
import { afterEach, expect, test, vi } from 'vitest'
import { appWith, thrownBy } from '../support/apps.ts'

afterEach(() => vi.useRealTimers())

function served(checks, options) {
  const { app, logs } = appWith('accesslogs = false')
  app.get('/health', health(checks, options))
  async function ask(headers) {
    const response = await app.request('/health', { headers })
    return [response.status, await response.json()]
  }
  return { ask, logs }
}

const ok = [200, { status: 'ok' }]
const failing = [503, { status: 'failing' }]
const down = () => Promise.reject(new Error('no route to db.internal'))

test('on plain Hono, working stores are healthy, and the answer is not to be cached', async () => {
  const checks = {
    sessions: memoryStore(),
    cookies: cookieStore({ secrets: ['a'.repeat(32)] }),
    cache: memoryCache(),
    counters: memoryCounters(),
  }
  const response = await new Hono().get('/', health(checks)).request('/')
  expect([response.status, await response.json()]).toEqual(ok)
  expect(response.headers.get('cache-control')).toBe('no-store')
})

test.each([
  ['a session store', { ...memoryStore(), read: down }],
  ['a cache store', { ...memoryCache(), read: down }],
  ['a counter store', { ...memoryCounters(), add: down }],
  ['a function', down],
  ['a function that gives false', () => false],
  ['a function that throws at once', () => JSON.parse('')],
])('a stranger learns only that something fails, and the log says what: %s', async (_, check) => {
  const { ask, logs } = served({ good: () => {}, bad: check })
  expect(await ask()).toEqual(failing)
  expect(logs).toMatchObject([{ message: 'A health check failed', check: 'bad' }])
})

test('a check that hangs fails at the time limit, and its signal aborts', async () => {
  let given
  const hang = (_, signal) => {
    given = signal
    return new Promise(() => {})
  }
  expect(await served({ hang }, { timeout: 0.02 }).ask()).toEqual(failing)
  expect(given.aborted).toBe(true)
})

test('an optional failure shows only in the details, which have no error', async () => {
  const details = (c) => c.req.header('x-key') === 'open'
  const { ask } = served({ good: () => {}, cache: down }, { optional: ['cache'], details })
  const ms = expect.any(Number)
  const checks = { good: { status: 'ok', ms }, cache: { status: 'failing', ms } }
  expect(await ask({ 'x-key': 'open' })).toEqual([200, { status: 'ok', checks }])
  expect(await ask()).toEqual(ok)
})

test.each([down, () => new Promise(() => {}), () => 'yes'])(
  'a details function that fails, hangs or is vague shows nothing: %#',
  async (details) => {
    expect(await served({}, { details, timeout: 0.02 }).ask()).toEqual(ok)
  },
)

test.each([true, false])('200 requests make one round of checks (passing: %s)', async (passes) => {
  const check = vi.fn(() => new Promise((resolve) => setTimeout(resolve, 30, passes)))
  const { ask, logs } = served({ check }, { timeout: 20, every: 60 })
  const answers = await Promise.all(Array.from({ length: 100 }, () => ask()))
  for (let count = 0; count < 100; count++) answers.push(await ask())
  expect(answers).toEqual(Array(200).fill(passes ? ok : failing))
  expect(check).toHaveBeenCalledOnce()
  expect(logs).toHaveLength(passes ? 0 : 1)
})

test('an old result is never served, even after the clock is set back', async () => {
  vi.useFakeTimers({ toFake: ['Date'] })
  let isUp = true
  const { ask } = served({ check: () => isUp })
  expect(await ask()).toEqual(ok)
  isUp = false
  vi.setSystemTime(Date.now() + 4999)
  expect(await ask()).toEqual(ok)
  vi.setSystemTime(Date.now() + 1)
  expect(await Promise.all([ask(), ask()])).toEqual([failing, failing])
  isUp = true
  vi.setSystemTime(Date.now() - 3_600_000)
  expect(await ask()).toEqual(ok)
})

test.each([
  [{ database: undefined }],
  [{ database: {} }],
  [[memoryStore()]],
  [{}, { optional: ['cache'] }],
  [{}, { timeout: 0 }],
  [{}, { every: 'often' }],
  [{}, { details: true }],
])('a bad option is refused: %#', (checks, options) => {
  expect(thrownBy(() => health(checks, options)).code).toBe('HEALTH_OPTION')
})
