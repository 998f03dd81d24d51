import { env } from 'cloudflare:workers'
import { sessionManager } from 'skep/session'
import { kvStore } from 'skep/session/kv'
import { afterEach, expect, test, vi } from 'vitest'
import { strict } from '../support/strict-kv.ts'
import { sessionApp } from './apps/app.ts'
import { conforms } from './conformance.ts'
import { visitor } from './visit.ts'

afterEach(() => vi.useRealTimers())

const shared = strict(env.KV)
conforms((prefix) => kvStore(shared, { prefix }))

test('a second write within a second waits and is kept', async () => {
  const kv = strict(env.KV)
  const visit = visitor(sessionApp({ store: kvStore(kv) }))
  await visit('/set?key=a')
  await visit('/set?key=b')
  expect([(await visit('/read')).body.keys, kv.refusals > 0]).toEqual([['a', 'b'], true])
})

test('a new id is never read before it is written, so no miss is cached for it', async () => {
  const kv = Object.assign(strict(env.KV), { lag: true })
  const visit = visitor(sessionApp({ store: kvStore(kv) }))
  await visit('/set?key=a')
  await visit('/login')
  expect((await visit('/read')).body).toEqual({ keys: ['a'], userId: 'ann' })
})

test('a miss that is only lag does not clear the cookie', async () => {
  const visit = visitor(sessionApp({ store: kvStore(env.KV) }))
  await visit('/login')
  const elsewhere = visitor(
    sessionApp({ store: kvStore({ ...strict(env.KV), get: async () => null }) }),
  )
  expect((await elsewhere('/read', { cookie: visit.cookie })).setCookie).toBeUndefined()
  expect((await visit('/read')).body.userId).toBe('ann')
})

test("a lifetime under KV's minimum is stored, and still ends on time", async () => {
  const manager = sessionManager({ store: kvStore(env.KV), maxAge: 20 })
  const { token } = await manager.start({ a: 1 })
  vi.useFakeTimers({ now: Date.now() + 10_000, toFake: ['Date'] })
  expect(await manager.exists(token)).toBe(true)
  vi.setSystemTime(Date.now() + 20_000)
  expect(await manager.exists(token)).toBe(false)
})

test('a key that stays busy is a 503', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout'] })
  const put = vi.fn(() => Promise.reject(new Error('KV PUT failed: 429 Too Many Requests')))
  const failure = sessionManager({ store: kvStore({ put }) })
    .start()
    .catch((error) => error)
  await vi.waitFor(() => expect(put).toHaveBeenCalled())
  await vi.advanceTimersByTimeAsync(6000)
  expect([(await failure).status, put.mock.calls.length]).toEqual([503, 5])
})
