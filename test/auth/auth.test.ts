import { scryptSync } from 'node:crypto'
import { createClient } from '@libsql/client'
import { createApp } from 'skep'
import { auth, authModels, hashPassword, normalizeUsername, verifyPassword } from 'skep/auth'
import { node } from 'skep/node'
import { database, defineSchema, f, scopeDatabase } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { cookieStore, memoryStore, sessionManager, sessions } from 'skep/session'
import { countQueries, freshDatabase, testClient } from 'skep/testing'
import { afterEach, describe, expect, test, vi } from 'vitest'

afterEach(() => vi.useRealTimers())

const User = {
  id: f.id(),
  email: f.string(40).unique(),
  hash: f.string().hidden().nullable(),
  admin: f.bool().default(false),
  banned: f.bool().default(false),
}
const schema = defineSchema({ ...authModels, User })
const fields = { model: 'User', username: 'email', passwordHash: 'hash' }
const cheap = { N: 16, r: 1, p: 1 }

async function setUp({ store = memoryStore(), transport, ...options } = {}) {
  const real = node({ env: {} })
  const host = {
    ...real,
    scrypt: vi.fn(real.scrypt),
    peerAddress: (c) => c.req.header('x-address'),
  }
  const driver = countQueries(libsql(createClient({ url: ':memory:' })))
  const db = await freshDatabase(schema, driver)
  await db.User.insertMany([
    { email: 'ann', hash: await hashPassword(host, 'right', cheap) },
    { email: 'bob', hash: await hashPassword(host, 'right', cheap), admin: true },
    { email: 'sso' },
  ])

  const instance = (more) =>
    createApp(host, { log: { sinks: [] } })
      .use(database(schema, driver))
      .use(sessions({ store, ...transport }))
      .use(
        auth(schema, {
          ...fields,
          cost: cheap,
          isActive: (user) => !user.banned,
          ...options,
          ...more,
        }),
      )
      .post('/login', async (c) => {
        const user = await c.var.auth.authenticate(c.req.query('email'), c.req.query('password'))
        if (user) await c.var.auth.login(user)
        return c.text(c.var.auth.nextUrl(), user ? 200 : 422)
      })
      .post('/logout', async (c) =>
        c.json((await c.var.auth.logout()) ?? (await c.var.auth.user()) ?? null),
      )
      .post('/password/:id', async (c) =>
        c.json((await c.var.auth.setPassword({ id: c.req.param('id') }, 'newer')) ?? null),
      )
      .post('/cart', async (c) => c.json((await c.var.session()).set('cart', 1) ?? null))
      .get('/cart', async (c) => c.json((await c.var.session()).get('cart') ?? null))
      .get('/me', async (c) =>
        c.json((await Promise.all([c.var.auth.user(), c.var.auth.user()]))[0] ?? null),
      )
      .use(
        '/as/:email',
        scopeDatabase(schema, (c) => ({ User: { email: c.req.param('email') } })),
      )
      .get('/as/:email', async (c) => c.json((await c.var.auth.user())?.email ?? null))
      .get('/open', (c) => c.text('open'))
      .all('/page', async (c) => c.json(await c.var.auth.guardPage((user) => user.admin)))
      .get('/api', async (c) => c.json(await c.var.auth.guardApi((user) => user.admin)))

  const app = instance()
  function visitor(address = '192.0.2.1', on = app) {
    const client = testClient(on, { headers: { 'x-address': address } })
    return Object.assign(client, {
      logIn: (email = 'ann', password = 'right', next = '') =>
        client.post(`/login?${new URLSearchParams({ email, password, next })}`),
      me: async () => (await client.get('/me')).json()?.email,
    })
  }
  return { db, driver, host, instance, visitor, store }
}

