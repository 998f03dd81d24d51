import { check } from '../../src/cache/options.ts'
import type { CacheRecord, CacheStore } from '../../src/cache/store.ts'
import { expirationTtlFor, isRateLimited, retryIfRateLimited } from '../stores/kv.ts'
import { lineOf, recordInLine } from './record-line.ts'

/** The part of a Workers KV binding that the store uses. */
interface KvNamespace {
  get(key: string): Promise<string | null>
  put(key: string, value: string, options: { expirationTtl: number }): Promise<void>
  delete(key: string): Promise<void>
}

/**
 * Keeps a cache in Workers KV. Reads are fast everywhere, but can be a minute old, so a delete or
 * an invalidation takes that long to reach other places. Callers that miss at once each compute.
 *
 * @example
 * const cache = createCache(kvCache(env.KV))
 */
export function kvCache(namespace: KvNamespace, options: { prefix?: string } = {}): CacheStore {
  check.names('kvCache()', options, ['prefix'])
  const { prefix = 'cache:' } = options
  async function get(key: string): Promise<CacheRecord | undefined> {
    return recordInLine(await namespace.get(prefix + key))
  }

  function put(key: string, record: CacheRecord): Promise<void> {
    const expirationTtl = expirationTtlFor(record.expiresAt)
    return namespace.put(prefix + key, lineOf(record), { expirationTtl })
  }

  return {
    name: 'kv',
    guarantees: { atomic: false, shared: true },
    read: (keys) => Promise.all(keys.map(get)),
    write: (key, record) => retryIfRateLimited(() => put(key, record)),
    async replace(key, revision, record) {
      if ((await get(key))?.revision !== revision) return false
      try {
        await put(key, record)
        return true
      } catch (error) {
        // Another caller has written the key within the last second, and so came first.
        if (isRateLimited(error)) return false
        throw error
      }
    },
    async delete(keys) {
      await Promise.all(keys.map((key) => retryIfRateLimited(() => namespace.delete(prefix + key))))
    },
  }
}
