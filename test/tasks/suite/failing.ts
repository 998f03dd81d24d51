import assert from 'node:assert/strict'
import { t } from 'skep/bind'
import { runTasks, task } from 'skep/tasks'
import { noting } from './enqueueing.ts'
import { sleep, until } from './world.ts'

/** A task each of whose runs waits until the test ends it, through `runs`. */
export function gated(options = {}) {
  const runs = []
  const handler = () => new Promise((resolve, reject) => runs.push({ resolve, reject }))
  return Object.assign(task('gated', options, handler), { runs })
}

/** A driver that fails each update while `isDown()`. */
function failingUpdates(driver, isDown) {
  const check = (statements) => {
    const updates = statements.some(({ sql }) => /\bUPDATE\b/.test(sql))
    if (updates && isDown()) throw new Error('The write was lost')
  }
  const { batch, begin } = driver
  return {
    ...driver,
    async execute(client, statement) {
      check([statement])
      return driver.execute(client, statement)
    },
    batch:
      batch &&
      (async (client, statements) => {
        check(statements)
        return batch(client, statements)
      }),
    begin:
      begin &&
      (async (client) => {
        check([{ sql: 'UPDATE' }])
        return begin(client)
      }),
  }
}

async function outlivedLease({ db, instance, states, skip }, endFirstRun) {
  const slow = gated()
  await slow.enqueue(db)
  const first = runTasks(instance([slow]))
  await until(() => slow.runs.length === 1)
  skip(25)
  assert.deepEqual(await runTasks(instance([slow])), { done: 0, failed: 0 })
  skip(6)
  const second = runTasks(instance([slow]))
  await until(() => slow.runs.length === 2)
  const before = await db.SkepTask.withHidden().all()
  endFirstRun(slow.runs[0])
  assert.deepEqual(await first, { done: 0, failed: 0 })
  assert.deepEqual(await db.SkepTask.withHidden().all(), before)
  slow.runs[1].resolve()
  assert.deepEqual(await second, { done: 1, failed: 0 })
  assert.deepEqual(await states(), [['done', 2]])
}

export const failing = {
  async 'a task is retried by its backoff, and then kept with its error'(world) {
    const { db, instance, states, skip } = world
    const broken = task('broken', { attempts: 3, backoff: (n) => 100 * n }, (_, _c, run) => {
      throw new RangeError(`Run ${run.attempt} of postgres://ann:secret@db \0\ud800`)
    })
    const app = instance([broken])
    await broken.enqueue(db)
    for (const [seconds, state] of [
      [0, ['waiting', 1]],
      [90, ['waiting', 1]],
      [11, ['waiting', 2]],
      [190, ['waiting', 2]],
      [11, ['failed', 3]],
      [9999, ['failed', 3]],
    ]) {
      skip(seconds)
      await runTasks(app)
      assert.deepEqual(await states(), [state])
    }
    const { error } = await db.SkepTask.one()
    assert.match(
      error,
      /^RangeError: Run 3 of postgres:\/\/ann:\[redacted\]@db \ufffd\ufffd\n +at /,
    )
  },

  async 'retries with no backoff happen in one call'({ db, instance, states }) {
    const flaky = task('flaky', { backoff: () => 0 }, (_, _c, { attempt }) =>
      attempt < 3 ? Promise.reject(Object.create(null)) : undefined,
    )
    await flaky.enqueue(db)
    assert.deepEqual(await runTasks(instance([flaky])), { done: 1, failed: 2 })
    assert.deepEqual(await states(), [['done', 3]])
  },

  'a worker thought dead changes nothing by finishing': (world) =>
    outlivedLease(world, (run) => run.resolve()),

  'a worker thought dead changes nothing by failing': (world) =>
    outlivedLease(world, (run) => run.reject(new Error('Late'))),

  async 'a task whose finish was not stored runs again after its lease'(world) {
    const { db, driver, instance, states, skip } = world
    let runs = 0
    let isDown = false
    const once = task('once', {}, () => {
      runs++
      isDown = runs === 1
    })
    const app = instance([once], { through: failingUpdates(driver, () => isDown) })
    await once.enqueue(db)
    await runTasks(app)
    isDown = false
    await runTasks(app)
    assert.deepEqual(await states(), [['running', 1]])
    skip(31)
    await runTasks(app)
    assert.deepEqual([runs, await states()], [2, [['done', 2]]])
  },

  async 'a task that always kills its worker fails at last'({ db, instance, states, skip }) {
    const deadly = gated({ attempts: 1 })
    await deadly.enqueue(db)
    const dead = runTasks(instance([deadly]))
    await until(() => deadly.runs.length === 1)
    skip(31)
    await runTasks(instance([deadly]))
    deadly.runs[0].resolve()
    await dead
    assert.deepEqual([deadly.runs.length, await states()], [1, [['failed', 1]]])
    assert.match((await db.SkepTask.one()).error, /^TASK_ABANDONED/)
  },

  async 'the signal aborts before the lease ends, and the retry waits for the run'(world) {
    const { db, instance, states } = world
    const events = []
    const options = { timeout: 0.2, attempts: 2, backoff: () => 0 }
    const slow = task('slow', options, async (_, c, { id, attempt, signal }) => {
      events.push(`start ${attempt}`)
      if (attempt === 2) return
      const aborted = new Promise((resolve) => {
        signal.onabort = () => resolve(new Date())
      })
      const { runAt: leaseEnd } = await c.var.db.SkepTask.get(id)
      events.push(`in time: ${(await aborted) < leaseEnd}`, signal.reason.code)
      await sleep(20)
      events.push('returned')
    })
    await slow.enqueue(db)
    await runTasks(instance([slow]))
    assert.deepEqual(events, ['start 1', 'in time: true', 'TASK_TIMEOUT', 'returned', 'start 2'])
    assert.deepEqual(await states(), [['done', 2]])
  },

  async 'a run that ignores its signal is given up'({ db, instance }) {
    const deaf = gated({ timeout: 0.02, attempts: 1 })
    await deaf.enqueue(db)
    assert.deepEqual(await runTasks(instance([deaf])), { done: 0, failed: 1 })
    assert.match((await db.SkepTask.one()).error, /^TASK_TIMEOUT/)
  },

  async 'an input that the schema no longer takes fails, and is kept'({ db, instance }) {
    await noting().enqueue(db, { id: 'seven' })
    const newer = noting('note', { input: t.object({ id: t.int() }), attempts: 1 })
    await runTasks(instance([newer]))
    const { input, error } = await db.SkepTask.withHidden().one()
    assert.deepEqual([newer.seen, input], [[], '{"id":"seven"}'])
    assert.match(error, /^TASK_INPUT: .* id: /)
  },
}
