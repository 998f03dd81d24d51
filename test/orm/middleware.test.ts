import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { stream } from 'hono/streaming'
import { parseConfig } from 'skep/config'
import { connect, database, defineSchema, dynamic, f, scopeDatabase } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest'
import { failure, fresh, recording } from './conformance/world.ts'

const schema = defineSchema({ Note: { id: f.id(), text: f.string(5).unique() } })
const folder = mkdtempSync(join(tmpdir(), 'skep-orm-'))
const open = (name = 'main') => createClient({ url: `file:${join(folder, name)}.db` })

beforeAll(async () => {
  for (const name of ['main', 'other']) {
    await (
      await fresh(
        libsql(() => open(name)),
        schema,
      )
    ).Note.insert({ text: name })
  }
})
afterEach(() => vi.useRealTimers())
afterAll(() => rmSync(folder, { recursive: true }))

function onDemand(name?) {
  const clients = []
  const driver = libsql(async () => clients[clients.push(open(name)) - 1])
  const allClosed = (length) =>
    vi.waitFor(() => expect(clients.map(({ closed }) => closed)).toEqual(Array(length).fill(true)))
  return { clients, driver, allClosed }
}

test('answers 404, 409 and 422 on a plain Hono app, without telling internals', async () => {
  const app = new Hono()
    .use(database(schema, libsql(open())))
    .get('/:id', async (c) => c.json(await c.var.db.Note.get(Number(c.req.param('id')))))
    .post('/:text', async (c) => c.json(await c.var.db.Note.insert(c.req.param())))
  expect(await (await app.request('/1')).json()).toEqual({ id: 1, text: 'main' })
  expect(await (await app.request('/2')).json()).toEqual({
    status: 404,
    title: 'Not Found',
    code: 'NO_ROW',
  })
  const post = async (path) => (await app.request(path, { method: 'POST' })).status
  expect([await post('/main'), await post('/too-long')]).toEqual([409, 422])
})

test('opens one client for a request that queries, none for one that does not, and closes it', async () => {
  const { clients, driver, allClosed } = onDemand()
  const app = new Hono()
    .use(database(schema, driver))
    .get('/idle', (c) => c.text(''))
    .get('/:id', async (c) =>
      c.json([await c.var.db.Note.count(), await c.var.db.Note.get(Number(c.req.param('id')))]),
    )
  await app.request('/idle')
  expect(clients).toEqual([])
  const responses = await Promise.all(['/1', '/1', '/9'].map((path) => app.request(path)))
  expect(responses.map(({ status }) => status)).toEqual([200, 200, 404])
  await allClosed(3)
})

test('still serves a response that streams, and work that outlives its request', async () => {
  const { driver, allClosed } = onDemand()
  let late
  const app = new Hono().use(database(schema, driver)).get('/', (c) => {
    const pause = () => new Promise((resolve) => setTimeout(resolve, 5))
    late = c.var.db.transaction((tx) => pause().then(() => tx.Note.count()))
    return stream(c, async (out) => {
      await late
      for await (const { text } of c.var.db.Note) await out.write(text)
    })
  })
  expect([await (await app.request('/')).text(), await late]).toEqual(['main', 1])
  await allClosed(2)
})

test('makes and closes a client for each call outside a request', async () => {
  const { driver, allClosed } = onDemand()
  const db = connect(schema, driver)
  await db.Note.count()
  await db.transaction(async (tx) => [await tx.Note.count(), await tx.Note.all()])
  await allClosed(2)
})

test('tries again after a client could not be opened', async () => {
  let attempts = 0
  const driver = libsql(() => (attempts++ ? open() : Promise.reject(new Error('Down.'))))
  const app = new Hono()
    .use(database(schema, driver))
    .get('/', async (c) =>
      c.json([(await failure(c.var.db.Note.count())).code, await c.var.db.Note.count()]),
    )
  expect(await (await app.request('/')).json()).toEqual(['DATABASE_ERROR', 1])
})

test('never batches the reads of two requests together', async () => {
  const { driver, trips } = recording(libsql(open()))
  const app = new Hono()
    .use(database(schema, driver))
    .get('/', async (c) => c.json(await Promise.all([c.var.db.Note.count(), c.var.db.Note.all()])))
  await Promise.all([app.request('/'), app.request('/')])
  expect(trips.map(({ length }) => length)).toEqual([2, 2])
})

