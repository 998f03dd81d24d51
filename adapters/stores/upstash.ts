import { messageOf } from '../../src/base/errors.ts'
import { storeOnClient } from './per-request.ts'
import { type RunScript, scriptRunner } from './scripts.ts'

/** The part of `@upstash/redis` that a store uses. */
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
    // The client's message goes on to quote the whole command, and so what is stored.
    throw new Error(messageOf(error).replace(/,? command was:.*/s, ''))
  }
}

/** A store that runs its scripts on Upstash, over HTTP. */
export function storeOnUpstash<Store extends object>(
  client: UpstashClient | (() => UpstashClient),
  makeStore: (run: RunScript) => Store,
): Store {
  return storeOnClient(client, (getClient) =>
    makeStore(scriptRunner(async (...call) => evaluate(await getClient(), ...call))),
  )
}
