import { applyPatch, isLive, pageOf, summarize } from './record.ts'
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
  // A Map keeps the order of insertion, so its first key is the one used longest ago.
  const entries = new Map<string, { record: SessionRecord; bytes: number }>()
  let totalBytes = 0

  function remove(handle: string): SessionRecord | undefined {
    const entry = entries.get(handle)
    entries.delete(handle)
    totalBytes -= entry?.bytes ?? 0
    return entry?.record
  }

  function put(handle: string, record: SessionRecord, bytes = bytesOf(record)): void {
    if (bytes > maxBytes) {
      throw new Error(`the session takes ${bytes} bytes, and maxBytes is ${maxBytes}`)
    }
    remove(handle)
    const hasRoom = (): boolean => entries.size < maxSessions && totalBytes + bytes <= maxBytes
    if (!hasRoom()) {
      for (const oldest of entries.keys()) {
        remove(oldest)
        if (hasRoom()) break
      }
    }
    entries.set(handle, { record, bytes })
    totalBytes += bytes
  }

  return {
    name: 'memory',
    guarantees: { atomic: true, shared: false },
    async read(handle) {
      const entry = entries.get(handle)
      // Putting it back marks it as the one used last.
      if (entry) put(handle, entry.record, entry.bytes)
      return entry?.record
    },
    create: async (handle, record) => put(handle, record),
    async patch(handle, patch) {
      const record = entries.get(handle)?.record
      if (!record || !isLive(record)) return false
      put(handle, applyPatch(record, patch))
      return true
    },
    delete: async (handle) => remove(handle),
    async list(query) {
      const all = Array.from(entries, ([handle, { record }]) => summarize(handle, record))
      return pageOf(all, query)
    },
    async sweep() {
      const before = entries.size
      for (const [handle, { record }] of entries) {
        if (!isLive(record)) remove(handle)
      }
      return before - entries.size
    },
  }
}
