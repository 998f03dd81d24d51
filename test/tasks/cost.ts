import { Hono } from 'hono'
import { database } from 'skep/orm'
import { runTasks, task, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { expect } from 'vitest'
import { claim } from '../../src/tasks/table/claim.ts'
import { dueAt } from '../../src/tasks/table/positions.ts'
import { schema } from './suite/world.ts'

/** With VITE_TASK_BACKLOG set, that many wait, and the counts are printed. Vite takes it into workerd. */
const asked = import.meta.env.VITE_TASK_BACKLOG
const backlog = Number(asked ?? 10_000)

const named = (name, options = {}) => task(name, options, () => {})

/** Adds tasks that are all due at one moment until there are `total`, faster than `enqueue` can. */
async function grow(db, name, total) {
  const waiting = db.SkepTask.filter({ name, status: 'waiting' })
  const { id, ...row } = await waiting.withHidden().first()
  const length = total - (await waiting.count())
  await db.SkepTask.insertMany(
    Array.from({ length }, () => ({ ...row, ...dueAt(name, row.runAt) })),
  )
}

/** `measure` gives the rows that the database read during some work. */
export async function checkRowsRead({ driver, measure }) {
  const db = await freshDatabase(schema, driver)
  const [bulk, limited, later] = [
    named('bulk'),
    named('limited', { concurrency: 2 }),
    named('later'),
  ]
  const unused = Array.from({ length: 20 }, (_, n) => named(`unused${n}`))
  const app = new Hono().use(database(schema, driver))
  tasks(app, [later, ...unused])
  await bulk.enqueue(db)
  await limited.enqueue(db)
  await later.enqueue(db, undefined, { delay: '1d' })

  async function rowsRead(waiting) {
    await grow(db, 'bulk', waiting)
    await grow(db, 'limited', waiting / 10)
    await grow(db, 'later', waiting / 10)
    const claiming = (each, count) => async () => {
      const { claimed } = await claim(db, each['~definition'], 10)
      expect(claimed).toHaveLength(count)
    }
    const read = {
      idle: await measure(() => runTasks(app)),
      claim: await measure(claiming(bulk, 10)),
      limitedClaim: await measure(claiming(limited, 2)),
    }
    await db.SkepTask.filter({ status: 'running' }).delete()
    return read
  }
  const few = await rowsRead(100)
  const many = await rowsRead(backlog)
  if (asked) console.log(driver.name, { few, many })
  expect(many.idle).toBeLessThanOrEqual(5)
  expect(many.claim).toBeLessThanOrEqual(Math.min(few.claim + 5, 120))
  expect(many.limitedClaim).toBeLessThanOrEqual(Math.min(few.limitedClaim + 5, 40))
}
