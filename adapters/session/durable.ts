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

// A session lives in the object named for the first digit of its handle. Each takes about 1,000 requests a second.
const digits = '0123456789abcdef'

/** Keeps sessions in 16 Durable Objects, which every place sees alike at once. */
export function durableStore<Id>(
  namespace: DurableNamespace<Id>,
  { prefix = 'session:' }: { prefix?: string } = {},
): SessionStore {
  async function ask<Name extends keyof Shard>(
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
    return ((await response.json()) as { result: ReturnType<Shard[Name]> }).result
  }

  async function total(operation: 'count' | 'sweep'): Promise<number> {
    const counts = await Promise.all([...digits].map((digit) => ask(digit, operation)))
    return counts.reduce((sum, count) => sum + count)
  }

  return {
    name: 'durable',
    guarantees: { atomic: true, shared: true },
    read: (handle) => ask(handle, 'read', handle),
    create: (handle, record) => ask(handle, 'create', handle, record),
    patch: (handle, patch) => ask(handle, 'patch', handle, patch),
    delete: (handle) => ask(handle, 'delete', handle),
    async list(query) {
      const rest = [...digits].filter((digit) => digit >= (query.cursor ?? '').charAt(0))
      const found = (
        await Promise.all(
          rest.map((digit) => ask(digit, 'list', { ...query, limit: query.limit + 1 })),
        )
      ).flat()
      const sessions = found.slice(0, query.limit)
      return { sessions, cursor: found.length > query.limit ? sessions.at(-1)?.handle : undefined }
    },
    count: () => total('count'),
    sweep: () => total('sweep'),
  }
}
