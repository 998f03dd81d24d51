import type { Upkeep } from '../base/upkeep.ts'
import type { Logger } from '../log/logger.ts'
import { answerWithin } from './time-limit.ts'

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

export const sweepFailure = 'Expired records were not removed'

/** A sweeper that runs every five minutes, for a store whose records do not expire by themselves. */
export function sweeperFor(store: { sweep?(): Promise<number> }): Sweeper | undefined {
  return store.sweep && new Sweeper(300, async () => store.sweep?.())
}

/**
 * Runs a sweep that is due, for a caller with no request to leave it to. It is waited for, since
 * Workers cancels work that nothing waits for. A failure is only logged.
 */
export async function sweepWithin(
  seconds: number,
  sweeper: Sweeper | undefined,
  log: Logger,
): Promise<void> {
  const sweeping = sweeper?.runIfDue()
  if (!sweeping) return
  await answerWithin(seconds, sweeping).catch((error) => log.warn(sweepFailure, { error }))
}
