import { check } from '../../src/cache/options.ts'
import type { CacheStore } from '../../src/cache/store.ts'
import { type RedisClient, storeOnRedis } from '../stores/redis.ts'
import { scriptedCache } from './scripted-store.ts'

/**
 * Keeps a cache in Redis, over TCP. Takes a client from `redis` or `ioredis`, or a function that
 * makes one for each use. Keys start with `cache:` unless a `prefix` is given.
 *
 * @example
 * createCache(redisCache(new Redis(url)))
 */
export function redisCache(
  client: RedisClient | (() => RedisClient | Promise<RedisClient>),
  options: { prefix?: string } = {},
): CacheStore {
  check.names('redisCache()', options, ['prefix'])
  const { prefix } = options
  return storeOnRedis(client, (run) => scriptedCache('redis', run, prefix))
}
