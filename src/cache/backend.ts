import { messageOf, SkepError } from '../base/errors.ts'
import type { Logger } from '../log/logger.ts'
import type { Scope } from '../stores/scope.ts'
import { type Sweeper, sweeperFor } from '../stores/sweeper.ts'
import { answerWithin } from '../stores/time-limit.ts'
import { check, type WaitOptions } from './options.ts'
import type { CacheStore } from './store.ts'

function withTimeLimit(store: CacheStore, seconds: number): CacheStore {
  return {
    name: store.name,
    guarantees: store.guarantees,
    read: (...args) => answerWithin(seconds, store.read(...args)),
    write: (...args) => answerWithin(seconds, store.write(...args)),
    replace: (...args) => answerWithin(seconds, store.replace(...args)),
    delete: (...args) => answerWithin(seconds, store.delete(...args)),
  }
}

/** One operation's use of the store: on one client, within the time limit, and never failing. */
export class StoreUse {
  readonly #scope: Scope<CacheStore>
  readonly #seconds: number
  readonly #log: Logger
  /** Whether the store has failed in this operation. */
  failed = false

  constructor(store: CacheStore, seconds: number, log: Logger) {
    this.#scope = store.forRequest?.() ?? { store, close: async () => {} }
    this.#seconds = seconds
    this.#log = log
  }

  /** Gives undefined if the store fails, and logs that. */
  async attempt<Result>(
    work: (store: CacheStore) => Promise<Result> | undefined,
  ): Promise<Result | undefined> {
    const { store } = this.#scope
    try {
      return await work(withTimeLimit(store, this.#seconds))
    } catch (cause) {
      this.failed = true
      const message = `The ${store.name} cache store failed: ${messageOf(cause)}`
      const error = new SkepError('CACHE_STORE_FAILED', message, { cause })
      this.#log.error('The cache store failed', { error })
      return undefined
    }
  }

  /** It is not waited for, since a client whose call hangs may never close. */
  close(): void {
    this.#scope.close().catch((error) => {
      this.#log.warn("The cache store's client did not close", { error })
    })
  }
}

/** A checked store with its time limits, which values and pages share. */
export class Backend {
  readonly leaseMs: number
  readonly timeoutSeconds: number
  readonly sweeper: Sweeper | undefined
  readonly #store: CacheStore

  constructor(store: CacheStore, { timeout = 5, lease = 10 }: WaitOptions) {
    if (typeof store?.replace !== 'function' || !store.guarantees) {
      check.refuse('The store', 'a cache store, such as memoryCache() or sqlCache(driver)', store)
    }
    this.#store = store
    this.leaseMs = check.milliseconds('lease', lease)
    this.timeoutSeconds = check.milliseconds('timeout', timeout) / 1000
    this.sweeper = sweeperFor(store)
  }

  async use<Result>(log: Logger, work: (use: StoreUse) => Promise<Result>): Promise<Result> {
    const use = new StoreUse(this.#store, this.timeoutSeconds, log)
    try {
      return await work(use)
    } finally {
      use.close()
    }
  }
}
