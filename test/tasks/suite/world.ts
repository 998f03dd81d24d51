// The suite uses node:assert and no test runner, so that Deno can run it too.
import { database, defineSchema, f } from 'skep/orm'
import { taskModels, tasks } from 'skep/tasks'
import { freshDatabase } from 'skep/testing'
import { appWith } from '../../support/apps.ts'

export const schema = defineSchema({
  Member: { id: f.id(), name: f.string(50).unique() },
  ...taskModels,
})

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms))

export async function until(condition) {
  for (let tries = 0; tries < 3000; tries++) {
    if (await condition()) return
    await sleep(10)
  }
  throw new Error(`It never came true: ${condition}`)
}

/** Replaces `Date` with one that can be moved on, so that no test waits for a lease. */
function movableClock() {
  const RealDate = Date
  let offsetMs = 0
  const now = () => RealDate.now() + offsetMs
  globalThis.Date = new Proxy(RealDate, {
    construct: (_, given) => (given.length > 0 ? new RealDate(...given) : new RealDate(now())),
    get: (_, name) => (name === 'now' ? now : RealDate[name]),
  })
  return {
    skip(seconds) {
      offsetMs += seconds * 1000
    },
    restore() {
      globalThis.Date = RealDate
    },
  }
}

/** Gives a function that runs a case with empty tables. The tables are made once. */
export function caseRunner(open) {
  let opened
  return async (run) => {
    if (!opened) {
      const driver = await open()
      opened = { driver, db: await freshDatabase(schema, driver) }
    }
    const { driver, db } = opened
    for (const model of Object.keys(schema.models)) await db.model(model).allRows().delete()

    /** One instance of an app with these tasks. */
    function instance(list, { through = driver, middleware, ...options } = {}) {
      const { app, logs } = appWith()
      app.use(database(schema, through))
      if (middleware) app.use(middleware)
      tasks(app, list, options)
      return Object.assign(app, { logs })
    }
    const states = () => db.SkepTask.orderBy('id').valuesList('status', 'attempts')
    const { skip, restore } = movableClock()
    await run({ db, driver, instance, states, skip }).finally(restore)
  }
}
