import type { CacheStore } from '../../src/cache/store.ts'
import { storeOnUpstash, type UpstashClient } from '../stores/upstash.ts'
import { scriptedCache } from './scripted-store.ts'

/**
 * Keeps a cache in Upstash Redis, over HTTP. Takes a client or, on Workers, a function that makes
 * one for each use. Keys start with `cache:` unless a `prefix` is given.
 *
 * @example
 * upstashCache(() => new Redis({ url, token, retry: false }))
 */
export function upstashCache(
  client: UpstashClient | (() => UpstashClient),
  { prefix }: { prefix?: string } = {},
): CacheStore {
  return storeOnUpstash(client, (run) => scriptedCache('upstash', run, prefix))
}
