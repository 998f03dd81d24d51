import { runJob, schedule } from 'skep'
import { cookieStore, memoryStore, sessionManager, sessions } from 'skep/session'
import { expect, onTestFinished, test, vi } from 'vitest'
import { appWith } from '../support/apps.ts'

test('a listed handle opens and destroys through the manager, and is no token', async () => {
  const manager = sessionManager({ store: memoryStore() })
  const { token } = await manager.start({ device: 'phone' }, { userId: 7 })
  const [{ handle, userId }] = (await manager.list({ userId: 7 })).sessions
  expect([userId, await manager.open(handle), await manager.destroy(handle)]).toEqual([
    '7',
    undefined,
    false,
  ])
  const listed = await manager.openHandle(handle)
  listed.set('device', 'tablet')
  await listed.save()
  expect((await manager.open(token)).get('device')).toBe('tablet')
  expect([
    await manager.destroyHandle('../x'),
    await manager.destroyHandle(handle),
    await manager.exists(token),
  ]).toEqual([false, true, false])
})

test("a missing user id never means everyone's sessions", async () => {
  const manager = sessionManager({ store: memoryStore() })
  await manager.start({}, { userId: 1 })
  await expect(manager.revoke(undefined)).rejects.toThrow('userId has no value')
  await expect(manager.list({ userId: undefined })).rejects.toThrow('userId has no value')
  await expect(manager.list({ limit: 1001 })).rejects.toThrow('from 1 to 1000')
  expect(await manager.count()).toBe(1)
})

test('extend keeps the id, and a periodic job sweeps what has expired', async () => {
  vi.useFakeTimers({ now: 0, toFake: ['Date'] })
  onTestFinished(() => vi.useRealTimers())
  const options = { store: memoryStore(), maxAge: 100 }
  const manager = sessionManager(options)
  const [kept] = [await manager.start(), await manager.start()]
  const { id } = kept
  vi.setSystemTime(5000)
  await kept.extend()
  expect([kept.id, kept.expiresAt]).toEqual([id, new Date(105_000)])

  vi.setSystemTime(101_000)
  const app = appWith().app.use(sessions(options))
  let swept
  schedule(app, 'sessions', '0 * * * *', async (c) => {
    swept = await c.var.sessionManager.sweep()
  })
  await runJob(app, 'sessions')
  expect([swept, await manager.exists(id)]).toEqual([1, true])
})

const sealed = () => cookieStore({ secrets: ['s'.repeat(32)] })

test('a manager with the options of the middleware makes tokens that it accepts', async () => {
  const options = { store: sealed(), cookie: { name: 'sid' } }
  const { token } = await sessionManager(options).start({ a: 1 })
  const { app } = appWith()
  app.use(sessions(options)).get('/', async (c) => c.json((await c.var.session()).get('a') ?? null))
  expect(await (await app.request('/', { headers: { cookie: `sid=${token}` } })).json()).toBe(1)
})

test.each(['a', 'ab', 'abc'])(
  'no other last character opens a sealed token that holds %s',
  async (value) => {
    const manager = sessionManager({ store: sealed() })
    const { token } = await manager.start({ value })
    const opening = []
    for (const last of 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_') {
      if (await manager.exists(token.slice(0, -1) + last)) opening.push(last)
    }
    expect(opening).toEqual([token.at(-1)])
  },
)

test("a session's size follows each change, save and destroy, up to the last byte", async () => {
  const session = await sessionManager({ store: memoryStore() }).start()
  const room = 256 * 1024 - '["v:a","\\"\\""]'.length
  const empty = [() => session.delete('b'), () => session.flush(), () => session.destroy()]
  for (const clear of empty) {
    session.delete('a')
    session.set('b', 'é'.repeat(1000))
    await session.save()
    expect(() => session.set('a', 'x'.repeat(room - 2000))).toThrow('would take')
    await clear()
    session.set('a', 'y'.repeat(room))
    session.set('a', 'x'.repeat(room))
    expect(() => session.set('a', 'x'.repeat(room + 1))).toThrow('would take 262145 bytes')
  }
})
