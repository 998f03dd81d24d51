// Writes the outcomes of runs to their rows. If a write fails it is only logged: the task's lease
// then runs out, and it runs again.

import type { Logger } from '../../log/logger.ts'
import { defaultBackoff } from '../definition.ts'
import { checkedWait } from '../options.ts'
import type { ClaimedTask, Lease } from '../table/claim.ts'
import type { TaskDatabase } from '../table/models.ts'
import { handBack, markDone, markFailed, markForRetry } from '../table/outcomes.ts'
import { FinalFailure } from './final-failure.ts'
import { logFields, type Outcome } from './run.ts'

/** Tasks that are done, and wait to be marked so. */
interface DoneBatch {
  readonly idsByLease: Map<Lease, number[]>
  readonly written: Promise<unknown>
}

export class Recorder {
  /** How many runs have been recorded as each. A run that is to be retried counts as failed. */
  readonly counts = { done: 0, failed: 0 }
  readonly #db: TaskDatabase
  readonly #log: Logger
  readonly #onRetry: (dueTime: number) => void
  #openBatch: DoneBatch | undefined
  #lastWrite: Promise<unknown> = Promise.resolve()

  constructor(db: TaskDatabase, log: Logger, onRetry: (dueTime: number) => void) {
    this.#db = db
    this.#log = log
    this.#onRetry = onRetry
  }

  /** Never rejects. */
  async record(task: ClaimedTask, outcome: Outcome): Promise<void> {
    if (outcome.kind === 'done') {
      await this.#recordDone(task)
    } else if (outcome.kind === 'failed') {
      await this.#recordFailure(task, outcome.error)
    } else if (outcome.stopped) {
      await this.#write(handBack(this.#db, task), task.lease, [task.id])
    }
  }

  /** The tasks that finish while one write is under way all go in the next. */
  #recordDone({ lease, id }: ClaimedTask): Promise<unknown> {
    this.#openBatch ??= this.#newBatch()
    const { idsByLease, written } = this.#openBatch
    const ids = idsByLease.get(lease) ?? []
    ids.push(id)
    idsByLease.set(lease, ids)
    return written
  }

  #newBatch(): DoneBatch {
    const idsByLease = new Map<Lease, number[]>()
    const writeLease = async ([lease, ids]: [Lease, number[]]): Promise<void> => {
      const marked = await this.#write(markDone(this.#db, lease, ids), lease, ids)
      this.counts.done += marked
    }
    this.#lastWrite = this.#lastWrite.then(() => {
      this.#openBatch = undefined
      return Promise.all(Array.from(idsByLease, writeLease))
    })
    return { idsByLease, written: this.#lastWrite }
  }

  async #recordFailure(task: ClaimedTask, error: unknown): Promise<void> {
    const { lease, id } = task
    const { attempts } = lease.definition
    const final = error instanceof FinalFailure ? error : undefined
    const retryAt = task.attempts < attempts && !final ? this.#retryTime(task) : undefined
    const writing = retryAt
      ? markForRetry(this.#db, task, error, retryAt)
      : markFailed(this.#db, task, error, Math.min(task.attempts, attempts), final?.input)
    if ((await this.#write(writing, lease, [id])) === 0) return
    this.counts.failed++
    if (retryAt) {
      this.#log.warn('A task failed, and will be retried', { ...logFields(task), retryAt, error })
      this.#onRetry(retryAt.getTime())
    } else {
      this.#log.error('A task failed its last attempt', { ...logFields(task), error })
    }
  }

  #retryTime(task: ClaimedTask): Date {
    const { backoff } = task.lease.definition
    try {
      return new Date(Date.now() + checkedWait('What backoff gives', backoff(task.attempts)))
    } catch (error) {
      const fields = { ...logFields(task), error }
      this.#log.error("A task's backoff failed, so the default was used", fields)
      return new Date(Date.now() + defaultBackoff(task.attempts) * 1000)
    }
  }

  /** Gives the number of rows that were written. */
  async #write(writing: Promise<number>, lease: Lease, taskIds: number[]): Promise<number> {
    const fields = { task: lease.definition.name, taskIds }
    try {
      const written = await writing
      if (written < taskIds.length) {
        const dropped = taskIds.length - written
        this.#log.warn('A task was cancelled or taken over as it ran', { ...fields, dropped })
      }
      return written
    } catch (error) {
      this.#log.error("A task's outcome was not stored, so it runs again", { ...fields, error })
      return 0
    }
  }
}
