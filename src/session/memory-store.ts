import { BoundedMap } from '../stores/bounded-map.ts'
import { isLive } from '../stores/expiry.ts'
import { applyPatch, pageOf, summarize } from './record.ts'
import type { SessionRecord, SessionStore } from './store.ts'

/**
 * How much a memory store may hold. Past either bound, the session that was used longest ago is
 * dropped.
 */
export interface MemoryStoreOptions {
  /** The default is 10,000. */
  maxSessions?: number
  /** Of names and values, at two bytes a character. The default is 32 MiB. */
  maxBytes?: number
}

function bytesOf(record: SessionRecord): number {
  let characters = 0
  for (const [name, value] of Object.entries(record.values)) {
    characters += name.length + value.length
  }
  return 2 * characters
}

/**
 * Keeps sessions in this process, for tests and single servers. On Workers each isolate would have
 * its own.
 *
 * @example
 * app.use(sessions({ store: memoryStore() }))
 */
export function memoryStore({
  maxSessions = 10_000,
  maxBytes = 32 * 2 ** 20,
}: MemoryStoreOptions = {}): SessionStore {
  const records = new BoundedMap<SessionRecord>(maxSessions, maxBytes)

  function put(handle: string, record: SessionRecord): void {
    const bytes = bytesOf(record)
    if (bytes > maxBytes) {
      throw new Error(`the session takes ${bytes} bytes, and maxBytes is ${maxBytes}`)
    }
    records.set(handle, record, bytes)
  }

  return {
    name: 'memory',
    guarantees: { atomic: true, shared: false },
    read: async (handle) => records.get(handle),
    create: async (handle, record) => put(handle, record),
    async patch(handle, patch) {
      const record = records.peek(handle)
      if (!record || !isLive(record)) return false
      put(handle, applyPatch(record, patch))
      return true
    },
    delete: async (handle) => records.delete(handle),
    async list(query) {
      const all = records.entries().map(([handle, record]) => summarize(handle, record))
      return pageOf(all, query)
    },
    sweep: async () => records.sweep(),
  }
}
