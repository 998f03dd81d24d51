import { check } from '../../src/limit/options.ts'
import type { CounterStore } from '../../src/limit/store.ts'
import { type RedisClient, storeOnRedis } from '../stores/redis.ts'
import { scriptedCounters } from './scripted-store.ts'

/**
 * Keeps counters in Redis, over TCP. Takes a client from `redis` or `ioredis`, or a function that
 * makes one for each use. Keys start with `limit:` unless a `prefix` is given.
 *
 * @example
 * rateLimit({ max: 100, per: '1m', store: redisCounters(new Redis(url)) })
 */
export function redisCounters(
  client: RedisClient | (() => RedisClient | Promise<RedisClient>),
  options: { prefix?: string } = {},
): CounterStore {
  check.names('redisCounters()', options, ['prefix'])
  const { prefix } = options
  return storeOnRedis(client, (run) => scriptedCounters('redis', run, prefix))
}
