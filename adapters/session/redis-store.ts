// The store that Redis and Upstash share. A session is its JSON record under PREFIX + handle. Each
// user has an index under PREFIX + "user:" + id, which is a sorted set of handles by expiry.

import { randomBytes, toHex } from '../../src/base/bytes.ts'
import { parseRecord, serializeRecord, summarize } from '../../src/session/record.ts'
import type {
  SessionPatch,
  SessionRecord,
  SessionStore,
  SessionSummary,
} from '../../src/session/store.ts'
import type { RunScript } from '../stores/scripts.ts'
import { pageFromBatches } from './batch-paging.ts'
import { scripts } from './redis-scripts.ts'

/** What the Redis and Upstash stores take. */
export interface RedisStoreOptions {
  /** The start of every key. The default is `session:`. */
  prefix?: string
}

/** A script replies with nothing for a session that is not there. */
function recordIn(reply: string | undefined): SessionRecord | undefined {
  return reply ? parseRecord(reply) : undefined
}

/** The arguments of the `patch` script, after the handle and the time. */
function patchArguments(patch: SessionPatch, userId: string | undefined): (string | number)[] {
  const removed: string[] = []
  const namesAndValues: string[] = []
  for (const [name, value] of Object.entries(patch.values)) {
    if (value === null) {
      removed.push(name)
    } else {
      namesAndValues.push(name, value)
    }
  }
  const saveId = toHex(randomBytes(6))
  const userAction = patch.userId === undefined ? 'keep' : 'set'
  // A script's arguments are text, so a missing expiry or user is sent as empty text.
  const expiresAt = patch.expiresAt ?? ''
  return [
    saveId,
    userId ?? '',
    userAction,
    expiresAt,
    removed.length,
    ...removed,
    ...namesAndValues,
  ]
}

export function scriptedStore(
  name: string,
  run: RunScript,
  { prefix = 'session:' }: RedisStoreOptions,
): SessionStore {
  const sessionKey = (handle: string): string => prefix + handle
  const userKey = (userId: string): string => `${prefix}user:${userId}`
  const keysToWrite = (handle: string, userId: string | undefined): string[] =>
    userId ? [sessionKey(handle), userKey(userId)] : [sessionKey(handle)]

  async function findHandles(
    cursor: string,
    userId: string | undefined,
  ): Promise<{ handles: string[]; next?: string }> {
    if (userId !== undefined) {
      const reply = await run(scripts.handlesOfUser, [userKey(userId)], [Date.now()])
      return { handles: reply.split(' ') }
    }
    const pattern = prefix.replace(/[\\*?[\]]/g, '\\$&') + '[0-9a-f]'.repeat(64)
    const reply = await run(scripts.scan, [], [cursor || '0', pattern])
    const [next, ...handles] = reply.split(' ')
    return { handles, next: next === '0' ? undefined : next }
  }

  async function readSummaries(found: readonly string[]): Promise<SessionSummary[]> {
    // SCAN may give a key twice.
    const handles = [...new Set(found)].filter((handle) => handle !== '')
    if (handles.length === 0) return []
    const lines = (await run(scripts.summaries, handles.map(sessionKey))).split('\n')
    return handles.flatMap((handle, index) => {
      const record = recordIn(lines[index])
      return record ? [summarize(handle, record)] : []
    })
  }

  return {
    name,
    guarantees: { atomic: true, shared: true },
    read: async (handle) => recordIn(await run(scripts.read, [sessionKey(handle)])),
    async create(handle, record) {
      const args = [handle, Date.now(), serializeRecord(record), record.expiresAt]
      await run(scripts.create, keysToWrite(handle, record.userId), args)
    },
    async patch(handle, patch, seen) {
      const userId = patch.userId === undefined ? seen.userId : (patch.userId ?? undefined)
      const args = [handle, Date.now(), ...patchArguments(patch, userId)]
      return (await run(scripts.patch, keysToWrite(handle, userId), args)) === 'applied'
    },
    delete: async (handle) => recordIn(await run(scripts.remove, [sessionKey(handle)])),
    list: (query) =>
      pageFromBatches(query, async (cursor) => {
        const { handles, next } = await findHandles(cursor, query.userId)
        return { summaries: await readSummaries(handles), next }
      }),
  }
}