describe('passwords', () => {
  const host = node({ env: {} })

  test('are hashed with scrypt at the default cost, in a format that names it', async () => {
    const hash = await hashPassword(host, 'correct horse')
    const [, salt, key] = /^\$scrypt\$v=1\$ln=15,r=8,p=3\$(.{22})\$(.{43})$/.exec(hash)
    const expected = scryptSync('correct horse', Buffer.from(salt, 'base64'), 32, {
      N: 2 ** 15,
      r: 8,
      p: 3,
      maxmem: 2 ** 26,
    })
    expect(Buffer.from(key, 'base64')).toEqual(expected)
  })

  test('match however their letters were composed, and in no other way', async () => {
    const hash = await hashPassword(host, 'Zoe\u0308 １', cheap)
    const tries = ['Zoë 1', 'Zoe 1', 'zoë 1', 'Zoë 1 ', '']
    expect(
      await Promise.all(tries.map((password) => verifyPassword(host, password, hash))),
    ).toEqual([true, false, false, false, false])
  })

  test.each([null, '', 'right', `$scrypt$v=1$ln=30,r=8,p=1$${'A'.repeat(22)}$${'A'.repeat(43)}`])(
    'never match the hash %s',
    async (hash) => {
      expect(await verifyPassword(host, 'right', hash, cheap)).toBe(false)
    },
  )

  test('a cost or a length past the limits is refused', async () => {
    for (const cost of [
      { N: 2 ** 17, r: 8, p: 1 },
      { N: 2 ** 15, r: 8, p: 5 },
      { N: 1000, r: 8, p: 1 },
    ]) {
      await expect(hashPassword(host, 'x', cost)).rejects.toThrow('would not run on Workers')
    }
    for (const password of ['', 'x'.repeat(1025)]) {
      await expect(hashPassword(host, password)).rejects.toMatchObject({ status: 400 })
    }
  })

  test('are rehashed at login when the cost rises, never when it falls, and nobody is logged out', async () => {
    const { db, instance, visitor } = await setUp()
    const earlier = visitor()
    await earlier.logIn()
    for (const N of [64, 32]) {
      expect((await visitor('192.0.2.1', instance({ cost: { ...cheap, N } })).logIn()).status).toBe(
        200,
      )
      expect((await db.User.withHidden().get(1)).hash).toContain('ln=6,')
    }
    expect(await earlier.me()).toBe('ann')
  })
})

