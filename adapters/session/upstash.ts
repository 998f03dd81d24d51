import { messageOf } from '../../src/base/errors.ts'
import type { SessionStore } from '../../src/session/store.ts'
import { storeOnClient } from './per-request.ts'
import { type RedisStoreOptions, scriptedStore } from './redis-store.ts'

export type { RedisStoreOptions }

/** The part of `@upstash/redis` that the store uses. */
export interface UpstashClient {
  eval(script: string, keys: string[], args: string[]): Promise<unknown>
}

async function evaluate(
  client: UpstashClient,
  script: string,
  keys: string[],
  args: string[],
): Promise<unknown> {
  try {
    return await client.eval(script, keys, args)
  } catch (error) {
    // The client's message goes on to quote the whole command, and so the session.
    throw new Error(messageOf(error).replace(/,? command was:.*/s, ''))
  }
}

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
  return storeOnClient(client, (getClient) =>
    scriptedStore('upstash', async (...call) => evaluate(await getClient(), ...call), options),
  )
}
