import { survivingSource } from '../../src/base/emitters.ts'
import { messageOf, SkepError } from '../../src/base/errors.ts'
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

async function evaluate(
  client: RedisClient,
  script: string,
  keys: string[],
  args: string[],
): Promise<unknown> {
  const evalArgs = [script, String(keys.length), ...keys, ...args]
  if (!('call' in client)) {
    if (!client.isOpen) await client.connect()
    return client.sendCommand(['EVAL', ...evalArgs])
  }
  try {
    return await client.call('EVAL', evalArgs)
  } catch (error) {
    // ioredis attaches the command to its errors, which would put the session in the log.
    throw new Error(messageOf(error))
  }
}

function close(client: RedisClient): void {
  if ('call' in client) {
    client.disconnect()
  } else if (client.isOpen) {
    client.destroy()
  }
}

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
  const makeStore = (getClient: () => RedisClient | Promise<RedisClient>): SessionStore =>
    scriptedStore('redis', async (...call) => evaluate(await getClient(), ...call), options)
  return storeOnClient(survivingSource(client), makeStore, close)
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
