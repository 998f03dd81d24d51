// A worker claims as many due tasks as it has room for, runs them side by side, and claims more as
// they finish. The hosts decide when it looks and when it stops.

import { SkepError } from '../../base/errors.ts'
import { sleep } from '../../base/timers.ts'
import type { Logger } from '../../log/logger.ts'
import type { Definition } from '../definition.ts'
import { type ClaimedTask, claim } from '../table/claim.ts'
import { dueNames } from '../table/due.ts'
import type { TaskDatabase } from '../table/models.ts'
import { Recorder } from './recorder.ts'
import type { Target } from './route.ts'
import { type Outcome, Run } from './run.ts'

/** What `tasks` was given, checked. */
export interface Setup {
  readonly definitions: readonly Definition[]
  readonly concurrency: number
  readonly pollMs: number
}

export interface WorkerOptions {
  readonly setup: Setup
  readonly target: Target
  readonly db: TaskDatabase
  readonly log: Logger
  /** No task starts whose time limit would pass this time. */
  readonly endsAt?: number
  /** The most tasks to start in all. */
  readonly maxTasks?: number
  onRetry?(dueTime: number): void
  /** Is called whenever the worker is full and more may be due. */
  onBacklog?(): void
}

const longestStretchMs = 25

function abandoned(): Outcome {
  const error = new SkepError(
    'TASK_ABANDONED',
    'The task has no attempts left. Its last run never reported back, as when its worker is killed.',
  )
  return { kind: 'failed', error }
}

export class Worker {
  /** Whether `endsAt` or `maxTasks` kept it from tasks that may be due. */
  leftWork = false
  readonly #options: WorkerOptions
  readonly #recorder: Recorder
  readonly #runs = new Set<Run>()
  /** The tasks that seem to have rows due, in the order of their turns. */
  readonly #due = new Set<Definition>()
  #lastScan = 0
  #lastPause = Date.now()
  /** Tasks that are claimed and not yet recorded. */
  #active = 0
  #started = 0
  #stopped = false
  #changed = false
  #onChange: (() => void) | undefined

  constructor(options: WorkerOptions) {
    this.#options = options
    this.#recorder = new Recorder(options.db, options.log, (time) => options.onRetry?.(time))
  }

  get counts(): { done: number; failed: number } {
    return this.#recorder.counts
  }

  /** Runs tasks until none is due or running. */
  async runUntilIdle(): Promise<void> {
    try {
      await this.fill()
      while (this.#active > 0 || this.#changed) {
        await this.nextChange()
        await this.fill()
      }
    } finally {
      await this.drain()
    }
  }

  /** Gives each task that is due a turn to fill the worker's room. */
  async fill(): Promise<void> {
    await this.#letOthersRun()
    this.#changed = false
    if (this.#room() === 0) return
    // While one task has a long backlog, others may fall due.
    const scans = this.#due.size === 0 || Date.now() - this.#lastScan >= this.#options.setup.pollMs
    if (scans) await this.#scan()
    for (const definition of [...this.#due]) {
      if (this.#room() > 0) await this.#takeTurn(definition)
    }
    if (this.#room() === 0) {
      if (this.#due.size > 0) this.#options.onBacklog?.()
    } else if (this.#due.size > 0 || !scans) {
      this.#noteChange()
    }
  }

  /** Resolves when there is reason to `fill` again, such as that a task has ended. */
  async nextChange(): Promise<void> {
    if (this.#changed) return
    await new Promise<void>((resolve) => {
      this.#onChange = resolve
    })
  }

  /** Has the next `fill` look for due tasks of every name. */
  wake(): void {
    this.#lastScan = 0
    this.#noteChange()
  }

  /** Claims no more. */
  stop(): void {
    this.#stopped = true
    this.#noteChange()
  }

  /** Resolves when every task that it has started is recorded. */
  async drain(): Promise<void> {
    while (this.#active > 0) {
      this.#changed = false
      await this.nextChange()
    }
  }

  interrupt(): void {
    for (const run of this.#runs) run.interrupt()
  }

  #noteChange(): void {
    this.#changed = true
    this.#onChange?.()
  }

  /** A local SQLite file answers without I/O, so a backlog would hold up requests and timers. */
  async #letOthersRun(): Promise<void> {
    if (Date.now() - this.#lastPause < longestStretchMs) return
    await sleep(0)
    this.#lastPause = Date.now()
  }

  #room(): number {
    if (this.#stopped) return 0
    const { setup, maxTasks = Number.POSITIVE_INFINITY } = this.#options
    return Math.min(
      setup.concurrency - this.#runs.size,
      // It claims while earlier outcomes are being written, but does not run far ahead of them.
      2 * setup.concurrency - this.#active,
      maxTasks - this.#started,
    )
  }

  async #scan(): Promise<void> {
    const { db, setup } = this.#options
    this.#lastScan = Date.now()
    const names = await dueNames(
      db,
      setup.definitions.map(({ name }) => name),
    )
    for (const definition of setup.definitions) {
      if (names.includes(definition.name)) this.#due.add(definition)
    }
  }

  async #takeTurn(definition: Definition): Promise<void> {
    const { db, endsAt = Number.POSITIVE_INFINITY, maxTasks } = this.#options
    this.#due.delete(definition)
    if (Date.now() + definition.timeoutMs > endsAt) {
      this.leftWork = true
      return
    }
    const { claimed, more } = await claim(db, definition, this.#room())
    if (more) this.#due.add(definition)
    this.#active += claimed.length
    this.#started += claimed.length
    if (this.#started === maxTasks) this.leftWork = true
    for (const task of claimed) void this.#complete(task)
  }

  async #complete(task: ClaimedTask): Promise<void> {
    const { definition } = task.lease
    const outcome = task.attempts > definition.attempts ? abandoned() : await this.#run(task)
    await this.#recorder.record(task, outcome)
    this.#active--
    if (definition.concurrency !== undefined) this.#due.add(definition)
    this.#noteChange()
  }

  async #run(task: ClaimedTask): Promise<Outcome> {
    const run = new Run(this.#options.target, task, this.#options.log)
    this.#runs.add(run)
    const outcome = await run.outcome
    this.#runs.delete(run)
    if (this.#due.size > 0) this.#noteChange()
    return outcome
  }
}
