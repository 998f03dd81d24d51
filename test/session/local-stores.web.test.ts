import { cookieStore, memoryStore, sessionManager } from 'skep/session'
import { sessionStoreChecks } from 'skep/testing'
import { describe, expect, test } from 'vitest'
import { secret, sessionApp } from './apps/app.ts'
import { conforms } from './conformance.ts'
import { visitor } from './visit.ts'

describe('the cookie store', () => {
  conforms(() => cookieStore({ secrets: [secret] }))

  const appOn = (secrets, options) => sessionApp({ store: cookieStore({ secrets }), ...options })
  const newer = 'another secret that is long enough to use'

  test.each([[[]], [[undefined]], [['short']], [[secret, '']], [undefined], [secret]])(
    'refuses the secrets %j',
    (secrets) => {
      expect(() => cookieStore({ secrets })).toThrow('needs secrets of 32 characters or more')
    },
  )

  test('hides the data, and opens no tampered, truncated or foreign cookie', async () => {
    const visit = visitor(appOn([secret]))
    await visit('/set?key=plainly')
    const { cookie } = visit
    expect(atob(cookie.slice(10).replaceAll('-', '+').replaceAll('_', '/'))).not.toContain(
      'plainly',
    )
    const [otherSite, otherName] = [
      visitor(appOn([newer])),
      visitor(appOn([secret], { cookie: { name: 'admin' } })),
    ]
    await Promise.all([otherSite('/set?key=a'), otherName('/set?key=a')])
    const flipped = [11, 40, cookie.length - 3].map(
      (at) => cookie.slice(0, at) + (cookie[at] === 'A' ? 'B' : 'A') + cookie.slice(at + 1),
    )
    const cut = [8, 10, 30, cookie.length - 1].map((length) => cookie.slice(0, length))
    for (const bad of [
      ...flipped,
      ...cut,
      'session=%zz"',
      otherSite.cookie,
      otherName.cookie.replace('admin', 'session'),
    ]) {
      expect(await visit('/read', { cookie: bad })).toMatchObject({
        status: 200,
        body: { keys: [] },
      })
    }
    expect((await visit('/read', { cookie: `session=stale; ${cookie}` })).body.keys).toEqual([
      'plainly',
    ])
  })

  test('opens a cookie under an older secret, and seals it again under the first', async () => {
    const before = visitor(appOn([secret]))
    await before('/set?key=a')
    const during = visitor(appOn([newer, secret]))
    expect((await during('/read', { cookie: before.cookie })).body.keys).toEqual(['a'])
    expect((await visitor(appOn([newer]))('/read', { cookie: during.cookie })).body.keys).toEqual([
      'a',
    ])
  })

  test('refuses what would not fit, keeping the old session, and all that it takes fits a browser', async () => {
    const app = appOn([secret], { cookie: { name: 'n'.repeat(64) } }).onError((error, c) =>
      c.text(error.message, 500),
    )
    const visit = visitor(app, 'https://example.com')
    await visit('/login')
    const refused = await visit(`/set?key=a&value=${'x'.repeat(5000)}`)
    expect(refused).toMatchObject({
      setCookie: undefined,
      body: expect.stringContaining('With "a" the session would take'),
    })
    expect((await visit(`/set?key=a&value=${'é'.repeat(1365)}`)).status).toBe(200)
    expect([visit.cookie.length > 3800, visit.cookie.length <= 4096]).toEqual([true, true])
    expect((await visit('/read')).body).toEqual({ keys: ['a'], userId: 'ann' })
  })

  test('says that it cannot count, list or revoke', async () => {
    const manager = sessionManager({ store: cookieStore({ secrets: [secret] }) })
    for (const call of [manager.count(), manager.list(), manager.revoke(1), manager.destroy('x')]) {
      await expect(call).rejects.toMatchObject({ code: 'SESSION_UNSUPPORTED' })
    }
  })
})

describe('the memory store', () => {
  conforms(() => memoryStore())

  test.each([[{ maxSessions: 2 }], [{ maxBytes: 5000 }]])(
    'with %j drops the session that was used longest ago',
    async (bounds) => {
      const manager = sessionManager({ store: memoryStore(bounds) })
      const start = () => manager.start({ text: 'x'.repeat(1000) })
      const [first, second] = [await start(), await start()]
      await manager.open(first.token)
      const third = await start()
      expect(
        await Promise.all([first, second, third].map(({ token }) => manager.exists(token))),
      ).toEqual([true, false, true])
    },
  )
})

test('the checks catch a store that saves whole records', async () => {
  const careless = () => {
    const store = memoryStore()
    const patch = (handle, { values }, seen) =>
      store.create(handle, { ...seen, values: { ...seen.values, ...values } }).then(() => true)
    return { ...store, patch }
  }
  const parallel = sessionStoreChecks(careless).find(({ name }) => name.includes('20 parallel'))
  await expect(parallel.run()).rejects.toThrow('How many keys were kept: expected 20, got 1')
})
