import { pageOf } from '../../src/session/record.ts'
import type { SessionPage, SessionQuery, SessionSummary } from '../../src/session/store.ts'

/** Reads a backend's own batch at one of its own cursors. The first cursor is ''. */
export type ReadBatch = (
  batchCursor: string,
) => Promise<{ summaries: SessionSummary[]; next: string | undefined }>

/**
 * Pages of at most `limit` sessions, from a backend that lists in batches of any size. Our cursor
 * is `HANDLE:BATCH`: the last handle that was given from a batch, if any, and that batch's own
 * cursor.
 */
export async function pageFromBatches(
  query: SessionQuery,
  readBatch: ReadBatch,
): Promise<SessionPage> {
  const [, lastHandle, batchCursor = ''] = query.cursor?.match(/^([\da-f]*):(.*)$/s) ?? []
  const { summaries, next } = await readBatch(batchCursor)
  const { sessions, cursor } = pageOf(summaries, { ...query, cursor: lastHandle })
  if (cursor !== undefined) return { sessions, cursor: `${cursor}:${batchCursor}` }
  return { sessions, cursor: next === undefined ? undefined : `:${next}` }
}
