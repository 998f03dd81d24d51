import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { basicAuth } from 'hono/basic-auth'
import { schedule } from 'skep'
import { t } from 'skep/bind'
import { syncdb } from 'skep/migrate'
import { serve, serveTasks } from 'skep/node'
import { connect, database, defineSchema, f } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { runTasks, task, taskModels, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { views } from 'skep/view'
import { expect, onTestFinished, test, vi } from 'vitest'
import { z } from 'zod'
import { taskHostOf } from '../../src/app/task-host.ts'
import { appWith, memoryHost, thrownBy } from '../support/apps.ts'
import { noting } from './suite/enqueueing.ts'
import { schema } from './suite/world.ts'

const memory = () => libsql(createClient({ url: ':memory:' }))
const nothing = () => {}

async function open() {
  const driver = memory()
  const { app, logs } = appWith()
  app.use(database(schema, driver))
  return { app, logs, driver, db: await freshDatabase(schema, driver) }
}

const messages = (logs) => logs.map(({ message }) => message).join('\n')

test.each([
  [() => task('two words', {}, nothing), 'cannot name a task'],
  [() => task('..', {}, nothing), 'cannot name a task'],
  [() => task('a', nothing), 'needs a handler'],
  [() => task('a', { attemps: 3 }, nothing), 'no option "attemps". It takes input, attempts,'],
  [() => task('a', { attempts: 0 }, nothing), 'attempts must be a whole number'],
  [() => task('a', { input: { id: t.int() } }, nothing), 'input must be a schema'],
  [() => task('a', { backoff: 30 }, nothing), 'backoff must be a function'],
  [() => task('a', { timeout: '2d' }, nothing), 'timeout must be a number of seconds'],
  [() => task('a', { keep: 'for ever' }, nothing), 'keep must be a number of seconds'],
  [() => task('a', { concurrency: 101 }, nothing), 'from 1 to 100,'],
  [() => tasks(new Hono(), [noting(), noting()]), 'Two tasks are named "note"'],
  [() => tasks(new Hono(), [nothing]), 'each made by task()'],
  [() => tasks(new Hono(), [], { poll: 0 }), 'poll must be a number of seconds'],
  [() => tasks(new Hono(), [], { queue: 'TASKS' }), 'binding of a Cloudflare Queue'],
])('a wrong declaration is refused (%#)', (declare, why) => {
  expect(thrownBy(declare)).toMatchObject({
    code: 'TASK_OPTION',
    message: expect.stringContaining(why),
  })
})

test('a time limit that Workers cannot give is refused there', () => {
  const app = new Hono()
  tasks(app, [noting('slow', { timeout: '15m' })])
  expect(() => taskHostOf(app).onWorkers(app, {})).toThrow('over 14 minutes')
})

test.each([
  [{ delay: -1 }, 'delay must be'],
  [{ delay: Number.NaN }, 'delay must be'],
  [{ delay: 1, at: new Date() }, 'not both'],
  [{ at: new Date(Number.NaN) }, 'a valid Date'],
  [{ at: new Date(8e15) }, 'a valid Date'],
  [{ key: '' }, 'key must be'],
  [{ key: 'k'.repeat(201) }, 'key must be'],
  [{ dealy: 1 }, 'no option "dealy"'],
])('enqueue refuses a wrong option (%#)', async (options, why) => {
  const { db } = await open()
  await expect(noting().enqueue(db, 1, options)).rejects.toThrow(why)
})

test.each([
  [t.object({ id: t.int() }), { id: 1.5 }, 'is not valid. id: '],
  [undefined, { send: nothing }, '"input.send" is a function'],
  [undefined, 'é'.repeat(128_000), 'over 256000 bytes'],
  [z.string().refine(async () => true), 'a', 'asynchronous'],
])('a bad input fails its whole batch (%#)', async (input, given, why) => {
  const { db } = await open()
  const note = noting('note', { input })
  const batch = db.batch((b) => [b.Member.insert({ name: 'Ann' }), note.enqueue(b, given)])
  await expect(batch).rejects.toMatchObject({
    code: 'TASK_INPUT',
    message: expect.stringContaining(why),
  })
  expect(await db.Member.count()).toBe(0)
})

test('a schema that transforms is applied once', async () => {
  const { app, db } = await open()
  const note = noting('note', { input: z.string().transform((text) => text.split(',')) })
  tasks(app, [note])
  await note.enqueue(db, 'a,b')
  await runTasks(app)
  expect(note.seen).toEqual([['a', 'b']])
})

test('what is missing is named', async () => {
  const bare = connect(defineSchema({ Task: { id: f.id() } }), memory())
  expect(() => noting().enqueue(bare)).toThrow('...taskModels')
  const { app } = appWith()
  await expect(runTasks(app)).rejects.toThrow('Call tasks(app')
  expect(() => serveTasks(app)).toThrow('Call tasks(app')
  expect(() => schedule(app, 'a', '* * * * *', nothing, { once: true })).toThrow('Call tasks(app')
  tasks(app, [])
  expect(() => tasks(app, [])).toThrow('called twice')
  await expect(runTasks(app)).rejects.toThrow('app.use(database(')
})

test('a route above tasks(), and a task that is not listed, are warned of', async () => {
  const { app, logs } = await open()
  app.post('/early', (c) => c.text(''))
  tasks(app, [])
  app.post('/', async (c) => c.json(await noting().enqueue(c.var.db)))
  await app.request('/', { method: 'POST' })
  await app.request('/', { method: 'POST' })
  expect(logs.filter(({ level }) => level === 'warn')).toMatchObject([
    { route: 'POST /early' },
    { task: 'note' },
  ])
})

test('no request can start a task, and a login above tasks() is named as the fault', async () => {
  const { app } = await open()
  tasks(app, [noting()])
  for (const method of ['GET', 'POST', 'NOTIFY']) {
    expect((await app.request('/.tasks/note', { method })).status).toBe(404)
  }
  const guarded = (await open()).app.use(basicAuth({ username: 'a', password: 'b' }))
  tasks(guarded, [])
  await expect(runTasks(guarded)).rejects.toThrow('demands a login (status 401)')
})

test('middleware sees a failure, and its own failure fails the task', async () => {
  const { app, db } = await open()
  const seen = []
  app.use('/.tasks/note', async (_, next) => {
    await next()
    throw new Error('The commit failed')
  })
  app.use(async (c, next) => {
    await next()
    if (c.error) seen.push(c.error.name)
  })
  const broken = task('broken', {}, () => JSON.parse('{'))
  const note = noting()
  tasks(app, [broken, note])
  await broken.enqueue(db)
  await note.enqueue(db)
  expect([await runTasks(app), seen]).toEqual([{ done: 0, failed: 2 }, ['SyntaxError']])
})

test('a backoff that fails gives way to the default', async () => {
  const { app, db, logs } = await open()
  const broken = task('broken', { backoff: () => 'soon' }, () => JSON.parse('{'))
  tasks(app, [broken])
  await broken.enqueue(db)
  await runTasks(app)
  const { status, runAt, createdAt } = await db.SkepTask.one()
  expect([status, runAt - createdAt >= 7500]).toEqual(['waiting', true])
  expect(messages(logs)).toContain('backoff failed')
})

test("on plain Hono, mounted, with views, a table prefix and a Task model of the app's", async () => {
  const own = defineSchema({ Task: { id: f.id() }, ...taskModels }, { tablePrefix: 'app_' })
  const driver = memory()
  const db = await freshDatabase(own, driver)
  const pages = []
  const render = task('render', {}, async (name, c) => {
    const page = await c.var.view('hello.tpl', { name })
    pages.push(await page.text())
  })
  const inner = new Hono()
  tasks(inner, [render])
  const app = new Hono()
    .use(database(own, driver))
    .use(views(memoryHost({ 'views/hello.tpl': 'Hello, {{.name}}' })))
    .route('/inner', inner)
  await render.enqueue(db, '<Ann>')
  await runTasks(app)
  expect(pages).toEqual(['Hello, &lt;Ann&gt;'])
})

test("a db that requests share gives a task no other request's id", async () => {
  const { db } = await open()
  const { app } = appWith()
  const note = noting()
  app.use((c, next) => {
    c.set('db', db)
    return next()
  })
  tasks(app, [note])
  app.get('/', async (c) => {
    await db.Member.count()
    return c.json(await note.enqueue(db))
  })
  await Promise.all([app.request('/'), app.request('/')])
  expect(await db.SkepTask.valuesFlat('enqueuedBy')).toEqual([null, null])
})

test('a served worker outlasts a database that fails, polls, and prunes', async () => {
  const driver = memory()
  const { app, logs } = appWith()
  const note = noting('note', { keep: 0.001 })
  tasks(app.use(database(schema, driver)), [note], { poll: 0.01 })
  const worker = serveTasks(app, { signals: false })
  onTestFinished(worker.close)
  await vi.waitUntil(() => messages(logs).includes('could not look for tasks'))
  const db = connect(schema, driver)
  await syncdb(db)
  await note.enqueue(db, 1, { delay: 0.05 })
  await vi.waitUntil(() => db.SkepTask.filter({ status: 'done' }).exists(), 10_000)

  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 })
  onTestFinished(vi.useRealTimers)
  await vi.waitUntil(async () => (await db.SkepTask.count()) === 0, 10_000)
})

test('two servers run a job that is marked once one time between them', async () => {
  const { driver } = await open()
  vi.useFakeTimers({ toFake: ['Date', 'setTimeout', 'clearTimeout'], now: 30_000 })
  onTestFinished(vi.useRealTimers)
  let runs = 0
  for (const { app } of [appWith(), appWith()]) {
    tasks(app.use(database(schema, driver)), [])
    schedule(app, 'tick', '* * * * *', () => runs++, { once: true })
    const server = await serve(app, { port: 0, signals: false, tasks: false })
    onTestFinished(server.close)
  }
  await vi.advanceTimersByTimeAsync(120_000)
  expect(runs).toBe(2)
})

test('a backlog on a local file leaves the event loop free', async () => {
  const { app, db } = await open()
  let timerFired = false
  const again = task('again', {}, (_, c) => timerFired || again.enqueue(c.var.db))
  tasks(app, [again])
  await again.enqueue(db)
  setTimeout(() => {
    timerFired = true
  }, 5)
  expect((await runTasks(app)).failed).toBe(0)
})
