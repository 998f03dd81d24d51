// One session on disk. It is a folder with the record in REVISION.json, and an empty file
// REVISION.head that says which revision is current.
//
// A save writes a new revision, then renames the head to match. The rename fails if another process
// moved the head first. That makes it an atomic compare-and-swap, with no lock for a killed process
// to leave behind.

import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { SkepError } from '../../src/base/errors.ts'
import { parseRecord, serializeRecord } from '../../src/session/record.ts'
import type { SessionRecord } from '../../src/session/store.ts'

const headSuffix = '.head'
/** For this long, a file that no head points at may belong to a save in progress. */
const graceMs = 60_000

export interface Revision {
  readonly name: string
  readonly record: SessionRecord
}

/** The result, or undefined if the file that it needed is gone. */
export function unlessGone<Result>(work: Promise<Result>): Promise<Result | undefined> {
  return work.catch((error) => {
    if (error?.code !== 'ENOENT') throw error
    return undefined
  })
}

/** False if there was nothing to rename, because another process was first. */
async function tryRename(from: string, to: string): Promise<boolean> {
  const renamed = await unlessGone(rename(from, to).then(() => true))
  return renamed ?? false
}

/** The session's current revision, or undefined if there is no such session. */
export async function readCurrent(folder: string): Promise<Revision | undefined> {
  let listingsWithoutHead = 0
  let lastMissing: string | undefined
  // A listing that is made during a rename may show neither name, so one without a head is made
  // again.
  while (listingsWithoutHead < 2) {
    const files = await unlessGone(readdir(folder))
    if (!files) return undefined
    const head = files.find((file) => file.endsWith(headSuffix))
    if (head === undefined) {
      listingsWithoutHead++
      continue
    }
    const name = head.slice(0, -headSuffix.length)
    const path = join(folder, `${name}.json`)
    if (name === lastMissing) throw new SkepError('SESSION_FORMAT', `${path} is missing.`)
    const text = await unlessGone(readFile(path, 'utf8'))
    if (text !== undefined) return { name, record: parseRecord(text) }
    // A save has probably replaced it since the listing. If so, the next listing shows a new head.
    lastMissing = name
  }
  return undefined
}

/** Writes a revision through to the disk, and gives its path without `.json`. */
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

export async function createSession(folder: string, record: SessionRecord): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 })
  const path = await writeRevision(folder, record)
  await writeFile(path + headSuffix, '', { mode: 0o600 })
}

/** Makes `record` current if `expected` still is, and tells whether it did. */
export async function compareAndSwap(
  folder: string,
  expected: Revision,
  record: SessionRecord,
): Promise<boolean> {
  const oldPath = join(folder, expected.name)
  const newPath = await unlessGone(writeRevision(folder, record))
  if (!newPath) return false
  const swapped = await tryRename(oldPath + headSuffix, newPath + headSuffix)
  const unusedPath = swapped ? oldPath : newPath
  await rm(`${unusedPath}.json`, { force: true })
  return swapped
}

/** Removes the session if its record passes `test`, and gives that record. */
export async function removeIf(
  folder: string,
  test: (record: SessionRecord) => boolean,
): Promise<SessionRecord | undefined> {
  while (true) {
    const revision = await readCurrent(folder)
    if (!revision || !test(revision.record)) return undefined
    // Taking the head away ends the session in one step, and makes a racing save fail.
    const path = join(folder, revision.name)
    if (await tryRename(path + headSuffix, `${path}.ended`)) {
      await rm(folder, { recursive: true, force: true, maxRetries: 5, retryDelay: 10 })
      return revision.record
    }
  }
}

async function isPastGrace(path: string): Promise<boolean> {
  const stats = await unlessGone(stat(path))
  return stats !== undefined && stats.mtimeMs < Date.now() - graceMs
}

/** Removes what a killed process left in a session's folder, or the folder if it has no session. */
export async function removeLeftovers(folder: string): Promise<void> {
  if (!(await isPastGrace(folder))) return
  const files = (await unlessGone(readdir(folder))) ?? []
  const revision = await readCurrent(folder)
  if (!revision) return rm(folder, { recursive: true, force: true })
  for (const file of files) {
    const path = join(folder, file)
    const isOtherRevision = file.endsWith('.json') && !file.startsWith(revision.name)
    if (isOtherRevision && (await isPastGrace(path))) await rm(path, { force: true })
  }
}
