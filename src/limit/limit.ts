// The centre of rate limiting. Each key has a counter, which its first request starts and which
// expires a fixed time later. A request is one `add` to that counter. An `add` that does not fit
// changes nothing, so a refused request neither uses anything up nor moves the window's end.

import { HttpError, messageOf } from '../base/errors.ts'
import type { Logger } from '../log/logger.ts'
import { storeKey } from '../stores/keys.ts'
import { type Sweeper, sweeperFor } from '../stores/sweeper.ts'
import { answerWithin } from '../stores/time-limit.ts'
import { counterVersion, largestMax } from './counter.ts'
import { check, checkedStore, type LimitOptions } from './options.ts'
import type { Count, CounterStore } from './store.ts'

/** Whose requests are counted together. The number 7 and the text `'7'` are one key. */
export type LimitKey = string | number | bigint

/** What a limit says to one request. */
export interface LimitResult {
  readonly allowed: boolean
  /** How much of `max` is left in this window. */
  readonly remaining: number
  /** Whole seconds until a refused request would be allowed. It is 0 for one that was allowed. */
  readonly retryAfter: number
}

/** Names one counter. An address has a kind of its own, so that no user's key can spell it. */
export type CounterId = readonly [name: string, kind: 'key' | 'address', value: string]

export function counterId(name: string, key: LimitKey): CounterId {
  if (!['string', 'number', 'bigint'].includes(typeof key)) {
    check.refuse("A rate limit's key", 'text or a number', key)
  }
  return [name, 'key', String(key)]
}

/** A checked limit on a store, which the middleware and the direct call share. */
export class Limit {
  readonly sweeper: Sweeper | undefined
  readonly timeoutSeconds: number
  readonly #store: CounterStore
  readonly #max: number
  readonly #windowMs: number
  readonly #allowsInOutage: boolean

  constructor({ store, max, per, onOutage = 'allow', timeout = 5 }: LimitOptions) {
    if (onOutage !== 'allow' && onOutage !== 'refuse') {
      check.refuse('onOutage', '"allow" or "refuse"', onOutage)
    }
    this.#store = checkedStore(store)
    this.#max = check.count('max', max, largestMax)
    this.#windowMs = check.milliseconds('per', per)
    this.#allowsInOutage = onOutage === 'allow'
    this.timeoutSeconds = check.milliseconds('timeout', timeout) / 1000
    this.sweeper = sweeperFor(store)
  }

  /** Gives undefined for a request that is let through because the store is down. */
  async take(id: CounterId, cost: number, log: Logger): Promise<LimitResult | undefined> {
    const max = this.#max
    const amount = check.count('cost', cost, max)
    const key = await this.#keyOf(id)
    const now = Date.now()
    const increment = { amount, max, now, expiresAt: now + this.#windowMs }
    const count = await this.#callStore(() => this.#store.add(key, increment), log)
    return count && this.#resultOf(count)
  }

  async reset(id: CounterId, log: Logger): Promise<void> {
    const key = await this.#keyOf(id)
    await this.#callStore(() => this.#store.delete(key), log)
  }

  #keyOf(id: CounterId): Promise<string> {
    return storeKey('limit', counterVersion, this.#max, this.#windowMs, ...id)
  }

  #resultOf({ added, used, expiresAt }: Count): LimitResult {
    const secondsLeft = Math.max(1, Math.ceil((expiresAt - Date.now()) / 1000))
    return { allowed: added, remaining: this.#max - used, retryAfter: added ? 0 : secondsLeft }
  }

  async #callStore<Result>(call: () => Promise<Result>, log: Logger): Promise<Result | undefined> {
    try {
      return await answerWithin(this.timeoutSeconds, call())
    } catch (cause) {
      const message = `The ${this.#store.name} counter store failed: ${messageOf(cause)}`
      const headers = { 'retry-after': '5', 'cache-control': 'no-store' }
      const error = new HttpError(503, message, { code: 'LIMIT_STORE_FAILED', cause, headers })
      if (!this.#allowsInOutage) throw error
      log.error('A rate limit was not applied, because its store failed', { error })
      return undefined
    }
  }
}
