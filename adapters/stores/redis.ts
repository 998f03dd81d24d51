import { survivingSource } from '../../src/base/emitters.ts'
import { messageOf } from '../../src/base/errors.ts'
import type { ClientSource } from '../../src/orm/internal.ts'
import { storeOnClient } from './per-request.ts'
import { type RunScript, scriptRunner } from './scripts.ts'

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
    // ioredis attaches the command to its errors, which would put what is stored in the log.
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

/** A store that runs its scripts on Redis, over TCP. */
export function storeOnRedis<Store extends object>(
  client: ClientSource<RedisClient>,
  makeStore: (run: RunScript) => Store,
): Store {
  return storeOnClient<RedisClient, Store>(
    survivingSource(client),
    (getClient) => makeStore(scriptRunner(async (...call) => evaluate(await getClient(), ...call))),
    close,
  )
}