test('reaches named databases, their drivers and their clients', async () => {
  const other = onDemand('other')
  const app = new Hono()
    .use(database(schema, libsql(open()), { databases: { other: other.driver } }))
    .get('/', async (c) => {
      const db = c.var.db.using('other')
      const texts = [
        await db.Note.valuesFlat('text'),
        await db.using('default').model('Note').valuesFlat('text'),
      ]
      expect(() => db.using('othr')).toThrow('Did you mean "other"?')
      expect(() => db.model('Notes')).toThrow('Did you mean "Note"?')
      return c.json([
        texts,
        db.driver.name,
        db.driver.dialect.name,
        await db.withClient((client) => client === other.clients[0]),
      ])
    })
  expect(await (await app.request('/')).json()).toEqual([
    [['other'], ['main']],
    'libsql',
    'sqlite',
    true,
  ])
  await other.allClosed(1)
})

test.each([
  [true, ['main', 1001]],
  [false, undefined],
])('logs to the request, with values only in dev mode (%s)', async (dev, values) => {
  const lines = []
  const app = new Hono()
    .use((c, next) => {
      c.set('config', parseConfig(`runmode = ${dev ? 'dev' : 'prod'}`))
      c.set('log', { enabled: () => true, debug: (_, fields) => lines.push(fields) })
      return next()
    })
    .use(database(schema, libsql(open())))
    .get('/', async (c) => c.json(await c.var.db.Note.filter({ text: 'main' }).all()))
  await app.request('/')
  expect(lines.map((line) => [line.rows, line.values])).toEqual([[1, values]])
})

test('refuses wrong options at once', () => {
  expect(() => connect(schema, open())).toThrow('needs a driver')
  expect(() => database(schema, libsql(open()), { rowLimit: 0 })).toThrow('rowLimit')
  expect(() => connect(schema, libsql(open()), { timeZone: 'Mars' })).toThrow('not a time zone')
})

test('fails rather than hangs when a transaction waits for the outer db', async () => {
  vi.useFakeTimers()
  const db = connect(schema, libsql(open()))
  const stuck = failure(db.transaction(() => db.Note.insert({ text: 'new' })))
  await vi.advanceTimersByTimeAsync(10_000)
  expect((await stuck).code).toBe('DATABASE_BUSY')
  expect(await db.Note.filter({ text: 'new' }).delete()).toBe(0)
})

test('a write that goes by key alone refuses to follow a filter, which would look like a check', async () => {
  const linked = defineSchema({
    Post: { id: f.id(), tags: f.manyToMany('Tag', { reverse: 'posts' }) },
    Tag: { id: f.id() },
  })
  const own = connect(linked, libsql(open())).Post.filter({ id: 1 })
  expect(() => own.m2m(2, 'tags')).toThrow('m2m cannot follow a filter')
  await expect(own.upsert({ id: 2 })).rejects.toThrow('upsert cannot follow a filter')
  await expect(own.upsertMany([{ id: 2 }])).rejects.toThrow('upsertMany cannot follow a filter')
})

test.each([[['text', 'id']], [null], [undefined]])(
  'a sort key of %j from outside is a 400',
  async (sort) => {
    expect(
      (await failure(connect(schema, libsql(open())).Note.orderBy(dynamic(sort)).all())).status,
    ).toBe(400)
  },
)

test('scopeDatabase scopes the routes after it, for each of many requests at once', async () => {
  const outerCounts = []
  const app = new Hono()
    .use(database(schema, libsql(open())))
    .use(async (c, next) => {
      await next()
      outerCounts.push(await c.var.db.Note.filter({ text: 'main' }).count())
    })
    .use(
      '/as/:text/*',
      scopeDatabase(schema, async (c) => ({ Note: { text: c.req.param('text') } })),
    )
    .get('/as/:text/notes', async (c) => c.json(await c.var.db.Note.valuesFlat('text')))
    .post('/as/:text/notes', async (c) => c.json(await c.var.db.Note.insert({ text: 'else' })))
  const read = async (text) => (await app.request(`/as/${text}/notes`)).json()
  expect(await Promise.all(['main', 'none', 'main'].map(read))).toEqual([['main'], [], ['main']])
  expect((await app.request('/as/main/notes', { method: 'POST' })).status).toBe(403)
  expect(outerCounts).toEqual([1, 1, 1, 1])
})

test('scopeDatabase refuses to run without the database middleware', async () => {
  const app = new Hono()
    .use(scopeDatabase(schema, () => ({})))
    .onError(({ message }, c) => c.text(message))
  expect(await (await app.request('/')).text()).toContain('needs the database middleware')
})
