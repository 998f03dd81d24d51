// What stores do with records. The JSON form here is the stored format of every store but SQL's and
// the cookie's.

import { SkepError } from '../base/errors.ts'
import { isLive } from '../stores/expiry.ts'
import type {
  SessionPage,
  SessionPatch,
  SessionQuery,
  SessionRecord,
  SessionSummary,
} from './store.ts'

/** The version of the stored record. */
export const recordVersion = 1

/** Whether a session has no user and no values. */
export function isEmpty(record: SessionRecord): boolean {
  return record.userId === undefined && Object.keys(record.values).length === 0
}

export function applyPatch(record: SessionRecord, patch: SessionPatch): SessionRecord {
  const values = { ...record.values }
  for (const [name, value] of Object.entries(patch.values)) {
    if (value === null) {
      delete values[name]
    } else {
      values[name] = value
    }
  }
  const userId = patch.userId === undefined ? record.userId : (patch.userId ?? undefined)
  return {
    values,
    userId,
    createdAt: record.createdAt,
    expiresAt: patch.expiresAt ?? record.expiresAt,
  }
}

export function checkVersion(version: unknown): void {
  if (version === recordVersion) return
  const message = `A stored session has format ${version}, and this release reads format ${recordVersion}. Upgrade skep.`
  throw new SkepError('SESSION_FORMAT', message)
}

export function serializeRecord({ values, userId, createdAt, expiresAt }: SessionRecord): string {
  return JSON.stringify({ version: recordVersion, createdAt, expiresAt, userId, values })
}

export function parseRecord(text: string): SessionRecord {
  let stored: SessionRecord & { version: unknown }
  try {
    stored = JSON.parse(text)
  } catch {
    // The parser's own message would quote the session.
    throw new SkepError('SESSION_FORMAT', 'A stored session is damaged: it is not JSON.')
  }
  checkVersion(stored.version)
  return {
    // Upstash's Lua writes an empty object as `[]`.
    values: Array.isArray(stored.values) ? {} : stored.values,
    userId: stored.userId,
    createdAt: stored.createdAt,
    expiresAt: stored.expiresAt,
  }
}

export function summarize(handle: string, record: Omit<SessionRecord, 'values'>): SessionSummary {
  return { handle, userId: record.userId, createdAt: record.createdAt, expiresAt: record.expiresAt }
}

/** Whether a session belongs in the answer to a query. */
export function matches(
  summary: SessionSummary,
  { userId }: Pick<SessionQuery, 'userId'>,
): boolean {
  return isLive(summary) && (userId === undefined || summary.userId === userId)
}

/**
 * One page of the given sessions in handle order, where the cursor is the last handle of the page
 * before.
 */
export function pageOf(summaries: readonly SessionSummary[], query: SessionQuery): SessionPage {
  const { cursor, limit } = query
  const remaining = summaries
    .filter((summary) => cursor === undefined || summary.handle > cursor)
    .filter((summary) => matches(summary, query))
    .sort((a, b) => (a.handle < b.handle ? -1 : 1))
  return firstPage(remaining, limit)
}

/** The first `limit` of some sessions in handle order, with a cursor if there are more. */
export function firstPage(sorted: readonly SessionSummary[], limit: number): SessionPage {
  const sessions = sorted.slice(0, limit)
  return { sessions, cursor: sorted.length > limit ? sessions.at(-1)?.handle : undefined }
}
