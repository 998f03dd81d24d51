import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { createCache } from 'skep/cache'
import { sqlCache } from 'skep/cache/sql'
import { rateLimit } from 'skep/limit'
import { sqlCounters } from 'skep/limit/sql'
import { serve } from 'skep/node'
import { defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { freshDatabase } from 'skep/testing'
import { expect, onTestFinished, test, vi } from 'vitest'
import { thrownBy } from '../support/apps.ts'

/** A database in memory, and each statement that its driver is given alone. */
function setUp() {
  const client = createClient({ url: ':memory:' })
  const driver = libsql(client)
  const execute = vi.spyOn(driver, 'execute')
  const batch = vi.spyOn(driver, 'batch')
  const sent = () => execute.mock.calls.map(([, statement]) => statement)
  const count = async (table) => (await client.execute(`SELECT count(*) FROM ${table}`)).rows[0][0]
  return { client, driver, execute, batch, sent, count }
}

const limitedApp = (driver) =>
  new Hono()
    .use(rateLimit({ max: 2, per: 60, key: () => 'ann', store: sqlCounters(driver) }))
    .get('/', (c) => c.text('ok'))

test('a request is one statement, whether it is allowed or refused', async () => {
  const { driver, execute, batch, sent } = setUp()
  const app = limitedApp(driver)
  await app.request('/')
  await vi.waitFor(() => expect(sent().at(-1).sql).toMatch(/^DELETE/))
  execute.mockClear()
  batch.mockClear()
  expect([(await app.request('/')).status, (await app.request('/')).status]).toEqual([200, 429])
  expect([sent().length, batch.mock.calls.length]).toEqual([2, 0])
})

test('a server removes old counters with no request, more than one statement takes', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] })
  onTestFinished(() => vi.useRealTimers())
  const { client, driver, count } = setUp()
  const app = limitedApp(driver)
  await sqlCounters(driver).sweep()
  await client.execute({
    sql: `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 25000)
      INSERT INTO skep_limit SELECT i, 1, 1, ? + (i % 1000 = 0) * 3600000 FROM n`,
    args: [Date.now() + 1000],
  })
  const server = await serve(app, { port: 0, signals: false })
  onTestFinished(() => server.close())
  await vi.advanceTimersByTimeAsync(300_000)
  await vi.waitFor(async () => expect(await count('skep_limit')).toBe(25), 10_000)
})

test('no statement of the cache scans its table', async () => {
  const { client, driver, sent } = setUp()
  const cache = createCache(sqlCache(driver))
  await cache.getOrSet('key', { ttl: 60, tags: ['a', 'b'] }, () => 1)
  await cache.invalidate('a', 'b')
  const steps = []
  for (const { sql, values } of sent()) {
    const { rows } = await client.execute({ sql: `EXPLAIN QUERY PLAN ${sql}`, args: values })
    steps.push(...rows.map(({ detail }) => detail))
  }
  expect(steps.join()).toContain('skep_cache_expiry')
  expect(steps.filter((step) => step.startsWith('SCAN'))).toEqual([])
})

test("the ORM's rows can be cached, with their relations", async () => {
  const schema = defineSchema({
    User: { id: f.id(), name: f.string(40), secret: f.string(40).hidden() },
    Post: { id: f.id(), at: f.datetime(), author: f.foreignKey('User', { reverse: 'posts' }) },
  })
  const { driver } = setUp()
  const db = await freshDatabase(schema, driver)
  const { id } = await db.User.insert({ name: 'Ann', secret: 'x' })
  await db.Post.insert({ at: new Date(0), authorId: id })
  const cache = createCache(sqlCache(driver))
  const page = await cache.getOrSet('posts', { ttl: 60 }, () => db.Post.related('author').page(1))
  expect(JSON.stringify(page)).toContain('Ann')
  expect(await cache.get('posts')).toStrictEqual(page)
})

test("a table's name is checked", () => {
  const { driver } = setUp()
  expect(thrownBy(() => sqlCache(driver, { table: 'a;b' })).code).toBe('CACHE_OPTION')
  expect(thrownBy(() => sqlCounters(driver, { table: '' })).code).toBe('LIMIT_OPTION')
})
