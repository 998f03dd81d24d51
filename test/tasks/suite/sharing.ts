import assert from 'node:assert/strict'
import { runJob, schedule } from 'skep'
import { runTasks, task } from 'skep/tasks'
import { jobsOf, sendJob } from '../../../src/app/jobs.ts'
import { noting } from './enqueueing.ts'
import { gated } from './failing.ts'
import { sleep, until } from './world.ts'

const range = (length) => Array.from({ length }, (_, index) => index)

const enqueueMany = (db, each, count) =>
  db.batch((b) => range(count).map((n) => each.enqueue(b, n)))

/** A task whose first runs wait until `expected` of them overlap. It notes the most that did. */
function overlapping(expected, options) {
  const count = { now: 0, most: 0 }
  async function handler() {
    count.now++
    count.most = Math.max(count.most, count.now)
    await until(() => count.most >= expected)
    await sleep(5)
    count.now--
  }
  return Object.assign(task('overlap', options, handler), { count })
}

export const sharing = {
  async 'five workers run each of 200 tasks once'({ db, instance }) {
    const note = noting()
    await enqueueMany(db, note, 200)
    const counts = await Promise.all(range(5).map(() => runTasks(instance([note]))))
    assert.deepEqual(
      note.seen.toSorted((a, b) => a - b),
      range(200),
    )
    assert.equal(
      counts.reduce((sum, { done }) => sum + done, 0),
      200,
    )
  },

  async 'a worker runs no more at once than its concurrency'({ db, instance }) {
    const busy = overlapping(3, {})
    await enqueueMany(db, busy, 10)
    const { done } = await runTasks(instance([busy], { concurrency: 3 }))
    assert.deepEqual([done, busy.count.most], [10, 3])
  },

  async "a task's concurrency holds across workers"({ db, instance }) {
    const busy = overlapping(2, { concurrency: 2 })
    await enqueueMany(db, busy, 12)
    await Promise.all(range(4).map(() => runTasks(instance([busy]))))
    const done = await db.SkepTask.filter({ status: 'done' }).count()
    assert.deepEqual([done, busy.count.most], [12, 2])
  },

  async "a dead worker's place is free after its lease"({ db, instance, states, skip }) {
    const stuck = gated({ concurrency: 1 })
    await enqueueMany(db, stuck, 3)
    const dead = runTasks(instance([stuck]))
    await until(() => stuck.runs.length === 1)
    const app = instance([noting('gated', { concurrency: 1 })])
    assert.equal((await runTasks(app)).done, 0)
    skip(31)
    assert.equal((await runTasks(app)).done, 3)
    stuck.runs[0].resolve()
    await dead
    assert.deepEqual((await states()).map(String).sort(), ['done,1', 'done,1', 'done,2'])
  },

  async 'a backlog of one task does not hold up another'({ db, instance }) {
    const order = []
    const [bulk, urgent] = ['bulk', 'urgent'].map((name) => task(name, {}, () => order.push(name)))
    await enqueueMany(db, bulk, 8)
    await urgent.enqueue(db)
    await runTasks(instance([bulk, urgent], { concurrency: 2 }))
    assert.deepEqual([order.length, order.indexOf('urgent')], [9, 2])
  },

  async 'a worker leaves alone the tasks that it does not know'({ db, instance }) {
    const all = ['a', 'a-b', 'a.b', 'A', 'ab', 'b', '_'].map((name) => noting(name))
    for (const each of all) await each.enqueue(db)
    await runTasks(instance(all.filter(({ name }) => ['a', 'ab', '_'].includes(name))))
    const waiting = db.SkepTask.filter({ status: 'waiting', attempts: 0 }).orderBy('id')
    assert.deepEqual(await waiting.valuesFlat('name'), ['a-b', 'a.b', 'A', 'b'])
  },

  async 'tasks that tasks enqueue run in the same call'({ db, instance }) {
    const child = noting('child')
    const parent = task('parent', { concurrency: 1 }, (_, c) => child.enqueue(c.var.db, 'hello'))
    await parent.enqueue(db)
    await runTasks(instance([parent, child]))
    assert.deepEqual(child.seen, ['hello'])
  },

  async "each task has a context of its own, and no other's tenant"({ instance }) {
    const seen = []
    const databases = new Set()
    const bill = task('bill', {}, async (tenant, c) => {
      const inherited = c.get('tenant') ?? c.req.header('x-tenant')
      c.set('tenant', tenant)
      databases.add(c.var.db)
      await sleep(5)
      // The request's db could see no task.
      assert.equal(await c.var.db.SkepTask.exists(), true)
      seen.push([inherited, c.var.tenant, c.var.mail])
    })
    function middleware(c, next) {
      c.set('mail', 'the mailer')
      c.set('tenant', c.req.header('x-tenant'))
      return next()
    }
    const app = instance([bill], { middleware, concurrency: 2 })
    app.post('/', async (c) => {
      const { db, tenant } = c.var
      c.set('db', db.scoped({ SkepTask: { name: 'none' } }))
      return c.json(await bill.enqueue(db.scoped({ SkepTask: { name: 'bill' } }), tenant))
    })
    for (const tenant of ['1', '2', '3']) {
      await app.request('/', { method: 'POST', headers: { 'x-tenant': tenant } })
    }
    await runTasks(app)
    const expected = ['1', '2', '3'].map((tenant) => [undefined, tenant, 'the mailer'])
    assert.deepEqual([seen.toSorted(), databases.size], [expected, 3])
  },

  async 'a task logs the id of the request that enqueued it'({ instance }) {
    const greet = task('greet', {}, (_, c) => c.var.log.info('Hello'))
    const app = instance([greet])
    app.post('/', async (c) => c.json(await c.var.db.batch((b) => [greet.enqueue(b)])))
    const response = await app.request('/', { method: 'POST' })
    const [{ id }] = await response.json()
    await runTasks(app)
    const line = app.logs.find(({ message }) => message === 'Hello')
    assert.deepEqual(
      [line.task, line.taskId, line.attempt, line.enqueuedBy],
      ['greet', id, 1, response.headers.get('x-request-id')],
    )
  },

  async 'a job that runs once runs in one instance for each time'({ instance }) {
    const runs = { once: 0, everywhere: 0 }
    const apps = range(5).map(() => {
      const app = instance([])
      schedule(app, 'once', '* * * * *', () => runs.once++, { once: true })
      schedule(app, 'everywhere', '* * * * *', () => runs.everywhere++)
      return app
    })
    function tick(name, time) {
      const job = jobsOf(apps[0]).find((each) => each.name === name)
      return Promise.all(apps.map((app, index) => sendJob(app, job, {}, undefined, time + index)))
    }
    for (const time of [60_000, 120_000, 60_000]) await tick('once', time)
    await tick('everywhere', 60_000)
    assert.deepEqual(runs, { once: 2, everywhere: 5 })
    await runJob(apps[0], 'once')
    assert.equal(runs.once, 3)
  },
}
