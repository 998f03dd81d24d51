import { SkepError } from '../../src/base/errors.ts'
import type { SessionStore } from '../../src/session/store.ts'
import { type RedisClient, storeOnRedis } from '../stores/redis.ts'
import { type RedisStoreOptions, scriptedStore } from './redis-store.ts'

export type { RedisClient, RedisStoreOptions }

/**
 * Keeps sessions in Redis, over TCP. Takes a client, or a function that makes one for each request.
 *
 * @example
 * app.use(sessions({ store: redisStore(new Redis('redis://127.0.0.1:6379')) }))
 */
export function redisStore(
  client: RedisClient | (() => RedisClient | Promise<RedisClient>),
  options: RedisStoreOptions = {},
): SessionStore {
  return storeOnRedis(client, (run) => scriptedStore('redis', run, options))
}

/**
 * A `redis://` URL from Beego's `host:port,poolsize,password,database`. A URL is given back as it
 * is. The pool size is dropped, since one connection carries any number of commands.
 *
 * @example
 * sessionOptions(config, { redis: (address) => redisStore(new Redis(redisUrl(address))) })
 */
export function redisUrl(providerConfig: string): string {
  if (/^rediss?:\/\//.test(providerConfig)) return providerConfig
  const [address = '', poolSize = '', password = '', database = ''] = providerConfig
    .split(',')
    .map((part) => part.trim())
  const isAddress = /^(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?$/i.test(address)
  const isNumberOrBlank = (text: string): boolean => /^\d*$/.test(text)
  if (!isAddress || !isNumberOrBlank(poolSize) || !isNumberOrBlank(database)) {
    const forms =
      'host:port,poolsize,password,database (all but the host optional), or a redis:// URL'
    throw new SkepError('CONFIG_INVALID', `"sessionproviderconfig" for Redis must be ${forms}.`)
  }
  const credentials = password ? `:${encodeURIComponent(password)}@` : ''
  const path = database ? `/${database}` : ''
  return `redis://${credentials}${address}${path}`
}
