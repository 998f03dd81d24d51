import type { Count, Increment } from './store.ts'

/** The version of stored counters. It is part of each key, so no release misreads another's. */
export const counterVersion = 1

/** The largest `max`. On MySQL a count and a time must fit in one 64-bit number together. */
export const largestMax = 100_000_000

export type Counter = Omit<Count, 'added'>

/** What `add` does, for the stores that run JavaScript where their counters are. */
export function applyIncrement(counter: Counter | undefined, increment: Increment): Count {
  const { amount, max, now } = increment
  if (!counter || counter.expiresAt <= now) {
    return { added: true, used: amount, expiresAt: increment.expiresAt }
  }
  const added = counter.used + amount <= max
  const used = added ? counter.used + amount : counter.used
  return { added, used, expiresAt: counter.expiresAt }
}
