// Keeps the index true after one statement of an upsert. Nothing tells whether a row was inserted
// or updated. So where that matters, the text that the row now holds decides which words it gets.
import { cellOf, type NewRow } from '../operations/new-rows.ts'
import type { SentInsert } from '../operations/search-hooks.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { columnNode, type Expression, type Slot, type Test } from '../tree/nodes.ts'
import type { OnConflict } from '../tree/writes.ts'
import { type Candidate, documentsAmong, inRuns } from './candidates.ts'
import { refuseUnknownRow, refuseUnknownText } from './refusals.ts'
import type { IndexTable } from './table.ts'
import { addWords, entriesOf, replaceWords } from './write-words.ts'

type Update = Extract<OnConflict, { action: 'update' }>

/** The value that a row was sent with. */
function insertedValue(
  context: ResolveContext,
  { insert }: SentInsert,
  row: NewRow,
  column: Column,
): Slot | Expression {
  const cell = cellOf(row, column)
  if (cell !== undefined) return context.addChecked(column, cell)
  const computed = insert.computed.find((each) => each.column === column)?.value.value
  // Any other expression may give another value now that the row is written.
  return computed?.node === 'kept' ? computed : refuseUnknownRow(column)
}

/** The value that the update gives a column, ready to send, or undefined if it gives none. */
function assignedValue(
  { values }: SentInsert,
  { assignments }: Update,
  column: Column,
  refuseComputed: (column: Column) => never,
): SqlValue | undefined {
  const value = assignments.find((each) => each.column === column)?.value
  if (value === undefined || value === 'incoming') return undefined
  return typeof value === 'number' ? values[value] : refuseComputed(column)
}

function hasValues(
  columns: readonly Column[],
  rightOf: (column: Column) => Slot | Expression,
): Test {
  const tests = columns.map((column): Test => {
    return { node: 'compare', left: columnNode(column), comparison: '=', right: rightOf(column) }
  })
  return { node: 'and', tests }
}

/** Each row as it is if it went in, or if its update left the unique set alone. */
function asInserted(sent: SentInsert, { columns }: Update, field: Column): Candidate[] {
  return sent.rows.map((row) => ({
    find: (context) => hasValues(columns, (column) => insertedValue(context, sent, row, column)),
    text: cellOf(row, field) ?? null,
  }))
}

/** Each row as it is after an update that sets the field to `text`. */
function asUpdated(sent: SentInsert, update: Update, text: SqlValue): Candidate[] {
  const valueAfter = (context: ResolveContext, row: NewRow, column: Column) => {
    const assigned = assignedValue(sent, update, column, refuseUnknownRow)
    if (assigned === null) refuseUnknownRow(column)
    return assigned === undefined
      ? insertedValue(context, sent, row, column)
      : context.add(assigned)
  }
  return sent.rows.map((row) => ({
    find: (context) => hasValues(update.columns, (column) => valueAfter(context, row, column)),
    text,
  }))
}

const textsOf = (candidates: readonly Candidate[]) => candidates.map(({ text }) => text)

function statementsForField(
  runner: Runner,
  table: IndexTable,
  sent: SentInsert,
  update: Update,
  field: Column,
): Statement[] {
  const replace = (run: readonly Candidate[], compared?: Column) =>
    replaceWords(runner, table, documentsAmong(runner, table, run, compared), field, textsOf(run))
  const incoming = inRuns(asInserted(sent, update, field))
  const isTaken = update.assignments.some(
    ({ column, value }) => column === field && value === 'incoming',
  )
  // The row then has the incoming text, whether it was there before or not.
  if (isTaken) return incoming.flatMap((run) => replace(run))

  const ofNewRows = incoming.flatMap((run) => {
    const documents = documentsAmong(runner, table, run, field)
    return addWords(runner, table, documents, entriesOf(field, textsOf(run)))
  })
  const assigned = assignedValue(sent, update, field, refuseUnknownText)
  if (assigned === undefined) return ofNewRows
  const updated = inRuns(asUpdated(sent, update, assigned))
  return [...ofNewRows, ...updated.flatMap((run) => replace(run, field))]
}

export function afterUpsert(
  runner: Runner,
  table: IndexTable,
  sent: SentInsert,
  update: Update,
): Statement[] {
  const fields = [...table.weights.keys()]
  return fields.flatMap((field) => statementsForField(runner, table, sent, update, field))
}
