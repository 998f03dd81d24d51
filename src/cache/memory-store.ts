import { BoundedMap } from '../stores/bounded-map.ts'
import { check } from './options.ts'
import type { CacheRecord, CacheStore } from './store.ts'

/** How much a memory cache may hold. Past either bound, what was used longest ago is dropped. */
export interface MemoryCacheOptions {
  /** Of values and tags together. The default is 10,000. */
  maxEntries?: number
  /** At two bytes a character. The default is 32 MiB. */
  maxBytes?: number
}

/**
 * Keeps a cache in this process, for tests and single servers. On Workers each isolate would have
 * its own.
 *
 * @example
 * const cache = createCache(memoryCache())
 */
export function memoryCache(options: MemoryCacheOptions = {}): CacheStore {
  check.names('memoryCache()', options, ['maxEntries', 'maxBytes'])
  const { maxEntries = 10_000, maxBytes = 32 * 2 ** 20 } = options
  const records = new BoundedMap<CacheRecord>(
    check.count('maxEntries', maxEntries),
    check.count('maxBytes', maxBytes),
  )

  function put(key: string, record: CacheRecord): void {
    const bytes = 2 * record.text.length
    if (bytes <= maxBytes) {
      records.set(key, record, bytes)
    } else {
      // It could never fit, so it is evicted at once, and nothing else is.
      records.delete(key)
    }
  }

  return {
    name: 'memory',
    guarantees: { atomic: true, shared: false },
    read: async (keys) => keys.map((key) => records.get(key)),
    write: async (key, record) => put(key, record),
    async replace(key, revision, record) {
      if (records.peek(key)?.revision !== revision) return false
      put(key, record)
      return true
    },
    async delete(keys) {
      for (const key of keys) records.delete(key)
    },
    sweep: async () => records.sweep(),
  }
}
