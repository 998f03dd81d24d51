import { SkepError } from '../base/errors.ts'
import { type Duration, OptionChecker } from '../stores/options.ts'
import type { CounterStore } from './store.ts'

/** What every rate limit takes. */
export interface LimitOptions {
  store: CounterStore
  /** How many requests are allowed in one window. */
  max: number
  /** The length of a window, which starts with a key's first request. */
  per: Duration
  /**
   * What happens while the store is down: requests pass, or they are answered with 503. The default
   * is `allow`.
   */
  onOutage?: 'allow' | 'refuse'
  /** How long a store call may take before it counts as an outage. The default is 5 seconds. */
  timeout?: Duration
}

/** `createLimiter` takes them all too, so that a middleware's options can serve to reset it. */
export const optionNames: readonly string[] = [
  'store',
  'max',
  'per',
  'onOutage',
  'timeout',
  'name',
  'key',
  'address',
  'cost',
]

export const check: OptionChecker = /* @__PURE__ */ new OptionChecker({ code: 'LIMIT_OPTION' })

export function checkedStore(store: CounterStore): CounterStore {
  if (store?.guarantees?.atomic && typeof store.add === 'function') return store
  // Every property of a Workers binding may be a remote method, so only text counts as a name.
  const subject = typeof store?.name === 'string' ? `The ${store.name} store` : 'This store'
  const remedy =
    'Use memoryCounters, sqlCounters, redisCounters, upstashCounters or durableCounters.'
  throw new SkepError(
    'LIMIT_STORE',
    `${subject} has no atomic counters, so it cannot hold a rate limit. Workers KV never can: it takes one write a second for a key, and its reads lag. ${remedy}`,
  )
}