describe('logging in', () => {
  test("changes the session's id, keeps a visitor's data, and drops another user's", async () => {
    const client = (await setUp()).visitor()
    await client.post('/cart')
    const before = client.cookie('session')
    await client.logIn()
    expect(client.cookie('session')).not.toBe(before)
    expect([(await client.get('/cart')).json(), (await client.get('/me')).json()]).toEqual([
      1,
      { id: 1, email: 'ann', admin: false, banned: false },
    ])
    await client.logIn('bob')
    expect([(await client.get('/cart')).json(), await client.me()]).toEqual([null, 'bob'])
    expect([(await client.post('/logout')).json(), await client.me()]).toEqual([null, undefined])
  })

  test('the user is read only when asked for, and once', async () => {
    const { driver, visitor } = await setUp()
    const client = visitor()
    await client.logIn()
    expect([
      (await driver.count(() => client.get('/open'))).queries.length,
      (await driver.count(client.me)).queries.length,
    ]).toEqual([0, 1])
  })

  test('an unknown user and a wrong password get the same answer for the same work', async () => {
    const { driver, host, visitor } = await setUp()
    const outcomes = []
    for (const email of ['ann', 'nobody', 'sso']) {
      host.scrypt.mockClear()
      let status
      const { queries } = await driver.count(
        async () => ({ status } = await visitor().logIn(email, 'wrong')),
      )
      outcomes.push({ status, queries, costs: host.scrypt.mock.calls.map((call) => call[3]) })
    }
    expect(outcomes[0]).toMatchObject({ status: 422, costs: [cheap] })
    expect(outcomes.slice(1)).toEqual([outcomes[0], outcomes[0]])
    for (const email of ['x'.repeat(500), 'a\0b']) {
      expect((await visitor().logIn(email)).status).toBe(422)
    }
  })

  test('a user who is banned or deleted is logged out', async () => {
    const { db, visitor } = await setUp()
    const [ann, bob] = [visitor(), visitor()]
    await Promise.all([ann.logIn(), bob.logIn('bob')])
    await db.User.updateOne(1, { banned: true })
    await db.User.deleteOne(2)
    expect([await ann.me(), await bob.me(), (await ann.logIn()).status]).toEqual([
      undefined,
      undefined,
      422,
    ])
  })

  test('a user outside the scope of a page is a visitor there, and stays logged in', async () => {
    const ann = (await setUp()).visitor()
    await ann.logIn()
    const seenAs = async (email) => (await ann.get(`/as/${email}`)).json()
    expect([await seenAs('bob'), await seenAs('ann'), await ann.me()]).toEqual([null, 'ann', 'ann'])
  })

  test("a banned user's sessions all end once one is used, or when they are revoked", async () => {
    const { db, store, visitor } = await setUp()
    const [used, unused, bob] = [visitor(), visitor(), visitor()]
    await Promise.all([used.logIn(), unused.logIn(), bob.logIn('bob')])
    await db.User.filter({ id__in: [1, 2] }).update({ banned: true })
    expect(await used.me()).toBeUndefined()
    await sessionManager({ store }).revoke(2)
    await db.User.filter({ id__in: [1, 2] }).update({ banned: false })
    expect([await unused.me(), await bob.me()]).toEqual([undefined, undefined])
  })

  test('a banned user cannot be logged in without a password either', async () => {
    const { db, instance, visitor } = await setUp()
    await db.User.filter({ email: 'sso' }).update({ banned: true })
    const app = instance().post('/provider', async (c) =>
      c.json((await c.var.auth.login({ id: 3 })) ?? null),
    )
    const response = await visitor('192.0.2.1', app).post('/provider')
    expect([response.status, (await response.json()).code]).toEqual([403, 'AUTH_INACTIVE'])
    expect(response.headers.getSetCookie()).toEqual([])
  })

  test('again as the same user starts the absolute lifetime afresh', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const ann = (await setUp({ transport: { maxAge: 100, absoluteMaxAge: 100 } })).visitor()
    await ann.logIn()
    vi.setSystemTime(Date.now() + 90_000)
    await ann.logIn()
    vi.setSystemTime(Date.now() + 90_000)
    expect(await ann.me()).toBe('ann')
  })

  test('works over tokens', async () => {
    const client = (await setUp({ transport: { bearer: true } })).visitor()
    const token = (await client.logIn('bob')).headers.get('session-token')
    expect((await client.get('/api')).status).toBe(401)
    client.headers.set('authorization', `Bearer ${token}`)
    expect((await client.get('/api')).json().email).toBe('bob')
  })

  test.each([
    ['/posts/1?a=b#c', '/posts/1?a=b#c'],
    ['/é x', '/%C3%A9%20x'],
    ...[
      'https://other.example',
      '//other.example',
      '/\\other.example',
      '/\t/other.example',
      '/.//other.example',
      'javascript:1',
      'posts',
      '//',
    ].map((next) => [next, '/']),
  ])('next=%j leads to %s', async (next, url) => {
    expect((await (await setUp()).visitor().logIn('ann', 'right', next)).text).toBe(url)
  })
})

test('guards send a visitor to log in or give 401, and give a user without permission 403', async () => {
  const client = (await setUp()).visitor()
  const answers = async () => {
    const [page, form, api] = await Promise.all(
      [
        ['GET', '/page?a=1'],
        ['POST', '/page'],
        ['GET', '/api'],
      ].map(([method, path]) => client.request(path, { method, redirect: 'manual' })),
    )
    return [
      page.headers.get('location') ?? page.status,
      form.headers.get('location') ?? form.status,
      api.status,
    ]
  }
  expect(await answers()).toEqual(['/login?next=%2Fpage%3Fa%3D1', '/login', 401])
  await client.logIn('ann')
  expect(await answers()).toEqual([403, 403, 403])
  await client.logIn('bob')
  expect(await answers()).toEqual([200, 200, 200])
})

