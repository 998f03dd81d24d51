// As a job does, each run of a task goes through the app as a request of its own to a hidden route.
// So it has all that the middleware gives, and nothing of any other request.

import type { Context, ExecutionContext, MiddlewareHandler } from 'hono'
import type { Servable } from '../../app/servable.ts'
import { SkepError } from '../../base/errors.ts'
import type { ClaimedTask } from '../table/claim.ts'

export const routePath = '/.tasks/:task'

/** The run that a request carries, for tracing and for skep's own tasks. */
interface CarriedRun {
  readonly task: ClaimedTask
  /** Not the signal itself, since reading that is slow on Node. */
  readonly controller: Pick<AbortController, 'signal'>
}

/** No client can send one, since `task` is not a header. */
type TaskRequest = Request & { task?: (c: Context) => Promise<void>; run?: CarriedRun }

/** An app, and what its requests are sent with. */
export interface Target {
  readonly app: Servable
  /** The hidden route's path, wherever it is mounted. */
  readonly path: string
  readonly env: object | undefined
  readonly context: ExecutionContext | undefined
}

export function isTaskRequest(c: Context): boolean {
  const request: TaskRequest = c.req.raw
  return request.task !== undefined
}

export function taskRunOf(c: Context): CarriedRun | undefined {
  const request: TaskRequest = c.req.raw
  return request.run
}

export function hiddenRoute(): MiddlewareHandler {
  return async (c, next) => {
    const { task }: TaskRequest = c.req.raw
    if (!task) return next()
    await task(c)
    return c.body(null, 204)
  }
}

function stoppedByMiddleware(status: number): SkepError {
  const why =
    status >= 500
      ? 'Middleware failed around the task, and the log has its error'
      : 'Middleware turned the task away. Call tasks() above any that demands a login'
  return new SkepError('TASK_MIDDLEWARE', `${why} (status ${status}).`)
}

/** Calls `work` behind the app's middleware. It rejects if the work or the middleware failed. */
export async function throughApp<Result>(
  { app, path, env, context }: Target,
  name: string,
  work: (c: Context) => Result | Promise<Result>,
  run?: CarriedRun,
): Promise<Result> {
  let outcome: { result: Result } | { error: unknown } | undefined
  const url = `http://localhost${path.replace(/:task$/, name)}`
  const request: TaskRequest = new Request(url, { method: 'NOTIFY' })
  request.run = run
  request.task = async (c) => {
    try {
      outcome = { result: await work(c) }
    } catch (error) {
      outcome = { error }
      // Middleware sees the failure as it would a handler's, to report it or to roll back.
      throw error
    }
  }
  const response = await app.fetch(request, env, context)
  await response.body?.cancel()
  if (outcome && 'error' in outcome) throw outcome.error
  if (!outcome || !response.ok) throw stoppedByMiddleware(response.status)
  return outcome.result
}
