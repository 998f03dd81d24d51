// The stored format of a cached value. A record's text is a header of JSON that has no spaces, one
// space, and then the encoded value.

import { randomBytes, toHex, utf8 } from '../base/bytes.ts'
import { storeKey } from '../stores/keys.ts'
import type { CacheRecord } from './store.ts'

const entryVersion = 1

/** D1 takes rows of 2 MB, and the other stores more. */
export const maxValueBytes = 2 ** 20

/** The version of each tag, by the tag's key in the store. */
export type TagVersions = Readonly<Record<string, string>>

/** An encoded value. Times are milliseconds since 1970. */
export interface StoredValue {
  readonly text: string
  readonly freshUntil: number
  readonly staleUntil: number
}

/** The right to compute a value. Whoever takes over a lease that has run out keeps its id. */
export interface Lease {
  readonly id: string
  readonly until: number
}

/** What is known about one key. It counts only while each of its tags has the version in `tags`. */
export interface Entry {
  readonly tags: TagVersions
  readonly value?: StoredValue | undefined
  readonly lease?: Lease | undefined
  /** Set when the last result could not be stored, so that waiting for another is of no use. */
  readonly uncacheable?: true | undefined
}

export function keyOfValue(key: string): Promise<string> {
  return storeKey('cache', 'value', key)
}

export function newRevision(): string {
  return toHex(randomBytes(16))
}

export function isTooLarge(text: string): boolean {
  // A UTF-16 unit takes at most three bytes, so short text need not be encoded to tell.
  return text.length * 3 > maxValueBytes && utf8(text).length > maxValueBytes
}

/** A record of an entry, with a new revision. */
export function recordOf({ value, ...rest }: Entry, expiresAt: number): CacheRecord {
  const times = value && { freshUntil: value.freshUntil, staleUntil: value.staleUntil }
  const header = JSON.stringify({ version: entryVersion, ...rest, value: times })
  const text = value ? `${header} ${value.text}` : `${header} `
  return { revision: newRevision(), text, expiresAt }
}

/** Gives undefined for a damaged entry or one of another format, which is then simply replaced. */
export function entryIn({ text }: CacheRecord): Entry | undefined {
  const space = text.indexOf(' ')
  try {
    const { version, tags, value, lease, uncacheable } = JSON.parse(text.slice(0, space))
    if (version !== entryVersion || !tags) return undefined
    return { tags, lease, uncacheable, value: value && { ...value, text: text.slice(space + 1) } }
  } catch {
    return undefined
  }
}
