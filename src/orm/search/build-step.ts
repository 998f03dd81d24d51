// The statements of one step of a build.
import { deleteRows } from '../operations/change.ts'
import { firstRow } from '../operations/results.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { inList, lookupTest } from '../resolve/lookups.ts'
import { type Query, queryOf, type Row } from '../resolve/query.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import { fitName } from '../schema/names.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { columnNode } from '../tree/nodes.ts'
import { type Candidate, documentsAmong, inRuns } from './candidates.ts'
import { type IndexTable, markerSign } from './table.ts'
import { addWords, removeWords, replaceWords } from './write-words.ts'

function byKey({ owner }: IndexTable, key: unknown, text: unknown = null): Candidate {
  const find = (context: ResolveContext) =>
    lookupTest(context, columnNode(owner.keyColumn), 'exact', key, false)
  return { find, text: text === null ? null : `${text}` }
}

/**
 * Gives rows the words of the texts that were read from them. A text that has changed since is left
 * alone, because the write that changed it has indexed it.
 */
export function indexingStatements(
  runner: Runner,
  table: IndexTable,
  rows: readonly Row[],
): Statement[] {
  const { owner, weights } = table
  const fields = [...weights.keys()]
  const ofField = (field: Column) => {
    const candidates = rows.map((row) => byKey(table, row[owner.key], row[field.name]))
    return inRuns(candidates).flatMap((run) => {
      const texts = run.map(({ text }) => text)
      return replaceWords(runner, table, documentsAmong(runner, table, run, field), field, texts)
    })
  }
  const names = fields.map(({ column }) => column)
  const ofFormerFields = inRuns(rows.map((row) => byKey(table, row[owner.key]))).map((run) =>
    removeWords(runner, table, documentsAmong(runner, table, run), (context) => [
      { node: 'not', test: inList(context, columnNode(table.field), names) },
    ]),
  )
  return [...ofFormerFields, ...fields.flatMap(ofField)]
}

/** The marker on the last document that an unfinished build has done. */
const checkpoint = `${markerSign}build`

/** A checkpoint holds only for the fields that its build had. */
function fieldsLabel({ weights }: IndexTable): string {
  return fitName(Array.from(weights.keys(), ({ column }) => column).join())
}

function checkpoints({ model, word }: IndexTable): Query {
  return { ...queryOf(model), where: [{ [word.name]: checkpoint }] }
}

/** The key of the last document that is done, if a build was left unfinished. */
export async function lastDone(runner: Runner, table: IndexTable): Promise<unknown> {
  const row = await runner.run(firstRow(runner, checkpoints(table)))
  return row?.[table.field.name] === fieldsLabel(table) ? row[table.document.name] : undefined
}

/** Moves the checkpoint to a document, if that is still there. With no key it only removes it. */
export function movingCheckpoint(runner: Runner, table: IndexTable, key: unknown): Statement[] {
  const { statements } = deleteRows(runner, checkpoints(table))
  if (key === undefined) return [...statements]
  const document = documentsAmong(runner, table, [byKey(table, key)])
  return [
    ...statements,
    ...addWords(runner, table, document, [[0, checkpoint, fieldsLabel(table), 0]]),
  ]
}
