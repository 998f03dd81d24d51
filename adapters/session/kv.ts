import { isHandle } from '../../src/session/ids.ts'
import { applyPatch, parseRecord, serializeRecord, summarize } from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
import { isLive } from '../../src/stores/expiry.ts'
import { expirationTtlFor, retryIfRateLimited } from '../stores/kv.ts'
import { pageFromBatches } from './batch-paging.ts'

/** The part of a Workers KV binding that the store uses. */
export interface KvNamespace {
  get(key: string): Promise<string | null>
  put(
    key: string,
    value: string,
    options: { expirationTtl: number; metadata: unknown },
  ): Promise<void>
  delete(key: string): Promise<void>
  list(options: { prefix: string; cursor?: string }): Promise<{
    keys: { name: string; metadata?: unknown }[]
    list_complete: boolean
    cursor?: string
  }>
}

/**
 * Keeps sessions in Workers KV. Reads are fast everywhere, but can be a minute old: a logout takes
 * that long to reach other places, and of two parallel requests the last one wins.
 *
 * @example
 * app.use(sessions({ store: kvStore(env.SESSIONS) }))
 */
export function kvStore(
  namespace: KvNamespace,
  { prefix = 'session:' }: { prefix?: string } = {},
): SessionStore {
  async function read(handle: string): Promise<SessionRecord | undefined> {
    const text = await namespace.get(prefix + handle)
    return text === null ? undefined : parseRecord(text)
  }

  function put(handle: string, record: SessionRecord): Promise<void> {
    const { userId, createdAt, expiresAt } = record
    // A listing gives each key's metadata, so it needs no read for each session.
    const metadata = { userId, createdAt, expiresAt }
    const expirationTtl = expirationTtlFor(expiresAt)
    return namespace.put(prefix + handle, serializeRecord(record), { expirationTtl, metadata })
  }

  return {
    name: 'kv',
    guarantees: { atomic: false, shared: true },
    read,
    create: (handle, record) => retryIfRateLimited(() => put(handle, record)),
    // Each attempt reads again, so that it builds on the write that made it wait.
    patch: (handle, patch) =>
      retryIfRateLimited(async () => {
        const record = await read(handle)
        if (!record || !isLive(record)) return false
        await put(handle, applyPatch(record, patch))
        return true
      }),
    async delete(handle) {
      // A read can be stale and miss the key, so the key is deleted all the same.
      const record = await read(handle)
      await retryIfRateLimited(() => namespace.delete(prefix + handle))
      return record
    },
    list: (query) =>
      pageFromBatches(query, async (cursor) => {
        const page = await namespace.list({ prefix, cursor: cursor || undefined })
        const summaries = page.keys.flatMap(({ name, metadata }) => {
          const handle = name.slice(prefix.length)
          return metadata && isHandle(handle) ? [summarize(handle, metadata as SessionRecord)] : []
        })
        return { summaries, next: page.list_complete ? undefined : page.cursor }
      }),
  }
}
