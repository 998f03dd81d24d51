// The app that the tests of real processes run. Its variables choose the database and the limits.
import { appendFileSync } from 'node:fs'
import { createClient } from '@libsql/client'
import pg from 'pg'
import { createApp } from 'skep'
import { t } from 'skep/bind'
import { database, defineSchema } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { postgres } from 'skep/orm/postgres'
import { task, taskModels, tasks } from 'skep/tasks'

const { DATABASE_URL: url, RUNS_FILE, POLL = '1s', CONCURRENCY = 10 } = process.env

export const schema = defineSchema({ ...taskModels })

/** Leaves a line for each run, outside the database, and then takes a moment. */
export const count = task(
  'count',
  { input: t.int(), timeout: 1, attempts: 20, backoff: () => 0 },
  async (n) => {
    appendFileSync(RUNS_FILE, `${n}\n`)
    await new Promise((resolve) => setTimeout(resolve, 20))
  },
)

/** Waits for some milliseconds, or until its signal aborts. */
const wait = task('wait', { input: t.int() }, (ms, c, { signal }) => {
  c.var.log.warn('Waiting')
  return new Promise((resolve, reject) => {
    setTimeout(resolve, ms)
    signal.onabort = () => reject(signal.reason)
  })
})

export function jobs(host) {
  const driver = url.startsWith('file:')
    ? libsql(createClient({ url }))
    : postgres(new pg.Pool({ connectionString: url }))
  const app = createApp(host).use(database(schema, driver))
  tasks(app, [count, wait], { poll: POLL, concurrency: Number(CONCURRENCY) })
  return app.post('/wait/:ms', async (c) =>
    c.json(await wait.enqueue(c.var.db, Number(c.req.param('ms')))),
  )
}
