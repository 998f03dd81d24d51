import { Hono } from 'hono'
import { database } from 'skep/orm'
import { runTasks, task, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { expect } from 'vitest'
import { claim } from '../../src/tasks/table/claim.ts'
import { schema } from './suite/world.ts'

/**
 * With VITE_TASK_BACKLOG set, that many wait, and the counts are printed. Vite takes it into
 * workerd.
 */
const asked = import.meta.env.VITE_TASK_BACKLOG
const backlog = Number(asked ?? 10_000)

const named = (name, options = {}) => task(name, options, () => {})

/** Adds tasks that are all due at one moment until there are `total`, faster than `enqueue` can. */
async function grow(db, name, total) {
  const waiting = db.SkepTask.filter({ name, status: 'waiting' })
  const { id, ...row } = await waiting.withHidden().first()
  const length = total - (await waiting.count())
  await db.SkepTask.insertMany(Array(length).fill(row))
}

/**
 * `measure` gives the rows that the database read during some work. `prepare` gets the new table.
 */
export async function checkRowsRead({ driver, measure, prepare }) {
  const db = await freshDatabase(schema, driver)
  const [bulk, limited, later] = [
    named('bulk'),
    named('limited', { concurrency: 2 }),
    named('later'),
  ]
  const unused = Array.from({ length: 20 }, (_, n) => named(`unused${n}`))
  const app = new Hono().use(database(schema, driver))
  tasks(app, [later, ...unused])
  await prepare?.(db)
  await bulk.enqueue(db)
  await limited.enqueue(db)
  await later.enqueue(db, undefined, { delay: '1d' })

  await grow(db, 'bulk', backlog)
  await grow(db, 'limited', backlog / 10)
  await grow(db, 'later', backlog / 10)

  const claiming = (each, count) => async () => {
    const { claimed } = await claim(db, each['~definition'], 10)
    expect(claimed).toHaveLength(count)
  }
  const read = {
    idle: await measure(() => runTasks(app)),
    claim: await measure(claiming(bulk, 10)),
    limitedClaim: await measure(claiming(limited, 2)),
  }
  if (asked) console.log(driver.name, JSON.stringify(read))
  expect(read.idle).toBeLessThanOrEqual(15)
  expect(read.claim).toBeLessThanOrEqual(100)
  expect(read.limitedClaim).toBeLessThanOrEqual(25)
}