test.each([
  ['memory', () => memoryStore()],
  ['cookie', () => cookieStore({ secrets: ['s'.repeat(32)] })],
])("on the %s store, changing a password ends that user's other sessions", async (_, makeStore) => {
  const { visitor } = await setUp({ store: makeStore() })
  const [here, there, bob] = [visitor(), visitor(), visitor()]
  await Promise.all([here.logIn(), there.logIn(), bob.logIn('bob')])
  const copied = `session=${here.cookie('session')}`
  await here.post('/password/1')
  expect([await here.me(), await there.me(), await bob.me()]).toEqual(['ann', undefined, 'bob'])
  expect((await visitor().get('/me', { headers: { cookie: copied } })).json()).toBeNull()
  expect([(await there.logIn()).status, (await there.logIn('ann', 'newer')).status]).toEqual([
    422, 200,
  ])
  await bob.post('/password/1')
  expect([await here.me(), await bob.me()]).toEqual([undefined, 'bob'])
})

describe('names that look the same', () => {
  test.each([
    ['Zoe\u0301', 'Zo\u00e9'],
    ['a\ufff9nn', 'ann'],
    ['Zoe\u200b\u0301', 'Zo\u00e9'],
    ['\u202eedi\u00adtor\ufe0f\u3164\u{e0041}', 'editor'],
    ['\uff21nn', 'Ann'],
    [' Ann\u00a0\tLee\u2800', 'Ann Lee'],
    ['\u1112\u1161\u11ab', '\ud55c'],
  ])('%j is %j', (typed, name) => {
    expect([normalizeUsername(typed), normalizeUsername(name)]).toEqual([name, name])
  })

  test('log in to one account, and users stored in any spelling keep their own', async () => {
    const { db, host, visitor } = await setUp()
    const hash = await hashPassword(host, 'right', cheap)
    const stored = ['L\u00e9a', 'Rene\u0301', 'Zo\u00e9', 'Zoe\u0301', 'ann\ufe0f']
    await db.User.insertMany(stored.map((email) => ({ email, hash })))
    for (const [typed, expected] of [
      ...stored.map((name) => [name, name]),
      ['Le\u0301a', 'L\u00e9a'],
      ['Ren\u00e9', 'Rene\u0301'],
      ['b\u200bob', 'bob'],
    ]) {
      const client = visitor()
      await client.logIn(typed)
      expect(await client.me()).toBe(expected)
    }
  })

  test('are found by findUser, without hidden fields', async () => {
    const { instance, visitor } = await setUp()
    const app = instance().get('/find', async (c) =>
      c.json((await c.var.auth.findUser(c.req.query('name'))) ?? null),
    )
    const find = async (name) => (await visitor('192.0.2.1', app).get(`/find?name=${name}`)).json()
    expect(await find('ann\u200d')).toEqual({ id: 1, email: 'ann', admin: false, banned: false })
    expect(await find('anne')).toBeNull()
  })

  test('share one count of failures', async () => {
    const { visitor } = await setUp({ throttle: { perAccountAndAddress: 2 } })
    await visitor().logIn('a\u200bnn', 'wrong')
    await visitor().logIn('ann\ufe0f', 'wrong')
    expect((await visitor().logIn('an\u00adn')).status).toBe(429)
  })
})

