import { check } from '../../src/cache/options.ts'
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
  options: { prefix?: string } = {},
): CacheStore {
  check.names('upstashCache()', options, ['prefix'])
  const { prefix } = options
  return storeOnUpstash(client, (run) => scriptedCache('upstash', run, prefix))
}
