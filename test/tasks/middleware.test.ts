// A task passes through the app as a request, so it meets all that is mounted on every path.
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { runJob, schedule } from 'skep'
import { admin } from 'skep/admin'
import { cachePages, memoryCache } from 'skep/cache'
import { memoryCounters, rateLimit } from 'skep/limit'
import { enqueueMail, mail, mailTask, outbox } from 'skep/mail'
import { database, scopeDatabase } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { memoryStore, sessions } from 'skep/session'
import { runTasks, task, taskAdmin, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { expect, test } from 'vitest'
import { appWith } from '../support/apps.ts'
import { noting } from './suite/enqueueing.ts'
import { schema } from './suite/world.ts'

const onePerMinute = () => rateLimit({ max: 1, per: 60, store: memoryCounters() })
const reset = { to: 'ann@example.com', subject: 'Reset', text: 'https://example.com/t0ken' }

async function open(app = appWith().app) {
  const driver = libsql(createClient({ url: ':memory:' }))
  app.use(database(schema, driver))
  return { app, db: await freshDatabase(schema, driver) }
}

test.each([
  ['a skep app', () => appWith().app],
  ['plain Hono, which knows no address', () => new Hono()],
])('a rate limit counts neither tasks nor jobs, on %s', async (_, makeApp) => {
  const { app, db } = await open(makeApp())
  const note = noting()
  tasks(app.use(onePerMinute()), [note])
  schedule(app, 'tick', '* * * * *', (c) => note.enqueue(c.var.db))
  await runJob(app, 'tick')
  await runJob(app, 'tick')
  await note.enqueue(db)
  expect(await runTasks(app)).toEqual({ done: 3, failed: 0 })
})

test("a client's request is counted, even if it looks like a task's", async () => {
  const { app } = await open()
  tasks(app.use(onePerMinute()), [noting()])
  const send = () => app.request('/.tasks/note', { method: 'NOTIFY', headers: { task: '1' } })
  expect([(await send()).status, (await send()).status]).toEqual([404, 429])
})

test('sessions and the page cache let every run through', async () => {
  const { app, db } = await open()
  const note = noting()
  app.use(sessions({ store: memoryStore() }), cachePages({ store: memoryCache(), ttl: 60 }))
  tasks(app, [note], { concurrency: 1 })
  await note.enqueue(db, 1)
  await note.enqueue(db, 2)
  await runTasks(app)
  expect(note.seen).toEqual([1, 2])
})

test("a scoped db enqueues with the request's id, and the task has no scope", async () => {
  const { app, db } = await open()
  const transport = outbox()
  const seen = []
  const list = task('list', {}, async (_, c) => seen.push(await c.var.db.Member.count()))
  tasks(app.use(mail({ transport, from: 'app@example.com' })), [list, mailTask])
  const byName = scopeDatabase(schema, (c) => ({ Member: { name: c.req.param('name') } }))
  app.use('/:name/*', byName).post('/:name/join', async (c) => {
    await c.var.db.batch((b) => [
      b.Member.insert({}),
      list.enqueue(b),
      enqueueMail(c.var.mail, b, reset),
    ])
    return c.text(c.var.requestId)
  })
  await db.Member.insert({ name: 'Bob' })
  const requestId = await (await app.request('/Ann/join', { method: 'POST' })).text()
  await runTasks(app)
  expect(await db.SkepTask.valuesFlat('enqueuedBy')).toEqual([requestId, requestId])
  expect([seen, transport.messages.length]).toEqual([[2], 1])
})

test("middleware above tasks() that takes a task's path for a tenant's is warned of", async () => {
  const { app, logs } = appWith()
  const { db } = await open(app)
  const seen = []
  for (const path of ['/:org/*', '/:org/tickets/*', '/orgs/:org/*']) {
    app.use(path, (c, next) => {
      seen.push([path, c.req.param('org')])
      return next()
    })
  }
  const note = noting()
  tasks(app, [note])
  await note.enqueue(db)
  await runTasks(app)
  expect(seen.at(-1)).toEqual(['/:org/*', '.tasks'])
  expect(logs.filter(({ level }) => level === 'warn')).toMatchObject([{ path: '/:org/*' }])
})

test('a mail that waits is in no page of the admin, and in no row that the app reads', async () => {
  const { app, db } = await open()
  tasks(app.use(mail({ transport: outbox(), from: 'app@example.com' })), [mailTask])
  admin(app, schema, { authorize: () => true, models: { SkepTask: taskAdmin } })
  app.get('/reset', async (c) => c.json(await enqueueMail(c.var.mail, c.var.db, reset)))
  const { id } = await (await app.request('/reset')).json()
  for (const page of ['', `/edit?key=${id}`, '/export']) {
    const text = await (await app.request(`/admin/SkepTask${page}`)).text()
    expect(text).toContain('skep.mail')
    expect(text).not.toContain('t0ken')
  }
  expect(await db.SkepTask.get(id)).not.toHaveProperty('input')
  expect((await db.SkepTask.withHidden().get(id)).input).toContain('t0ken')
})

test('scopeDatabase does not take the path of a task for a tenant', async () => {
  const driver = libsql(createClient({ url: ':memory:' }))
  const db = await freshDatabase(schema, driver)
  await db.Member.insert({ name: 'Ann' })
  const counts = []
  const tally = task('tally', {}, async (_, c) => counts.push(await c.var.db.Member.count()))
  const byName = scopeDatabase(schema, (c) => ({ Member: { name: c.req.param('name') } }))
  const app = new Hono().use(database(schema, driver)).use('/:name/*', byName)
  tasks(app, [tally])
  await tally.enqueue(db)
  await runTasks(app)
  expect(counts).toEqual([1])
})