describe('the throttle', () => {
  const throttle = { perAccountAndAddress: 2, perAccount: 4, perAddress: 3 }
  const statuses = async (attempts) => {
    const all = []
    for (const attempt of attempts) all.push((await attempt()).status)
    return all
  }

  test('stops one address guessing at one account, across instances, until the window has passed', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const { instance, visitor, db } = await setUp({ throttle })
    const guess =
      (password, email = 'ann') =>
      () =>
        visitor('192.0.2.1', instance()).logIn(email, password)
    expect(await statuses([guess('a'), guess('b', ' ANN'), guess('right')])).toEqual([
      422, 422, 429,
    ])
    expect((await visitor('192.0.2.2').logIn()).status).toBe(200)
    vi.setSystemTime(Date.now() + 600_000)
    expect((await guess('right')()).headers.get('retry-after')).toBe('300')
    vi.setSystemTime(Date.now() + 300_000)
    expect(
      await statuses([guess('right'), guess('a'), guess('right'), guess('a'), guess('right')]),
    ).toEqual([200, 422, 200, 422, 200])
    expect(await db.LoginAttempt.count()).toBe(0)
  })

  test('is not cleared by logging in to an account whose name looks the same', async () => {
    const { visitor, db, host } = await setUp({ throttle })
    await db.User.insert({ email: 'ANN', hash: await hashPassword(host, 'mine', cheap) })
    const guess = () => visitor().logIn('ann', 'x')
    const own = () => visitor().logIn('ANN', 'mine')
    expect(await statuses([guess, own, guess, guess])).toEqual([422, 200, 422, 429])
  })

  test('stops many addresses at one account, known or not, and one IPv6 network at many accounts', async () => {
    const { visitor } = await setUp({ throttle })
    for (const email of ['ann', 'nobody']) {
      expect(
        await statuses([1, 2, 3, 4, 5].map((n) => () => visitor(`192.0.2.${n}`).logIn(email, 'x'))),
      ).toEqual([422, 422, 422, 422, 429])
    }
    const network = [
      '2001:db8::1',
      '2001:DB8:0:0:5::',
      '2001:db8::ffff:2',
      '2001:db8::3',
      '2001:db8:0:1::1',
    ]
    expect(
      await statuses(network.map((address) => () => visitor(address).logIn(address, 'x'))),
    ).toEqual([422, 422, 422, 429, 422])
  })

  test('checks no more guesses than its limit when they are sent together', async () => {
    const { host, visitor } = await setUp({ throttle })
    host.scrypt.mockClear()
    const answers = await Promise.all(
      Array.from({ length: 20 }, (_, n) => visitor().logIn('ann', `${n}`)),
    )
    expect(host.scrypt).toHaveBeenCalledTimes(2)
    expect(answers.filter(({ status }) => status === 429)).toHaveLength(18)
  })

  test('lets in every right password that is sent together, with one failure left too', async () => {
    const { db, visitor } = await setUp({ throttle })
    await visitor().logIn('ann', 'wrong')
    const answers = await Promise.all(Array.from({ length: 10 }, () => visitor().logIn()))
    expect(answers.map(({ status }) => status)).toEqual(Array(10).fill(200))
    expect(await db.LoginAttempt.count()).toBe(0)
  })

  test('does not count an attempt that ends in an error', async () => {
    const { host, visitor } = await setUp({ throttle })
    host.scrypt.mockRejectedValueOnce(new Error('a')).mockRejectedValueOnce(new Error('b'))
    expect(await statuses([1, 2, 3].map(() => () => visitor().logIn()))).toEqual([500, 500, 200])
  })

  test('counts an attempt that never ends as failed, after a minute', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    const { host, visitor } = await setUp({ throttle: { perAccountAndAddress: 1 } })
    await new Promise((started) => {
      host.scrypt.mockImplementationOnce(() => new Promise(() => started()))
      visitor().logIn()
    })
    vi.setSystemTime(Date.now() + 61_000)
    expect((await visitor().logIn()).headers.get('retry-after')).toBe('839')
  })
})

test.each([
  [{ ...authModels, User }, { model: 'Usr' }, 'no model "Usr". Did you mean "User"?'],
  [{ User }, {}, 'Add ...authModels'],
  [{ ...authModels, User: { ...User, email: f.string() } }, {}, 'User.email must be unique'],
  [{ ...authModels, User: { ...User, hash: f.string() } }, {}, 'User.hash must be hidden'],
  [{ ...authModels, User }, { throttle: { perAccount: 0 } }, 'throttle.perAccount must be'],
])('set-up %# is refused at once', (models, options, message) => {
  expect(() => auth(defineSchema(models), { ...fields, ...options })).toThrow(message)
})
