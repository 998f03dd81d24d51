import { firstPage } from '../../src/session/record.ts'
import type { SessionStore } from '../../src/session/store.ts'
import { callObject, type DurableNamespace } from '../stores/durable.ts'
import type { Shard } from './durable-object.ts'

export { SessionObject } from './durable-object.ts'

export type { DurableNamespace }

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
  function callShard<Name extends keyof Shard>(
    handle: string,
    operation: Name,
    ...args: Parameters<Shard[Name]>
  ): Promise<ReturnType<Shard[Name]>> {
    return callObject(namespace, prefix + handle.charAt(0), [operation, ...args])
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
