import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { messageOf, SkepError } from '../../src/base/errors.ts'
import {
  applyPatch,
  isLive,
  matches,
  parseRecord,
  serializeRecord,
  summarize,
} from '../../src/session/record.ts'
import type { SessionRecord, SessionStore, SessionSummary } from '../../src/session/store.ts'

// A session is a folder with its record in REVISION.json and an empty file REVISION.head that says which is current.
// A save writes a new revision and renames the head to match. The rename fails if another process moved the head
// first, so it is an atomic compare-and-swap: there is no lock for a killed process to leave behind.

const head = '.head'
/** How long a file with no head is taken to be someone's save in progress. */
const graceMs = 60_000

interface Revision {
  name: string
  record: SessionRecord
}

/** The result, or undefined if the file that it needed is gone. */
function unlessGone<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error) => (error?.code === 'ENOENT' ? undefined : Promise.reject(error)))
}

async function current(folder: string): Promise<Revision | undefined> {
  for (let missing: string | undefined, headless = 0; headless < 2; ) {
    const files = await unlessGone(readdir(folder))
    if (!files) return undefined
    const name = files.find((file) => file.endsWith(head))?.slice(0, -head.length)
    // A listing made during a rename may show neither name, so one without a head is made again.
    if (name === undefined) {
      headless++
    } else if (name === missing) {
      throw new SkepError('SESSION_FORMAT', `${join(folder, name)}.json is missing.`)
    } else {
      const text = await unlessGone(readFile(join(folder, `${name}.json`), 'utf8'))
      if (text !== undefined) return { name, record: parseRecord(text) }
      missing = name
    }
  }
  return undefined
}

/** Writes a revision through to the disk, and gives its path without the ending. */
async function writeRevision(folder: string, record: SessionRecord): Promise<string> {
  const path = join(folder, crypto.randomUUID())
  const file = await open(`${path}.json`, 'wx', 0o600)
  try {
    await file.writeFile(serializeRecord(record))
    await file.datasync()
  } finally {
    await file.close()
  }
  return path
}

async function swap(folder: string, from: Revision, record: SessionRecord): Promise<boolean> {
  const old = join(folder, from.name)
  const fresh = await unlessGone(writeRevision(folder, record))
  if (!fresh) return false
  const won = await unlessGone(rename(old + head, fresh + head).then(() => true))
  await rm(`${won ? old : fresh}.json`, { force: true })
  return won === true
}

async function removeIf(
  folder: string,
  test: (record: SessionRecord) => boolean,
): Promise<SessionRecord | undefined> {
  for (
    let revision = await current(folder);
    revision && test(revision.record);
    revision = await current(folder)
  ) {
    const path = join(folder, revision.name)
    if (!(await unlessGone(rename(path + head, `${path}.ended`).then(() => true)))) continue
    await rm(folder, { recursive: true, force: true, maxRetries: 5, retryDelay: 10 })
    return revision.record
  }
  return undefined
}

/** Removes what a killed process left in a session's folder, or the folder if it has no session. */
async function tidy(folder: string): Promise<void> {
  const isOld = async (path: string): Promise<boolean> =>
    ((await unlessGone(stat(path)))?.mtimeMs ?? Date.now()) < Date.now() - graceMs
  if (!(await isOld(folder))) return
  const files = (await unlessGone(readdir(folder))) ?? []
  const revision = await current(folder)
  if (!revision) return rm(folder, { recursive: true, force: true })
  for (const file of files) {
    const path = join(folder, file)
    if (file.endsWith('.json') && !file.startsWith(revision.name) && (await isOld(path))) {
      await rm(path, { force: true })
    }
  }
}

/** Keeps sessions in a folder that only this user can read. Several processes can share it. For Node and Deno. */
export function fileStore(directory: string): SessionStore {
  if (!directory) {
    throw new SkepError(
      'SESSION_OPTION',
      'The file store needs a folder. Name one in sessionproviderconfig.',
    )
  }
  const root = resolve(directory)
  const isHandle = (name: string): boolean => /^[\da-f]{64}$/.test(name)
  const handles = async (): Promise<string[]> =>
    ((await unlessGone(readdir(root))) ?? []).filter(isHandle).sort()

  function folderOf(handle: string): string {
    if (!isHandle(handle)) {
      throw new SkepError('SESSION_OPTION', 'A session handle is 64 hexadecimal digits.')
    }
    return join(root, handle)
  }

  // Saves in this process take turns, so that only other processes make one try again.
  const turns = new Map<string, Promise<unknown>>()
  function inTurn<Result>(handle: string, work: () => Promise<Result>): Promise<Result> {
    const result = (turns.get(handle) ?? Promise.resolve()).then(work)
    const turn: Promise<unknown> = result
      .catch(() => {})
      .then(() => turns.get(handle) === turn && turns.delete(handle))
    turns.set(handle, turn)
    return result
  }

  return {
    name: 'file',
    guarantees: { atomic: true, shared: true },
    read: async (handle) => (await current(folderOf(handle)))?.record,
    async create(handle, record) {
      await mkdir(folderOf(handle), { recursive: true, mode: 0o700 })
      await writeFile((await writeRevision(folderOf(handle), record)) + head, '', { mode: 0o600 })
    },
    patch: (handle, patch) =>
      inTurn(handle, async () => {
        for (;;) {
          const revision = await current(folderOf(handle))
          if (!revision || !isLive(revision.record)) return false
          if (await swap(folderOf(handle), revision, applyPatch(revision.record, patch))) {
            return true
          }
        }
      }),
    delete: (handle) => inTurn(handle, () => removeIf(folderOf(handle), () => true)),
    async list(query) {
      const sessions: SessionSummary[] = []
      const rest = (await handles()).filter((handle) => handle > (query.cursor ?? ''))
      for (const [index, handle] of rest.entries()) {
        const revision = await current(folderOf(handle))
        const summary = revision && summarize(handle, revision.record)
        if (summary && matches(summary, query)) sessions.push(summary)
        // A page also ends after 1,000 files, which keeps a search for one user within the time limit.
        if ((sessions.length === query.limit || index === 999) && index < rest.length - 1) {
          return { sessions, cursor: handle }
        }
      }
      return { sessions }
    },
    async sweep() {
      let removed = 0
      let failure: Error | undefined
      for (const folder of (await handles()).map(folderOf)) {
        try {
          if (await removeIf(folder, (record) => !isLive(record))) {
            removed++
          } else {
            await tidy(folder)
          }
        } catch (cause) {
          // One damaged session must not keep all that sort after it for ever.
          failure ??= new Error(`${folder} could not be swept: ${messageOf(cause)}`, { cause })
        }
      }
      if (failure) throw failure
      return removed
    },
  }
}
