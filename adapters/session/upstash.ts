import type { SessionStore } from '../../src/session/store.ts'
import { storeOnUpstash, type UpstashClient } from '../stores/upstash.ts'
import { type RedisStoreOptions, scriptedStore } from './redis-store.ts'

export type { RedisStoreOptions, UpstashClient }

/**
 * Keeps sessions in Upstash Redis, over HTTP, with one call for each read or save. Takes a client,
 * or a function that makes one for each request: on Workers use that, since a client batches the
 * calls of all who share it.
 *
 * @example
 * upstashStore(() => new Redis({ url, token, retry: false, enableTelemetry: false }))
 */
export function upstashStore(
  client: UpstashClient | (() => UpstashClient),
  options: RedisStoreOptions = {},
): SessionStore {
  return storeOnUpstash(client, (run) => scriptedStore('upstash', run, options))
}
