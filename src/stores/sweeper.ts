import type { Upkeep } from '../base/upkeep.ts'

/**
 * Removes expired records at an interval. A server's timer calls `run`. Workers has no timers
 * between requests, so requests that use the store call `runIfDue`.
 */
export class Sweeper implements Upkeep {
  readonly everyMs: number
  readonly #sweep: () => Promise<unknown>
  /** The first sweep is due at once, since an isolate may not live for a whole interval. */
  #dueAt = 0

  constructor(seconds: number, sweep: () => Promise<unknown>) {
    this.everyMs = seconds * 1000
    this.#sweep = sweep
  }

  run(): Promise<unknown> {
    this.#dueAt = Date.now() + this.everyMs
    return this.#sweep()
  }

  runIfDue(): Promise<unknown> | undefined {
    return Date.now() >= this.#dueAt ? this.run() : undefined
  }
}
