import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { syncdb } from 'skep/migrate'
import { connect, database, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { failure, fresh } from './conformance/world.ts'

const schema = defineSchema({ Mark: { id: f.id() } })
const after = (ms, answer?) => new Promise((resolve) => setTimeout(resolve, ms, answer))
const never = () => new Promise(() => {})

let real
beforeEach(async () => {
  real = libsql(createClient({ url: ':memory:' }))
  await fresh(real, schema)
  vi.useFakeTimers()
})
afterEach(() => vi.useRealTimers())

/** Lets the clock run until nothing is waiting. */
const settled = (work) => Promise.all([work, vi.runAllTimersAsync()]).then(([answer]) => answer)

/** The real driver, with `before` ahead of each call, and its clients made on demand. */
function disturbed(before, open = () => ({})) {
  const seen = { calls: 0, clients: [] }
  const through = (send) => async (client, given) => {
    await before(++seen.calls, client)
    return send(real.open(), given)
  }
  const lifetime = {
    open: async () => seen.clients[seen.clients.push(await open()) - 1],
    close: (client) => Object.assign(client, { closed: true }),
  }
  return {
    seen,
    driver: { ...real, ...lifetime, execute: through(real.execute), batch: through(real.batch) },
  }
}

const failing = (message, fields?) => () =>
  Promise.reject(Object.assign(new Error(message), fields))

const [unavailable, failed] = ['DATABASE_UNAVAILABLE', 'DATABASE_ERROR']
const vitess = (code, text) =>
  `target: app.-.primary: vttablet: rpc error: code = ${code} desc = ${text}`

test.each([
  ['D1_ERROR: Network connection lost.', 3, unavailable],
  ['D1_ERROR: D1 DB reset because its code was updated.', 3, unavailable],
  [
    'D1_ERROR: Internal error while starting up D1 DB storage caused object to be reset.',
    3,
    unavailable,
  ],
  ['D1_ERROR: Cannot resolve D1 DB due to transient issue on remote node.', 3, unavailable],
  ['D1_ERROR: D1 DB is overloaded. Too many requests queued.', 1, unavailable],
  ['D1_ERROR: D1 DB exceeded its CPU time limit and was reset.', 1, unavailable],
  ['D1_ERROR: Replica disconnected from primary.', 1, unavailable],
  [vitess('ResourceExhausted', 'transaction pool connection limit exceeded'), 1, unavailable],
  [vitess('ResourceExhausted', 'grpc: received message larger than max'), 1, failed],
  [vitess('Unavailable', 'primary is not serving'), 3, unavailable],
  ['Failed to acquire a connection from the pool.', 1, unavailable, { code: '58000' }],
  ['sorry, too many clients already', 1, unavailable, { code: '53300' }],
  ['Server error (HTTP status 429): slow down', 1, unavailable],
  ['Server error (HTTP status 503): try later', 3, unavailable],
  ['Server error (HTTP status 507): response is too large', 1, failed],
  ['invalid input syntax for type integer: "connection lost"', 1, failed],
])('after "%s" a read is sent %i times, and a write or raw SQL once', async (...row) => {
  const [message, tries, code, fields] = row
  const { seen, driver } = disturbed(failing(message, fields))
  const db = connect(schema, driver)
  const error = await settled(failure(db.Mark.count()))
  expect([seen.calls, error.code]).toEqual([tries, code])
  for (const write of [db.Mark.insert({}), db.sql`SELECT 1`.all()].map(failure)) {
    await settled(write)
  }
  expect(seen.calls).toBe(tries + 2)
})

test('reads that share a batch are not sent one by one to an overloaded database', async () => {
  const { seen, driver } = disturbed(failing('D1_ERROR: D1 DB is overloaded.'))
  const db = connect(schema, driver)
  const errors = await settled(Promise.all([1, 2, 3].map((id) => failure(db.Mark.get(id)))))
  expect([seen.calls, ...errors.map(({ status }) => status)]).toEqual([1, 503, 503, 503])
})

test('a write is tried a bounded number of times after a deadlock, unless it may commit', async () => {
  const { seen, driver } = disturbed(failing('deadlock detected', { code: '40P01' }))
  const db = connect(schema, driver)
  expect((await settled(failure(db.Mark.insert({})))).code).toBe('DATABASE_DEADLOCK')
  expect(seen.calls).toBe(13)
  await settled(failure(db.batch((b) => [b.Mark.insert({}), b.sql`DROP TABLE mark`.execute()])))
  expect(seen.calls).toBe(14)
})

test('a request whose connection is lost reads on with a new one, and closes both', async () => {
  const { seen, driver } = disturbed(
    (call) => call === 2 && failing('read ECONNRESET', { code: 'ECONNRESET' })(),
  )
  const app = new Hono().use(database(schema, driver)).get('/', async (c) => {
    const count = () => c.var.db.Mark.count()
    return c.json([await count(), await count(), await count()])
  })
  expect(await (await settled(app.request('/'))).json()).toEqual([0, 0, 0])
  expect(seen.clients).toEqual([{ closed: true }, { closed: true }])
})

test('reads that hang together fail together after 30 s, and their client is closed', async () => {
  const { seen, driver } = disturbed(never)
  const db = connect(schema, driver)
  const start = Date.now()
  const errors = await settled(Promise.all([db.Mark.count(), db.Mark.all()].map(failure)))
  expect([errors.map(({ code }) => code), Date.now() - start]).toEqual([
    ['DATABASE_TIMEOUT', 'DATABASE_TIMEOUT'],
    30_000,
  ])
  expect(seen).toEqual({ calls: 1, clients: [{ closed: true }] })
})

test('a client that opens too late is closed unused', async () => {
  const { seen, driver } = disturbed(Boolean, () => after(3000, {}))
  const app = new Hono()
    .use(database(schema, driver, { timeout: 2 }))
    .get('/', (c) => c.var.db.Mark.insert({}))
  expect((await settled(app.request('/'))).status).toBe(503)
  expect(seen).toEqual({ calls: 0, clients: [{ closed: true }] })
})

test('a transaction that begins too late is rolled back, and its function never runs', async () => {
  const body = vi.fn()
  const late = { ...real, begin: (client) => after(3000).then(() => real.begin(client)) }
  expect(
    (await settled(failure(connect(schema, late, { timeout: 2 }).transaction(body)))).code,
  ).toBe('DATABASE_TIMEOUT')
  expect([body.mock.calls, await connect(schema, real).Mark.insert({})]).toEqual([[], { id: 1 }])
})

test('changes to tables may outlast the limit', async () => {
  const db = connect(
    defineSchema({ Slow: { id: f.id() } }),
    disturbed(() => after(3_600_000)).driver,
  )
  await settled(syncdb(db))
  expect((await settled(failure(db.Slow.count()))).code).toBe('DATABASE_TIMEOUT')
})

test('a client that cannot be opened is reported without its URL, in dev mode too', async () => {
  const url = 'postgres://ann:hunter2@db.test/main'
  const { driver } = disturbed(
    Boolean,
    failing(`Cannot use ${url}`, { input: url, cause: new Error(url) }),
  )
  const error = await failure(connect(schema, driver, { logValues: true }).Mark.count())
  expect([error.message, Object.keys(error.cause)]).toEqual([
    'The database failed: Cannot use postgres://ann:[redacted]@db.test/main',
    ['name'],
  ])
})

test.each([0, -1, Number.NaN, Number.POSITIVE_INFINITY, null])(
  'refuses the timeout %s',
  (timeout) => {
    expect(() => connect(schema, real, { timeout })).toThrow('timeout')
  },
)
