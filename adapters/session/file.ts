import { readdir } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import { isHandle } from '../../src/session/ids.ts'
import { applyPatch, matches, summarize } from '../../src/session/record.ts'
import type { SessionPatch, SessionStore, SessionSummary } from '../../src/session/store.ts'
import { isLive } from '../../src/stores/expiry.ts'
import {
  compareAndSwap,
  createSession,
  readCurrent,
  removeIf,
  removeLeftovers,
  unlessGone,
} from './file-revisions.ts'

/**
 * A page ends after this many, which keeps a search for one user's sessions within the time limit.
 */
const maxReadsPerPage = 1000

async function patchSession(folder: string, patch: SessionPatch): Promise<boolean> {
  while (true) {
    const revision = await readCurrent(folder)
    if (!revision || !isLive(revision.record)) return false
    if (await compareAndSwap(folder, revision, applyPatch(revision.record, patch))) return true
  }
}

/** Runs the work for each key one piece at a time. */
class KeyedQueue {
  readonly #last = new Map<string, Promise<unknown>>()

  run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const previous = this.#last.get(key) ?? Promise.resolve()
    const result = previous.then(work)
    const forget = (): void => {
      if (this.#last.get(key) === settled) this.#last.delete(key)
    }
    const settled: Promise<void> = result.then(forget, forget)
    this.#last.set(key, settled)
    return result
  }
}

/**
 * Keeps sessions in a folder that only this user can read. Several processes can share it. For Node
 * and Deno.
 *
 * @example
 * app.use(sessions({ store: fileStore('.data/sessions') }))
 */
export function fileStore(directory: string): SessionStore {
  if (!directory) {
    const message = 'The file store needs a folder. Name one in sessionproviderconfig.'
    throw new SkepError('SESSION_OPTION', message)
  }
  const root = resolve(directory)
  // Writes from this process wait for each other, so that only another process makes one try again.
  const writes = new KeyedQueue()

  async function allHandles(): Promise<string[]> {
    const names = (await unlessGone(readdir(root))) ?? []
    return names.filter(isHandle).sort()
  }

  function folderOf(handle: string): string {
    if (isHandle(handle)) return join(root, handle)
    throw new SkepError('SESSION_OPTION', 'A session handle is 64 hexadecimal digits.')
  }

  return {
    name: 'file',
    guarantees: { atomic: true, shared: true },
    read: async (handle) => (await readCurrent(folderOf(handle)))?.record,
    create: async (handle, record) => createSession(folderOf(handle), record),
    patch: (handle, patch) => writes.run(handle, () => patchSession(folderOf(handle), patch)),
    delete: (handle) => writes.run(handle, () => removeIf(folderOf(handle), () => true)),

    async list(query) {
      const { cursor, limit } = query
      const handles = await allHandles()
      const remaining = handles.filter((handle) => cursor === undefined || handle > cursor)
      const sessions: SessionSummary[] = []
      let reads = 0
      for (const handle of remaining) {
        const revision = await readCurrent(folderOf(handle))
        reads++
        const summary = revision && summarize(handle, revision.record)
        if (summary && matches(summary, query)) sessions.push(summary)
        const pageIsFull = sessions.length === limit || reads === maxReadsPerPage
        if (pageIsFull && reads < remaining.length) return { sessions, cursor: handle }
      }
      return { sessions }
    },

    async sweep() {
      let removed = 0
      let failure: Error | undefined
      for (const handle of await allHandles()) {
        const folder = folderOf(handle)
        try {
          if (await removeIf(folder, (record) => !isLive(record))) {
            removed++
          } else {
            await removeLeftovers(folder)
          }
        } catch (cause) {
          // One damaged session must not stop those after it from ever being swept.
          failure ??= new Error(`${folder} could not be swept: ${messageOf(cause)}`, { cause })
        }
      }
      if (failure) throw failure
      return removed
    },
  }
}
