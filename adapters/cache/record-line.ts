// KV and Redis hold a record as one line: its revision, its expiry and its text, with spaces
// between.

import type { CacheRecord } from '../../src/cache/store.ts'

export function lineOf({ revision, expiresAt, text }: CacheRecord): string {
  return `${revision} ${expiresAt} ${text}`
}

/** Anything but a record counts as a missing one. */
export function recordInLine(line: string | null): CacheRecord | undefined {
  const [start, revision, expiresAt] = line?.match(/^([\da-f]+) (\d+) /) ?? []
  if (!line || !start || !revision) return undefined
  return { revision, expiresAt: Number(expiresAt), text: line.slice(start.length) }
}
