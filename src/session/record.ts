import { SkepError } from '../base/errors.ts'
import type {
  SessionPage,
  SessionPatch,
  SessionQuery,
  SessionRecord,
  SessionSummary,
} from './store.ts'

/** The version of the stored record. */
export const recordVersion = 1

export function isLive(record: { readonly expiresAt: number } | undefined): boolean {
  return record !== undefined && record.expiresAt > Date.now()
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

export function matches(
  summary: SessionSummary,
  { userId }: Pick<SessionQuery, 'userId'>,
): boolean {
  return isLive(summary) && (userId === undefined || summary.userId === userId)
}

/** One page of the given sessions in handle order, where the cursor is the last handle of the page before. */
export function pageOf(summaries: readonly SessionSummary[], query: SessionQuery): SessionPage {
  const rest = summaries
    .filter((summary) => summary.handle > (query.cursor ?? '') && matches(summary, query))
    .sort((a, b) => (a.handle < b.handle ? -1 : 1))
  const sessions = rest.slice(0, query.limit)
  return { sessions, cursor: rest.length > query.limit ? sessions.at(-1)?.handle : undefined }
}
