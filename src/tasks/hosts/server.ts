// On Node and Deno one worker lasts as long as the process. It looks for tasks when a request has
// enqueued some, when one of its own ends, and otherwise at each poll.

import type { RunningTasks } from '../../app/task-host.ts'
import type { Logger } from '../../log/logger.ts'
import { type TaskDatabase, workerDatabase } from '../table/models.ts'
import { pruneBatch } from '../table/prune.ts'
import { type Target, throughApp } from '../worker/route.ts'
import { type Setup, Worker } from '../worker/worker.ts'

const pruneEveryMs = 60_000
const longestPauseMs = 30_000

export class ServerWorker implements RunningTasks {
  readonly #setup: Setup
  readonly #target: Target
  readonly #log: Logger
  readonly #finished: Promise<void>
  #connected: { worker: Worker; db: TaskDatabase } | undefined
  #pruneAt = 0
  #stopped = false
  #endPause: (() => void) | undefined

  constructor(setup: Setup, target: Target, log: Logger) {
    this.#setup = setup
    this.#target = target
    this.#log = log
    this.#finished = this.#work()
  }

  wake(): void {
    this.#connected?.worker.wake()
  }

  drain(): Promise<void> {
    this.#stopped = true
    this.#connected?.worker.stop()
    this.#endPause?.()
    return this.#finished
  }

  interrupt(): void {
    this.#connected?.worker.interrupt()
  }

  async #work(): Promise<void> {
    const { pollMs } = this.#setup
    let failures = 0
    while (!this.#stopped) {
      try {
        await this.#poll()
        failures = 0
      } catch (error) {
        this.#log.error('The worker could not look for tasks, and will try again', { error })
        await this.#pause(Math.min(pollMs * 2 ** failures, longestPauseMs))
        failures++
      }
    }
    await this.#connected?.worker.drain()
  }

  async #poll(): Promise<void> {
    this.#connected ??= await this.#connect()
    if (this.#stopped) return
    const { worker, db } = this.#connected
    await worker.fill()
    if (Date.now() >= this.#pruneAt) {
      // One batch at a time, so that tasks do not wait for a long pruning.
      if (await pruneBatch(db)) return
      this.#pruneAt = Date.now() + pruneEveryMs
    }
    await this.#pause(this.#setup.pollMs, worker.nextChange())
  }

  async #connect(): Promise<{ worker: Worker; db: TaskDatabase }> {
    const target = this.#target
    const db = await throughApp(target, 'worker', (c) => workerDatabase(c.get('db')))
    return { db, worker: new Worker({ setup: this.#setup, target, db, log: this.#log }) }
  }

  /** Waits for `ms`, for `sooner`, or until it is stopped. */
  async #pause(ms: number, sooner?: Promise<void>): Promise<void> {
    if (this.#stopped) return
    let timer: ReturnType<typeof setTimeout> | undefined
    await new Promise<void>((resolve) => {
      this.#endPause = resolve
      timer = setTimeout(resolve, ms)
      sooner?.then(resolve)
    })
    clearTimeout(timer)
  }
}
