// A tag is a record whose revision is the tag's version. An entry holds the versions that its tags
// had before its value was computed, and counts only while they still have them. To invalidate a
// tag is to delete its record. So a tag that a store evicts can cause a miss, but never a wrong hit.

import { isLive } from '../stores/expiry.ts'
import { storeKey } from '../stores/keys.ts'
import { newRevision, type TagVersions } from './entry.ts'
import type { CacheRecord, CacheStore } from './store.ts'

/** Records as they were read, by key. */
export type Records = ReadonlyMap<string, CacheRecord | undefined>

/** A tag is kept this much longer than it is needed, so that few values have to renew it. */
const spareMs = 86_400_000

export function keysOfTags(tags: readonly string[]): Promise<string[]> {
  return Promise.all(tags.map((tag) => storeKey('cache', 'tag', tag)))
}

export async function readRecords(store: CacheStore, keys: readonly string[]): Promise<Records> {
  const records = keys.length > 0 ? await store.read(keys) : []
  return new Map(keys.map((key, index) => [key, records[index]]))
}

/** Whether every tag still has its version. Only those that are not in `known` are read. */
export async function areCurrent(
  store: CacheStore,
  versions: TagVersions,
  known: Records,
): Promise<boolean> {
  const unknownKeys = Object.keys(versions).filter((key) => !known.has(key))
  const others = await readRecords(store, unknownKeys)
  return Object.entries(versions).every(([key, version]) => {
    const record = known.get(key) ?? others.get(key)
    return record?.revision === version
  })
}

/** A tag's version, after making sure that the tag is kept until `neededUntil`. */
async function keepTag(
  store: CacheStore,
  key: string,
  seen: CacheRecord | undefined,
  neededUntil: number,
): Promise<string> {
  if (seen && seen.expiresAt >= neededUntil) return seen.revision
  // Where reads can lag, renewing a version could bring back one that was just invalidated.
  const canRenew = seen && isLive(seen) && store.guarantees.atomic
  const revision = canRenew ? seen.revision : newRevision()
  const record = { revision, text: '', expiresAt: neededUntil + spareMs }
  if (await store.replace(key, seen?.revision, record)) return revision

  // Another caller wrote or deleted it first. If it is gone, ours is a version that never matches.
  const [current] = await store.read([key])
  return current?.revision ?? revision
}

/** The versions to store with a value that is about to be computed. Missing tags are made. */
export async function keepTags(
  store: CacheStore,
  keys: readonly string[],
  known: Records,
  neededUntil: number,
): Promise<TagVersions> {
  const versions = keys.map(async (key) => {
    return [key, await keepTag(store, key, known.get(key), neededUntil)]
  })
  return Object.fromEntries(await Promise.all(versions))
}
