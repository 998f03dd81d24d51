// On Workers nothing outlasts an invocation, so each one that has cause makes a worker of its own:
// the end of a request that enqueued, a cron trigger, or a message from the queue.

import type { Context, ExecutionContext } from 'hono'
import type { WorkerHandlers } from '../../app/servable.ts'
import { keepAlive } from '../../base/background.ts'
import { codeOf } from '../../base/errors.ts'
import type { Logger } from '../../log/logger.ts'
import { check } from '../options.ts'
import { type TaskDatabase, workerDatabase } from '../table/models.ts'
import { pruneBatch } from '../table/prune.ts'
import { isTaskRequest, type Target, throughApp } from '../worker/route.ts'
import { type Setup, Worker } from '../worker/worker.ts'
import { sendWakeUps, type TaskQueue } from './queue.ts'

export interface CloudflareSetup extends Setup {
  readonly queue: TaskQueue | undefined
  readonly perInvocation: number
}

/** Workers allows 30 seconds after a response. The rest is for recording the outcomes. */
const afterResponseMs = 27_000
/** A cron trigger and a queue's consumer have 15 minutes. */
const invocationMs = 14.5 * 60_000
const longestTimeoutMs = 14 * 60_000
/** Each takes two of the invocation's queries. */
const maxPruneBatches = 10

export class CloudflareHost {
  readonly #setup: CloudflareSetup
  readonly #route: Pick<Target, 'app' | 'path'>
  readonly #log: Logger

  constructor(setup: CloudflareSetup, route: Pick<Target, 'app' | 'path'>, log: Logger) {
    const tooLong = setup.definitions.find(({ timeoutMs }) => timeoutMs > longestTimeoutMs)
    if (tooLong) {
      check.fail(
        `The task "${tooLong.name}" has a timeout over 14 minutes, which Workers cannot give. Split it.`,
      )
    }
    this.#setup = setup
    this.#route = route
    this.#log = log
  }

  /** The Worker's handlers, with tasks added to them. */
  extend(handlers: WorkerHandlers): WorkerHandlers {
    return {
      ...handlers,
      scheduled: async (event, env, context) => {
        const jobs = handlers.scheduled(event, env, context).catch((error) => {
          // A trigger that no job has is there for the tasks.
          if (codeOf(error) !== 'JOB_UNKNOWN') throw error
        })
        const results = await Promise.allSettled([jobs, this.#onCron(env, context)])
        const failure = results.find((result) => result.status === 'rejected')
        if (failure) throw failure.reason
      },
      queue: async (_batch, env, context) => {
        const target = { ...this.#route, env, context }
        await this.#work(target, await this.#database(target), invocationMs)
      },
    }
  }

  /** Is called at the end of a request that has enqueued tasks. */
  wake(c: Context, dueTimes: readonly number[]): void {
    const started = this.#startAfterResponse(c, dueTimes).catch((error) =>
      this.#log.error('Tasks could not be started, and wait for a cron trigger', { error }),
    )
    keepAlive(c, started)
  }

  async #startAfterResponse(c: Context, dueTimes: readonly number[]): Promise<void> {
    if (await this.#send(dueTimes)) return
    // The worker that is running a task will find the tasks which that one enqueued.
    if (isTaskRequest(c) || dueTimes.every((time) => time > Date.now())) return
    const target = { ...this.#route, env: c.env, context: c.executionCtx }
    await this.#work(target, workerDatabase(c.get('db')), afterResponseMs)
  }

  async #onCron(env: object, context: ExecutionContext): Promise<void> {
    const target = { ...this.#route, env, context }
    const startedAt = Date.now()
    const db = await this.#database(target)
    for (let batch = 0; batch < maxPruneBatches; batch++) {
      if (!(await pruneBatch(db))) break
    }
    await this.#work(target, db, invocationMs - (Date.now() - startedAt))
  }

  #database(target: Target): Promise<TaskDatabase> {
    return throughApp(target, 'worker', (c) => workerDatabase(c.get('db')))
  }

  async #work(target: Target, db: TaskDatabase, forMs: number): Promise<void> {
    const sending: Promise<boolean>[] = []
    let askedForHelp = false
    const worker = new Worker({
      setup: this.#setup,
      target,
      db,
      log: this.#log,
      endsAt: Date.now() + forMs,
      maxTasks: this.#setup.perInvocation,
      onRetry: (dueTime) => sending.push(this.#send([dueTime])),
      onBacklog: () => {
        if (!askedForHelp) sending.push(this.#send([Date.now()]))
        askedForHelp = true
      },
    })
    try {
      await worker.runUntilIdle()
      if (worker.leftWork) sending.push(this.#send([Date.now()]))
    } finally {
      await Promise.all(sending)
    }
  }

  /** Has the queue wake a worker at these times. Tells whether there is one that took them. */
  async #send(dueTimes: readonly number[]): Promise<boolean> {
    const { queue } = this.#setup
    if (!queue) return false
    try {
      await sendWakeUps(queue, dueTimes)
      return true
    } catch (error) {
      this.#log.warn('The queue did not take a message, so tasks run without it', { error })
      return false
    }
  }
}
