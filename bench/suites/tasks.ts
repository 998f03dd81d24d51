// Tasks on a throwaway PostgreSQL, with its commits flushed to disk. Handlers do nothing, so this
// is the cost of the queue itself. Each side is tried at several settings, and runs at its best.
// Both keep their finished rows. pg-boss calls its handler once for a batch, and skep for each
// task.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { Hono } from 'hono'
import pg from 'pg'
import { PgBoss } from 'pg-boss'
import { t } from 'skep/bind'
import { database, defineSchema } from 'skep/orm'
import { postgres } from 'skep/orm/postgres'
import { runTasks, task, taskModels, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { claim } from '../../dist/src/tasks/table/claim.js'
import { findPostgres } from '../../test/support/servers.ts'
import { alternate, median, report } from '../measure.ts'

const total = 30_000

const start = findPostgres()
if (!start) throw new Error('This suite needs PostgreSQL.')
const server = await start({ settings: ['fsync=on'] })
const pool = new pg.Pool({ connectionString: server.url })
const driver = postgres(pool)
const schema = defineSchema({ ...taskModels })

let seen = new Set<number>()
const note = task('note', { input: t.object({ n: t.int() }) }, ({ n }) => seen.add(n))

const inputs = (count: number) => Array.from({ length: count }, (_, n) => ({ n }))

/** Tasks a second, from now until all have run and the database says that all are finished. */
async function timeDrain(startWorkers: () => unknown, unfinished: string): Promise<number> {
  await pool.query('VACUUM ANALYZE')
  await pool.query('CHECKPOINT')
  seen = new Set()
  const started = performance.now()
  await startWorkers()
  while (seen.size < total) await sleep(2)
  while ((await pool.query(`${unfinished} LIMIT 1`)).rowCount) await sleep(2)
  return total / ((performance.now() - started) / 1000)
}

async function withWaiting(count: number) {
  const db = await freshDatabase(schema, driver)
  await db.batch((b) => inputs(count).map((input) => note.enqueue(b, input)))
  return db
}

interface Settings {
  workers: number
  batch: number
}

async function skep({ workers, batch }: Settings): Promise<number> {
  await withWaiting(total)
  const app = new Hono().use(database(schema, driver))
  tasks(app, [note], { concurrency: batch })
  return timeDrain(
    () => Promise.all(Array.from({ length: workers }, () => runTasks(app))),
    "SELECT 1 FROM skep_task WHERE status <> 'done'",
  )
}

async function pgBoss({ workers, batch }: Settings): Promise<number> {
  await pool.query('DROP SCHEMA IF EXISTS pgboss CASCADE')
  const boss = new PgBoss({ connectionString: server.url, supervise: false, schedule: false })
  await boss.start()
  await boss.createQueue('note')
  await boss.insert(
    'note',
    inputs(total).map((data) => ({ data })),
  )
  const options = {
    batchSize: batch,
    localConcurrency: workers,
    burstWhenBatchFull: true,
    pollingIntervalSeconds: 0.5,
  }
  const rate = await timeDrain(
    () =>
      boss.work<{ n: number }>('note', options, async (jobs) => {
        for (const { data } of jobs) seen.add(data.n)
      }),
    "SELECT 1 FROM pgboss.job WHERE state <> 'completed'",
  )
  await boss.stop()
  return rate
}

const candidates = [500, 2000, 5000].flatMap((batch) =>
  [1, 2, 4].map((workers) => ({ workers, batch })),
)

async function atItsBest(name: string, measure: (settings: Settings) => Promise<number>) {
  const tried: { settings: Settings; rate: number }[] = []
  for (const settings of candidates) tried.push({ settings, rate: await measure(settings) })
  const [best] = tried.toSorted((a, b) => b.rate - a.rate)
  assert(best)
  if (process.env.VERBOSE) console.table(tried.map(({ settings, rate }) => ({ ...settings, rate })))
  const { workers, batch } = best.settings
  console.log(`${name} is fastest with ${workers} × ${batch} tasks at once`)
  return () => measure(best.settings)
}

/** The median milliseconds of a claim of 10. The claimed are replaced, so the backlog stays. */
async function claimTime(waiting: number): Promise<number> {
  const db = await withWaiting(waiting)
  await pool.query('VACUUM ANALYZE skep_task')
  const times: number[] = []
  for (let round = 0; round < 200; round++) {
    const started = performance.now()
    const { claimed } = await claim(db, note['~definition'], 10)
    times.push(performance.now() - started)
    assert.equal(claimed.length, 10)
    await db.batch((b) => [
      b.SkepTask.filter({ id__in: claimed.map(({ id }) => id) }).delete(),
      ...inputs(10).map((input) => note.enqueue(b, input)),
    ])
  }
  return median(times)
}

try {
  const contenders = {
    skep: await atItsBest('skep', skep),
    'pg-boss': await atItsBest('pg-boss', pgBoss),
  }
  report('Tasks a second', await alternate(5, contenders), { peers: ['pg-boss'], atLeast: 1 })

  const claims = { skep: () => claimTime(100_000), '100 waiting': () => claimTime(100) }
  report('A claim of 10 with 100,000 waiting, ms', await alternate(3, claims), {
    peers: ['100 waiting'],
    atMost: 1.25,
  })
} finally {
  await pool.end()
  await server.stop()
}
