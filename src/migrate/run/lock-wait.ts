import { SkepError } from '../../base/errors.ts'
import { sleep } from '../../base/timers.ts'

const retryDelayMs = 100

/** The time that one run spends waiting for another process to release the database. */
export class LockWait {
  readonly #timeoutMs: number
  readonly #onFirstWait: () => void
  #waitedMs = 0

  constructor(timeoutMs: number, onFirstWait: () => void) {
    this.#timeoutMs = timeoutMs
    this.#onFirstWait = onFirstWait
  }

  /**
   * Pauses before another try, or throws if the time is up. `spentMs` is how long the last try
   * took.
   */
  async beforeRetry(spentMs = 0): Promise<void> {
    if (this.#waitedMs + spentMs >= this.#timeoutMs) {
      const message = `Something else has held the database for ${this.#timeoutMs / 1000} s, perhaps another migration. Try again when it is done.`
      throw new SkepError('MIGRATION_BUSY', message)
    }
    if (this.#waitedMs === 0) this.#onFirstWait()
    this.#waitedMs += spentMs + retryDelayMs
    await sleep(retryDelayMs)
  }
}
