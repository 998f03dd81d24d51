// A job is a hidden route, and running it sends a request through the app. That way it passes the
// app's middleware, and has `c.var.db` and `c.var.log` as any handler does.

import type { Context, Env, ExecutionContext, Hono, MiddlewareHandler, Schema } from 'hono'
import { SkepError } from '../base/errors.ts'
import { createMark, type Routed } from '../base/marks.ts'
import { parseCron } from './cron.ts'
import type { Servable } from './servable.ts'
import { type TaskHost, taskHostOf } from './task-host.ts'

/** A periodic job, as the hosts see it. */
export interface Job {
  name: string
  cron: string
  path: string
  isDue(time: Date): boolean
}

/** How a job is run. */
export interface ScheduleOptions {
  /**
   * Whether only one of the app's instances runs it each time that it is due. They agree through
   * the database, so call `tasks` from `skep/tasks` first.
   */
  once?: boolean
}

/**
 * The request that carries a job through the app. No client can send one, since `job` is not a
 * header.
 */
type JobRequest = Request & { job?: { done: boolean; time?: number } }

const jobMark = /* @__PURE__ */ createMark<Omit<Job, 'path'>>('job')

function requireTaskHost(app: Routed, name: string): TaskHost {
  const host = taskHostOf(app)
  if (host) return host
  throw new SkepError(
    'TASK_SETUP',
    `The job "${name}" runs once, which needs the tables of skep/tasks. Call tasks(app, []) before it.`,
  )
}

/**
 * Declares a periodic job. It runs from a cron trigger on Workers and from a timer elsewhere, in
 * UTC, and passes through the middleware added before it, so `c.var.db` and `c.var.log` are there.
 *
 * @example
 * schedule(app, 'tidy', '0 3 * * *', (c) => c.var.db.Draft.filter({ stale: true }).delete())
 */
export function schedule<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  name: string,
  cron: string,
  run: (c: Context<NoInfer<E>>) => unknown,
  { once }: ScheduleOptions = {},
): void {
  if (!/^[\w-]+$/.test(name) || jobsOf(app).some((job) => job.name === name)) {
    throw new SkepError(
      'JOB_NAME',
      `"${name}" cannot name a job. Use letters, digits, - and _, and each name once.`,
    )
  }
  const taskHost = once ? requireTaskHost(app, name) : undefined
  const handler: MiddlewareHandler<E> = async (c, next) => {
    const { job }: JobRequest = c.req.raw
    if (!job) return next()
    const { time } = job
    const mustClaim = taskHost !== undefined && time !== undefined
    if (!mustClaim || (await taskHost.claimJobTime(c, name, time))) await run(c)
    job.done = true
    return c.body(null, 204)
  }
  app.use(`/.jobs/${name}`, jobMark.put(handler, { name, cron, isDue: parseCron(cron) }))
}

export function jobsOf(app: Routed): Job[] {
  return app.routes.flatMap((route) => {
    const job = jobMark.read(route)
    return job ? [{ ...job, path: route.path }] : []
  })
}

/**
 * Runs a job once. Rejects if it failed, or if middleware answered before it was reached.
 *
 * @example
 * await runJob(app, 'tidy')
 */
export async function runJob(
  app: Servable,
  name: string,
  env?: object,
  context?: ExecutionContext,
): Promise<void> {
  const job = jobsOf(app).find((job) => job.name === name)
  if (!job) {
    throw new SkepError('JOB_UNKNOWN', `No job is named "${name}". Declare it with schedule().`)
  }
  await sendJob(app, job, env, context)
}

/**
 * `time` is when it fell due. Without one, a job that runs `once` runs whatever others have done.
 */
export async function sendJob(
  app: Servable,
  { name, path }: Job,
  env?: object,
  context?: ExecutionContext,
  time?: number,
): Promise<void> {
  const job = { done: false, time }
  // NOTIFY is a method that Workers lets us make and that no ordinary route takes.
  const request: JobRequest = new Request(`http://localhost${path}`, { method: 'NOTIFY' })
  request.job = job
  const response = await app.fetch(request, env, context)
  await response.body?.cancel()
  if (job.done && response.ok) return
  const why =
    response.status >= 500
      ? 'failed'
      : 'was turned away before it ran. Declare it above that middleware'
  throw new SkepError('JOB_FAILED', `The job "${name}" ${why} (status ${response.status}).`)
}
