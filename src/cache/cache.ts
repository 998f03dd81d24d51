import { createLogger, type Logger } from '../log/logger.ts'
import { sweepWithin } from '../stores/sweeper.ts'
import { Backend, type StoreUse } from './backend.ts'
import { isTooLarge, keyOfValue, recordOf } from './entry.ts'
import type { Fill } from './fill.ts'
import { lookUp, readFresh } from './lookup.ts'
import {
  check,
  checkedTags,
  type EntryOptions,
  lifetimeOf,
  storedValue,
  type WaitOptions,
} from './options.ts'
import type { CacheStore } from './store.ts'
import { keepTags, keysOfTags, readRecords } from './tags.ts'
import { decode, encode, tooLarge } from './values.ts'

/** What {@link createCache} takes. */
export interface CacheOptions extends WaitOptions {
  /** Where failures are reported. The default is the console. */
  log?: Logger
}

const keysPerCall = 50
const entryOptionNames = ['ttl', 'stale', 'tags']

/** Values by key, on a store. A failure of the store is logged, and never thrown. */
export class Cache {
  readonly #backend: Backend
  readonly #log: Logger

  constructor(store: CacheStore, options: CacheOptions) {
    check.names('createCache()', options, ['timeout', 'lease', 'log'])
    this.#backend = new Backend(store, options)
    this.#log = options.log ?? createLogger()
  }

  /**
   * The value if it is fresh, or else undefined.
   *
   * @example
   * const top = await cache.get<Post[]>('top')
   */
  async get<Value = unknown>(key: string): Promise<Value | undefined> {
    const storeKey = await keyOfValue(check.text('A key', key))
    const text = await this.#use((use) => use.attempt((store) => readFresh(store, storeKey)))
    return text === undefined ? undefined : decode(text)
  }

  /**
   * Stores a value. Gives false if the store failed.
   *
   * @example
   * await cache.set('top', posts, { ttl: '5m', tags: ['posts'] })
   */
  async set(key: string, value: unknown, options: EntryOptions): Promise<boolean> {
    check.names('set()', options, entryOptionNames)
    const lifetime = lifetimeOf(options)
    const text = encode(value, check.text('A key', key))
    if (isTooLarge(text)) throw tooLarge(key)
    const storeKey = await keyOfValue(key)
    const tagKeys = await keysOfTags(checkedTags(options.tags))
    const isSet = await this.#change(async (store) => {
      const stored = storedValue(text, lifetime)
      const known = await readRecords(store, tagKeys)
      const tags = await keepTags(store, tagKeys, known, stored.staleUntil)
      await store.write(storeKey, recordOf({ tags, value: stored }, stored.staleUntil))
    })
    if (isSet) await this.#sweepIfDue()
    return isSet
  }

  /**
   * The cached value, or else the result of `compute`, which is then stored. Of many callers that
   * miss at once, one computes and the others wait for it.
   *
   * @example
   * const top = await cache.getOrSet('top', { ttl: '5m', tags: ['posts'] }, () => loadTopPosts())
   */
  async getOrSet<Value>(
    key: string,
    options: EntryOptions,
    compute: () => Value | PromiseLike<Value>,
  ): Promise<Value> {
    if (typeof compute !== 'function') check.refuse('compute', 'a function', compute)
    check.names('getOrSet()', options, entryOptionNames)
    const wanted = {
      lifetime: lifetimeOf(options),
      key: await keyOfValue(check.text('A key', key)),
      tagKeys: await keysOfTags(checkedTags(options.tags)),
    }
    return this.#use(async (use) => {
      const lookup = await use.attempt((store) => lookUp(store, wanted, this.#backend.leaseMs))
      if (lookup?.hit !== undefined) return decode<Value>(lookup.hit)
      return lookup?.fill ? this.#fill(use, lookup.fill, key, compute) : compute()
    })
  }

  /** Removes a value, even one that is being computed. Gives false if the store failed. */
  async delete(key: string): Promise<boolean> {
    const storeKey = await keyOfValue(check.text('A key', key))
    return this.#change((store) => store.delete([storeKey]))
  }

  /**
   * Removes every value and page that has one of these tags, even one that is stale or being
   * computed. Gives false if the store failed.
   *
   * @example
   * await cache.invalidate('posts', `user:${id}`)
   */
  async invalidate(...tags: string[]): Promise<boolean> {
    const keys = await keysOfTags([...new Set(tags)].map((tag) => check.text('A tag', tag)))
    return this.#change(async (store) => {
      for (let start = 0; start < keys.length; start += keysPerCall) {
        await store.delete(keys.slice(start, start + keysPerCall))
      }
    })
  }

  async #fill<Value>(
    use: StoreUse,
    fill: Fill,
    key: string,
    compute: () => Value | PromiseLike<Value>,
  ): Promise<Value> {
    let value: Value
    let text: string
    try {
      value = await compute()
      text = encode(value, key)
    } catch (error) {
      await use.attempt(() => fill.abandon())
      throw error
    }
    if (isTooLarge(text)) {
      // Data grows, and that should not begin to fail requests.
      this.#log.warn('A value was not cached', { error: tooLarge(key) })
      await use.attempt(() => fill.skip())
    } else {
      await use.attempt(() => fill.save(text))
    }
    if (!use.failed) await this.#sweepIfDue()
    return value
  }

  #use<Result>(work: (use: StoreUse) => Promise<Result>): Promise<Result> {
    return this.#backend.use(this.#log, work)
  }

  /** Tells whether the store did the work. */
  #change(work: (store: CacheStore) => Promise<void>): Promise<boolean> {
    return this.#use(async (use) => {
      await use.attempt(work)
      return !use.failed
    })
  }

  #sweepIfDue(): Promise<void> {
    return sweepWithin(this.#backend.timeoutSeconds, this.#backend.sweeper, this.#log)
  }
}

/**
 * A cache on a store. It opens nothing until it is used, so one can serve the whole app.
 *
 * @example
 * const cache = createCache(sqlCache(driver))
 */
export function createCache(store: CacheStore, options: CacheOptions = {}): Cache {
  return new Cache(store, options)
}
