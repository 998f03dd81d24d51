// A task is a row in the app's own database, so it commits with the write that caused it
// (`enqueue.ts`). A worker claims rows for a lease, runs each through the app as a request, and
// records the outcome under its claim's token (`worker/`, `table/`). A request's end, a timer, a
// cron trigger and a Cloudflare Queue only wake a worker (`hosts/`).

import type { Env, ExecutionContext, Hono, Schema } from 'hono'
import type { Servable } from '../app/servable.ts'
import { settingsOf } from '../app/settings.ts'
import { type TaskHost, taskHostMark, taskHostOf } from '../app/task-host.ts'
import { SkepError } from '../base/errors.ts'
import { createMark, type Routed } from '../base/marks.ts'
import { createLogger, type Logger } from '../log/logger.ts'
import type { Duration } from '../stores/options.ts'
import type { Definition } from './definition.ts'
import { CloudflareHost, type CloudflareSetup } from './hosts/cloudflare.ts'
import type { TaskQueue } from './hosts/queue.ts'
import { ServerWorker } from './hosts/server.ts'
import { check } from './options.ts'
import { trackEnqueues, type Wake } from './origin.ts'
import { claimJobTime } from './table/job-times.ts'
import { workerDatabase } from './table/models.ts'
import { pruneBatch } from './table/prune.ts'
import type { Task } from './task.ts'
import { hiddenRoute, routePath, throughApp } from './worker/route.ts'
import { type Setup, Worker } from './worker/worker.ts'

/** How an app's workers behave. */
export interface TasksOptions {
  /** How many tasks one worker runs at once. The default is 10. */
  readonly concurrency?: number
  /** On Node and Deno, how often an idle worker looks for tasks. The default is 1 second. */
  readonly poll?: Duration
  /** On Workers, a Queue's binding. Its messages then wake the workers, which get 14 minutes. */
  readonly queue?: TaskQueue
  /** On Workers, the most tasks that one invocation starts. The default is 100. */
  readonly perInvocation?: number
}

type AnyTask = Pick<Task, '~definition'>

const setupMark = /* @__PURE__ */ createMark<Setup>('tasks.setup')

function definitionsOf(list: readonly AnyTask[]): Definition[] {
  if (!Array.isArray(list) || !list.every((item) => item?.['~definition']?.handler)) {
    check.fail('tasks() takes a list of tasks, each made by task().')
  }
  const definitions: Definition[] = list.map((item) => item['~definition'])
  const names = definitions.map(({ name }) => name)
  const repeated = names.find((name, index) => names.indexOf(name) !== index)
  if (repeated) check.fail(`Two tasks are named "${repeated}". Use each name once.`)
  return definitions
}

function setupOf(list: readonly AnyTask[], options: TasksOptions): CloudflareSetup {
  check.names('tasks()', options, ['concurrency', 'poll', 'queue', 'perInvocation'])
  const { concurrency = 10, poll = 1, queue, perInvocation = 100 } = options
  if (queue !== undefined && typeof queue?.sendBatch !== 'function') {
    check.fail('queue must be the binding of a Cloudflare Queue, such as env.TASKS.')
  }
  return {
    definitions: definitionsOf(list),
    concurrency: check.count('concurrency', concurrency, 10_000),
    pollMs: check.milliseconds('poll', poll, { leastMs: 10, mostDays: 1 }),
    queue,
    perInvocation: check.count('perInvocation', perInvocation, 1_000_000),
  }
}

function calledTwice(): SkepError {
  return new SkepError('TASK_SETUP', 'tasks() was called twice. List all the tasks in one call.')
}

/** The hidden route in the app that is served, which may have mounted the one given to `tasks`. */
function routeIn(app: Servable): { app: Servable; path: string; setup: Setup } {
  const [found, second] = app.routes.flatMap((route) => {
    const setup = setupMark.read(route)
    return setup ? [{ app, path: route.path, setup }] : []
  })
  if (!found) throw new SkepError('TASK_SETUP', 'The app has no tasks. Call tasks(app, [...]).')
  if (second) throw calledTwice()
  return found
}

const logOfApp = (app: Routed): Logger => settingsOf(app)?.log ?? createLogger()

function warnOfEarlierRoutes(app: Routed): void {
  const earlier = app.routes.find(({ method }) => method !== 'GET' && method !== 'ALL')
  if (!earlier) return
  settingsOf(app)?.log.warn(
    'Call tasks() before the routes. Tasks that an earlier route enqueues wait for the next poll',
    { route: `${earlier.method} ${earlier.path}` },
  )
}

/** Middleware on `/:org/*` takes a task's path for a tenant's, and may scope its `db` to that. */
function warnOfEarlierPatterns(app: Routed): void {
  const matchesTasks = /^\/:\w+\/(?:\*|:\w+)$/
  const earlier = app.routes.find(({ method, path }) => method === 'ALL' && matchesTasks.test(path))
  if (!earlier) return
  logOfApp(app).warn(
    'Call tasks() before this middleware. It runs for every task, with ".tasks" as its parameter',
    { path: earlier.path },
  )
}

/**
 * Has an app run these tasks. Call it after the middleware that they need, such as `database`, and
 * before guards and the routes that enqueue them.
 *
 * @example
 * tasks(app, [welcome, report], { concurrency: 20 })
 */
export function tasks<E extends Env, S extends Schema, Base extends string>(
  app: Hono<E, S, Base>,
  list: readonly AnyTask[],
  options: TasksOptions = {},
): void {
  if (taskHostOf(app)) throw calledTwice()
  const setup = setupOf(list, options)
  warnOfEarlierRoutes(app)
  warnOfEarlierPatterns(app)
  // Until a platform's adapter takes the app, as in a test, only `runTasks` runs anything.
  let wake: Wake | undefined
  const host: TaskHost = {
    onWorkers(served, handlers) {
      const cloudflare = new CloudflareHost(setup, routeIn(served), logOfApp(served))
      wake = (c, dueTimes) => cloudflare.wake(c, dueTimes)
      return cloudflare.extend(handlers)
    },
    start(served, context) {
      const target = { ...routeIn(served), env: {}, context }
      const worker = new ServerWorker(setup, target, logOfApp(served))
      wake = () => worker.wake()
      return worker
    },
    claimJobTime: (c, name, time) => claimJobTime(workerDatabase(c.get('db')), name, time),
  }
  const names = setup.definitions.map(({ name }) => name)
  app.use(trackEnqueues(names, (c, dueTimes) => wake?.(c, dueTimes)))
  app.use(routePath, taskHostMark.put(setupMark.put(hiddenRoute(), setup), host))
}

/**
 * Runs the tasks that are due until none is, and prunes finished ones. It is for tests and for
 * workers of your own. It gives the number of runs that succeeded and that failed.
 *
 * @example
 * await runTasks(app) // { done: 1, failed: 0 }
 */
export async function runTasks(
  app: Servable,
  env?: object,
  context?: ExecutionContext,
): Promise<{ done: number; failed: number }> {
  const { setup, path } = routeIn(app)
  const target = { app, path, env, context }
  const db = await throughApp(target, 'worker', (c) => workerDatabase(c.get('db')))
  const worker = new Worker({ setup, target, db, log: logOfApp(app) })
  await worker.runUntilIdle()
  let more = true
  while (more) more = await pruneBatch(db)
  return worker.counts
}
