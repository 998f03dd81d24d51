// The fixture was written by the release that made format 1. Never write it again.
import { readFileSync } from 'node:fs'
import { createClient } from '@libsql/client'
import { schedule } from 'skep'
import { connect, database, defineSchema } from 'skep/orm'
import { libsql } from 'skep/orm/libsql'
import { runTasks, task, taskModels, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { expect, onTestFinished, test, vi } from 'vitest'
import { jobsOf, sendJob } from '../../src/app/jobs.ts'
import { sendWakeUps } from '../../src/tasks/hosts/queue.ts'
import { appWith } from '../support/apps.ts'

const schema = defineSchema({ ...taskModels })
const fixture = readFileSync(new URL('fixtures/tasks-1.sql', import.meta.url), 'utf8')

function setTime(time) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) })
  onTestFinished(vi.useRealTimers)
}

async function openFixture() {
  const client = createClient({ url: ':memory:' })
  await client.executeMultiple(fixture)
  const driver = libsql(client)
  const seen = []
  const note = (input) => seen.push(input)
  const welcome = task('welcome', {}, note)
  const app = appWith().app.use(database(schema, driver))
  tasks(app, [welcome, task('report', { concurrency: 1 }, note), task('sync', {}, note)])
  return { app, db: connect(schema, driver), welcome, seen }
}

test('the tables are those of format 1', async () => {
  const db = await freshDatabase(schema, libsql(createClient({ url: ':memory:' })))
  const made = await db.sql`SELECT sql FROM sqlite_master WHERE name LIKE 'skep%'`.valuesFlat()
  expect(`${made.join(';\n')};\n`).toBe(fixture.slice(0, fixture.indexOf('INSERT')))
})

test('tasks in format 1 keep their keys, leases, times and inputs, and are pruned', async () => {
  const { app, db, welcome, seen } = await openFixture()
  setTime('2026-01-31T09:30:29Z')
  expect(await welcome.enqueue(db, 'again', { key: 'ann' })).toEqual({ id: 4 })
  await runTasks(app)
  expect(seen).toEqual([])
  setTime('2026-01-31T09:31:00Z')
  await runTasks(app)
  expect(seen).toEqual([{ at: new Date(5), id: 2n ** 62n, tags: new Set(['a']) }, 'running'])
  setTime('2026-02-01T09:30:00Z')
  await runTasks(app)
  expect(await db.SkepTask.valuesObject('id', 'status')).toEqual({
    2: 'failed',
    3: 'done',
    4: 'done',
  })
})

test('a job is not run again for the time that is stored', async () => {
  const { app, seen } = await openFixture()
  schedule(app, 'nightly', '0 3 * * *', () => seen.push('ran'), { once: true })
  const [job] = jobsOf(app)
  for (const day of [31, 32]) await sendJob(app, job, {}, undefined, Date.UTC(2026, 0, day, 3))
  expect(seen).toEqual(['ran'])
})

test('a task in a later format is not run, and is kept', async () => {
  const { app, db, seen } = await openFixture()
  await db.SkepTask.allRows().update({ version: 2 })
  setTime('2026-01-31T09:31:00Z')
  await runTasks(app)
  expect(seen).toEqual([])
  expect((await db.SkepTask.get(4)).error).toMatch(/^TASK_FORMAT: .*format 2/)
})

test("the queue's messages are versioned, one for each second, and within its limits", async () => {
  setTime(0)
  const sent = []
  const queue = { sendBatch: async (messages) => sent.push(messages) }
  await sendWakeUps(queue, [1500, -5000, 0, 1900, 13 * 3_600_000])
  await sendWakeUps(queue, [13 * 3_600_000])
  expect(sent).toEqual([[0, 2].map((delaySeconds) => ({ body: { skepTasks: 1 }, delaySeconds }))])
  await sendWakeUps(
    queue,
    Array.from({ length: 500 }, (_, second) => second * 1000),
  )
  expect(sent[1]).toHaveLength(100)
})
