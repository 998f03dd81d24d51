import { survivingSource } from '../../src/base/emitters.ts'
import { SkepError } from '../../src/base/errors.ts'
import type { SessionStore } from '../../src/session/store.ts'
import { storeOnClient } from './per-request.ts'
import { type RedisStoreOptions, scriptedStore } from './redis-store.ts'

export type { RedisStoreOptions }

/** A client from `ioredis`, or one from `redis`. */
export type RedisClient =
  | { call(command: string, args: string[]): Promise<unknown>; disconnect(): void }
  | {
      sendCommand(args: string[]): Promise<unknown>
      isOpen: boolean
      connect(): Promise<unknown>
      destroy(): void
    }

async function send(client: RedisClient, args: string[]): Promise<unknown> {
  // ioredis puts the command, and so the session, on its errors.
  if ('call' in client) {
    return client.call('EVAL', args).catch((error) => Promise.reject(new Error(error.message)))
  }
  if (!client.isOpen) await client.connect()
  return client.sendCommand(['EVAL', ...args])
}

/** Keeps sessions in Redis, over TCP. Takes a client, or a function that makes one for each request. */
export function redisStore(
  client: RedisClient | (() => RedisClient | Promise<RedisClient>),
  options: RedisStoreOptions = {},
): SessionStore {
  return storeOnClient(
    survivingSource(client),
    (open) =>
      scriptedStore(
        'redis',
        async (script, keys, args) =>
          send(await open(), [script, String(keys.length), ...keys, ...args]),
        options,
      ),
    (made) => ('call' in made ? made.disconnect() : made.isOpen && made.destroy()),
  )
}

/**
 * A `redis://` URL from Beego's `host:port,poolsize,password,database`. A URL is given back as it is.
 * The pool size is dropped, since one connection carries any number of commands.
 *
 * @example
 * sessionOptions(config, { redis: (address) => redisStore(new Redis(redisUrl(address))) })
 */
export function redisUrl(providerConfig: string): string {
  if (/^rediss?:\/\//.test(providerConfig)) return providerConfig
  const [address = '', poolSize = '', password = '', database = ''] = providerConfig
    .split(',')
    .map((part) => part.trim())
  if (
    !/^(?:[\w.-]+|\[[\da-f:]+\])(?::\d{1,5})?$/i.test(address) ||
    !/^\d*$/.test(poolSize + database)
  ) {
    const forms =
      'host:port,poolsize,password,database (all but the host optional), or a redis:// URL'
    throw new SkepError('CONFIG_INVALID', `"sessionproviderconfig" for Redis must be ${forms}.`)
  }
  return `redis://${password && `:${encodeURIComponent(password)}@`}${address}${database && `/${database}`}`
}
