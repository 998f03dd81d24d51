import { parseConfig } from 'skep/config'
import { serve } from 'skep/node'
import { memoryStore, sessionManager, sessionOptions, sessions } from 'skep/session'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { appWith } from '../support/apps.ts'

beforeEach(() => vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] }))
afterEach(() => vi.useRealTimers())

function setUp() {
  const store = memoryStore()
  vi.spyOn(store, 'sweep')
  const config = parseConfig('sessionconfig = {"gclifetime":60}')
  const { app, logs } = appWith('accesslogs = false')
  app
    .use(sessions(sessionOptions(config, { memory: () => store })))
    .get('/plain', (c) => c.text('plain'))
    .get('/', async (c) => c.json((await c.var.session()).keys()))
  return { app, logs, store }
}

test('gclifetime makes a server remove expired sessions, with no request, until it closes', async () => {
  const { app, store } = setUp()
  const { handle } = await sessionManager({ store, maxAge: 30 }).start()
  const server = await serve(app, { port: 0, signals: false })
  await vi.advanceTimersByTimeAsync(60_000)
  expect(await store.read(handle)).toBeUndefined()
  await server.close()
  await vi.advanceTimersByTimeAsync(600_000)
  expect(store.sweep).toHaveBeenCalledTimes(1)
})

test('without a server, requests that use a session sweep once in each interval', async () => {
  const { app, store } = setUp()
  const sweepsAfter = async (seconds, path) => {
    vi.advanceTimersByTime(seconds * 1000)
    await app.request(path)
    return store.sweep.mock.calls.length
  }
  expect(await sweepsAfter(0, '/plain')).toBe(0)
  expect(await sweepsAfter(0, '/')).toBe(1)
  expect(await sweepsAfter(59, '/')).toBe(1)
  expect(await sweepsAfter(1, '/')).toBe(2)
})

test('a sweep that fails is logged, and its request is answered', async () => {
  const { app, logs, store } = setUp()
  store.sweep.mockRejectedValue(new Error('down'))
  expect((await app.request('/')).status).toBe(200)
  await vi.waitFor(() => expect(logs).toMatchObject([{ level: 'warn' }]))
})
