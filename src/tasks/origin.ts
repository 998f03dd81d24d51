// `enqueue` is given only a `db`, but it stores the request's id, and the request's end wakes a
// worker. A request's `db`, its batches and its transactions all share one object of options, so
// the request is noted on that object.

import type { Context, MiddlewareHandler } from 'hono'
import { logOf } from '../log/context.ts'
import type { Database } from '../orm/index.ts'
import { sessionOf } from '../orm/internal.ts'

/** Is told when the tasks that a request enqueued are due. */
export type Wake = (c: Context, dueTimes: readonly number[]) => void

/** The request that a `db` belongs to. */
interface Origin {
  requestId(): string | null
  /** Notes a task that is written, or is to be when its batch or transaction commits. */
  enqueued(name: string, runAt: Date): void
}

// A property, since a WeakMap would slow the collection of every request's garbage.
const originKey = /* @__PURE__ */ Symbol.for('skep.tasks.origin')

export function originOf(db: Pick<Database, 'driver'>): Origin | undefined {
  return Reflect.get(sessionOf(db).options, originKey)
}

/** Middleware may have set any value as the id, and that must not fail the write. */
function storableRequestId(c: Context): string | null {
  const id: unknown = c.get('requestId')
  return typeof id === 'string' && /^[ -~]{1,128}$/.test(id) ? id : null
}

/** The middleware that calls `wake` at the end of each request that has enqueued tasks. */
export function trackEnqueues(names: Iterable<string>, wake: Wake): MiddlewareHandler {
  const known = new Set(names)

  function warnIfUnlisted(c: Context, name: string): void {
    if (known.has(name)) return
    known.add(name)
    logOf(c).warn('A task was enqueued that this app does not run. List it in tasks()', {
      task: name,
    })
  }

  return async (c, next) => {
    const db: Database | undefined = c.get('db')
    const options = db && sessionOf(db)?.options
    if (!options) return next()
    if (originKey in options) {
      // A `db` from `connect` serves many requests, so it tells nothing of which one this is.
      Reflect.set(options, originKey, undefined)
      return next()
    }
    const dueTimes: number[] = []
    let ended = false
    const origin: Origin = {
      requestId: () => storableRequestId(c),
      enqueued(name, runAt) {
        warnIfUnlisted(c, name)
        if (ended) {
          wake(c, [runAt.getTime()])
        } else {
          dueTimes.push(runAt.getTime())
        }
      },
    }
    Reflect.set(options, originKey, origin)
    try {
      await next()
    } finally {
      ended = true
      if (dueTimes.length > 0) wake(c, dueTimes)
    }
  }
}
