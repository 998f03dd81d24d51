import { type Duration, OptionChecker } from '../stores/options.ts'
import type { StoredValue } from './entry.ts'

/** How long a value is kept, and what invalidates it. */
export interface EntryOptions {
  /** How long the value is fresh. */
  ttl: Duration
  /** How long after that it is still served, while one caller refreshes it. The default is 0. */
  stale?: Duration
  /** `invalidate` with any one of these removes the value. At most 32. */
  tags?: readonly string[]
}

/** How long a cache waits for its store, and for other callers. */
export interface WaitOptions {
  /** How long a store call may take before it counts as a miss. The default is 5 seconds. */
  timeout?: Duration
  /**
   * How long one caller may compute a value before another takes over. The default is 10 seconds.
   */
  lease?: Duration
}

export interface Lifetime {
  readonly freshMs: number
  readonly staleMs: number
}

/** A value and its tags are read in one call, and that takes 50 keys. */
const maxTags = 32

export const check: OptionChecker = /* @__PURE__ */ new OptionChecker({ code: 'CACHE_OPTION' })

export function lifetimeOf(options: Omit<EntryOptions, 'tags'>): Lifetime {
  return {
    freshMs: check.milliseconds('ttl', options?.ttl),
    staleMs: check.milliseconds('stale', options.stale ?? 0, { leastMs: 0 }),
  }
}

/** An encoded value whose lifetime starts now. */
export function storedValue(text: string, { freshMs, staleMs }: Lifetime): StoredValue {
  const freshUntil = Date.now() + freshMs
  return { text, freshUntil, staleUntil: freshUntil + staleMs }
}

export function checkedTags(tags: readonly string[] = []): string[] {
  if (!Array.isArray(tags)) check.refuse('tags', 'a list of text', tags)
  const distinct = [...new Set(tags)].map((tag) => check.text('A tag', tag))
  if (distinct.length > maxTags) {
    check.refuse("The number of a value's tags", `at most ${maxTags}`, distinct.length)
  }
  return distinct
}
