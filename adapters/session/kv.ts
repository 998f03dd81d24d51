import { messageOf } from '../../src/base/errors.ts'
import { sleep } from '../../src/base/timers.ts'
import {
  applyPatch,
  isLive,
  parseRecord,
  serializeRecord,
  summarize,
} from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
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

const minTtl = 60
const maxTtl = 2 ** 31 - 1
const attempts = 5

/** KV takes one write a second for each key, and refuses the rest with 429. */
async function patiently<Result>(write: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await write()
    } catch (error) {
      if (attempt === attempts || !/\b429\b/.test(messageOf(error))) throw error
      await sleep(1000 + Math.random() * 250)
    }
  }
}

/**
 * Keeps sessions in Workers KV. Reads are fast everywhere, but can be a minute old: a logout takes that long to
 * reach other places, and of two parallel requests the last one wins.
 */
export function kvStore(
  namespace: KvNamespace,
  { prefix = 'session:' }: { prefix?: string } = {},
): SessionStore {
  async function read(handle: string): Promise<SessionRecord | undefined> {
    const text = await namespace.get(prefix + handle)
    return text === null ? undefined : parseRecord(text)
  }

  // KV cannot expire a key in under a minute. The true expiry is in the record, and is checked on each read.
  function put(handle: string, record: SessionRecord): Promise<void> {
    const { values: _, ...metadata } = record
    const expirationTtl = Math.min(
      maxTtl,
      Math.max(minTtl, Math.ceil((record.expiresAt - Date.now()) / 1000)),
    )
    return namespace.put(prefix + handle, serializeRecord(record), { expirationTtl, metadata })
  }

  return {
    name: 'kv',
    guarantees: { atomic: false, shared: true },
    read,
    create: (handle, record) => patiently(() => put(handle, record)),
    // Each attempt reads again, to keep what it can of the write that it waited for.
    patch: (handle, patch) =>
      patiently(async () => {
        const record = await read(handle)
        if (!record || !isLive(record)) return false
        await put(handle, applyPatch(record, patch))
        return true
      }),
    async delete(handle) {
      // A miss may only be lag, so the key is deleted all the same.
      const record = await read(handle)
      await patiently(() => namespace.delete(prefix + handle))
      return record
    },
    list: (query) =>
      pageFromBatches(query, async (position) => {
        const page = await namespace.list({ prefix, cursor: position || undefined })
        const summaries = page.keys
          .filter(
            ({ name, metadata }) => metadata && /^[\da-f]{64}$/.test(name.slice(prefix.length)),
          )
          .map(({ name, metadata }) =>
            summarize(name.slice(prefix.length), metadata as SessionRecord),
          )
        return { summaries, next: page.list_complete ? undefined : page.cursor }
      }),
  }
}
