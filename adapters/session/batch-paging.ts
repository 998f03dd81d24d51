import { pageOf } from '../../src/session/record.ts'
import type { SessionPage, SessionQuery, SessionSummary } from '../../src/session/store.ts'

/** What a backend gives for one of its own cursors: any number of sessions, and the cursor that follows. */
export type ReadBatch = (
  position: string,
) => Promise<{ summaries: SessionSummary[]; next: string | undefined }>

/** Pages of an exact size from a backend that lists in batches of its own. The first position is ''. */
export async function pageFromBatches(
  query: SessionQuery,
  readBatch: ReadBatch,
): Promise<SessionPage> {
  // The cursor is the last handle given from a batch, if any, and that batch's position.
  const [, after, position = ''] = /^([\da-f]*):(.*)$/s.exec(query.cursor ?? '') ?? []
  const { summaries, next } = await readBatch(position)
  const { sessions, cursor } = pageOf(summaries, { ...query, cursor: after })
  if (cursor !== undefined) return { sessions, cursor: `${cursor}:${position}` }
  return { sessions, cursor: next === undefined ? undefined : `:${next}` }
}
