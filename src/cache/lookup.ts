// The centre of the cache: finds a value, or decides that this caller is to compute it.
//
// Requests may not share a promise on Workers, and instances cannot. So the caller who computes
// first writes a lease into the key's own record, and the others poll that record. The result is
// stored only if the lease is still there. A `delete` or a `set` removes the lease with the record,
// and so wins over a value that was being computed.

import { sleep } from '../base/timers.ts'
import { isLive } from '../stores/expiry.ts'
import { type Entry, entryIn, newRevision, recordOf } from './entry.ts'
import { Fill } from './fill.ts'
import type { Lifetime } from './options.ts'
import type { CacheStore } from './store.ts'
import { areCurrent, keepTags, type Records, readRecords } from './tags.ts'

/** A value to find or compute. Its key and those of its tags are the store's. */
export interface Wanted {
  readonly key: string
  readonly tagKeys: readonly string[]
  readonly lifetime: Lifetime
}

/** A value to serve, or the duty to compute one. With neither, compute and store nothing. */
export interface Lookup {
  readonly hit?: string | undefined
  readonly fill?: Fill | undefined
}

interface Found {
  /** The key's own record, and those of the wanted tags. */
  readonly records: Records
  /** Undefined if there is none, or it has expired or been invalidated. */
  readonly entry: Entry | undefined
}

/** A lease is kept this long after it has run out, so that a slow caller can still store. */
const lateFinishMs = 600_000
const firstPauseMs = 10

async function find(store: CacheStore, key: string, tagKeys: readonly string[]): Promise<Found> {
  const records = await readRecords(store, [key, ...tagKeys])
  const record = records.get(key)
  const entry = record && isLive(record) ? entryIn(record) : undefined
  const counts = entry !== undefined && (await areCurrent(store, entry.tags, records))
  return { records, entry: counts ? entry : undefined }
}

function textBefore(end: 'freshUntil' | 'staleUntil', { entry }: Found): string | undefined {
  const value = entry?.value
  return value && value[end] > Date.now() ? value.text : undefined
}

export async function readFresh(store: CacheStore, key: string): Promise<string | undefined> {
  return textBefore('freshUntil', await find(store, key, []))
}

/** Gives undefined if another caller changed the record first. */
async function startFill(
  store: CacheStore,
  { key, tagKeys, lifetime }: Wanted,
  { records, entry }: Found,
  leaseMs: number,
): Promise<Fill | undefined> {
  const until = Date.now() + leaseMs
  const neededUntil = until + lifetime.freshMs + lifetime.staleMs
  const tags = await keepTags(store, tagKeys, records, neededUntil)
  const seenRevision = records.get(key)?.revision
  const start = { key, lifetime, tags, before: entry }
  if (!store.guarantees.atomic || entry?.uncacheable) {
    return new Fill(store, { ...start, revision: seenRevision })
  }

  const lease = { id: entry?.lease?.id ?? newRevision(), until }
  // The stale value stays for the other callers, under its own tags.
  const leased = entry?.value ? { ...entry, lease } : { tags, lease }
  const record = recordOf(leased, Math.max(until + lateFinishMs, entry?.value?.staleUntil ?? 0))
  const isTaken = await store.replace(key, seenRevision, record)
  return isTaken ? new Fill(store, { ...start, revision: record.revision, lease }) : undefined
}

/**
 * Waits for at most two leases: one for a caller that may have died, and one for whoever took
 * over. The pauses grow, because Workers limits how many calls a request makes.
 */
export async function lookUp(store: CacheStore, wanted: Wanted, leaseMs: number): Promise<Lookup> {
  let pauseMs = firstPauseMs
  let waitedMs = 0
  while (true) {
    const found = await find(store, wanted.key, wanted.tagKeys)
    const fresh = textBefore('freshUntil', found)
    if (fresh !== undefined) return { hit: fresh }

    const lease = found.entry?.lease
    const isLeased = lease !== undefined && lease.until > Date.now()
    const fill = isLeased ? undefined : await startFill(store, wanted, found, leaseMs)
    if (fill) return { fill }

    const stale = textBefore('staleUntil', found)
    if (stale !== undefined) return { hit: stale }
    if (waitedMs >= 2 * leaseMs) return {}

    await sleep(pauseMs)
    waitedMs += pauseMs
    pauseMs = Math.max(firstPauseMs, Math.min(pauseMs * 1.5, leaseMs / 10))
  }
}
