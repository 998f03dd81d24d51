import { firstPage } from '../../src/session/record.ts'
import type { SessionStore } from '../../src/session/store.ts'
import type { Shard } from './durable-object.ts'

export { SessionObject } from './durable-object.ts'

/** The part of a Durable Object binding that the store uses. */
export interface DurableNamespace<Id> {
  idFromName(name: string): Id
  get(id: Id): {
    fetch(
      url: string,
      init: { method: string; body: string },
    ): Promise<{ json(): Promise<unknown> }>
  }
}

// A session lives in the object named for the first digit of its handle. Each takes about 1,000
// requests a second.
const shardDigits = [...'0123456789abcdef']

/**
 * Keeps sessions in 16 Durable Objects. A change is seen everywhere at once.
 *
 * @example
 * app.use(sessions({ store: durableStore(env.SESSIONS) }))
 */
export function durableStore<Id>(
  namespace: DurableNamespace<Id>,
  { prefix = 'session:' }: { prefix?: string } = {},
): SessionStore {
  /** Calls the shard of a handle. Its first digit is enough. */
  async function callShard<Name extends keyof Shard>(
    handle: string,
    operation: Name,
    ...args: Parameters<Shard[Name]>
  ): Promise<ReturnType<Shard[Name]>> {
    // A stub can stay broken after an error, so each call gets a new one.
    const stub = namespace.get(namespace.idFromName(prefix + handle.charAt(0)))
    const response = await stub.fetch('https://session.invalid/', {
      method: 'POST',
      body: JSON.stringify([operation, ...args]),
    })
    const reply = (await response.json()) as { result: ReturnType<Shard[Name]> }
    return reply.result
  }

  async function total(operation: 'count' | 'sweep'): Promise<number> {
    const counts = await Promise.all(shardDigits.map((digit) => callShard(digit, operation)))
    return counts.reduce((sum, count) => sum + count)
  }

  return {
    name: 'durable',
    guarantees: { atomic: true, shared: true },
    read: (handle) => callShard(handle, 'read', handle),
    create: (handle, record) => callShard(handle, 'create', handle, record),
    patch: (handle, patch) => callShard(handle, 'patch', handle, patch),
    delete: (handle) => callShard(handle, 'delete', handle),
    async list(query) {
      const firstDigit = query.cursor?.charAt(0) ?? '0'
      const digits = shardDigits.filter((digit) => digit >= firstDigit)
      // One more than the limit shows whether there is a next page.
      const shardQuery = { ...query, limit: query.limit + 1 }
      const lists = await Promise.all(digits.map((digit) => callShard(digit, 'list', shardQuery)))
      return firstPage(lists.flat(), query.limit)
    },
    count: () => total('count'),
    sweep: () => total('sweep'),
  }
}
