// Keeps the index true after one INSERT statement.
import { insertStatements } from '../operations/bulk.ts'
import { cellOf, type NewRow } from '../operations/new-rows.ts'
import type { Indexing, SentInsert } from '../operations/search-hooks.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { afterUpsert } from './after-upsert.ts'
import { type Entry, searchDialects } from './dialects.ts'
import { refuseUnknownRow, refuseUnknownText } from './refusals.ts'
import type { IndexTable } from './table.ts'
import { entriesOf, insertEntries } from './write-words.ts'

function withAutomaticKeys(
  runner: Runner,
  table: IndexTable,
  count: number,
  entries: readonly Entry[],
): Indexing {
  const { dialect } = runner
  const { quote } = dialect
  const { owner } = table
  const key = searchDialects[dialect.name].newKey(dialect, owner.keyColumn, count, '_e.c0')
  const { remembering } = dialect.newKeys(quote(owner.table), quote(owner.keyColumn.column), count)
  return {
    statements: insertEntries(runner, table, entries, key),
    remembering: count > 1 ? remembering : undefined,
  }
}

/**
 * Each row has its key as a plain value, or from `fieldOf`, or from the parent that it goes in
 * with.
 */
function withGivenKeys(
  runner: Runner,
  table: IndexTable,
  { rows, insert, values }: SentInsert,
  entries: readonly Entry[],
): Statement[] {
  const { word, document, field, score, owner } = table
  const key = owner.keyColumn
  const isPlain = insert.columns.includes(key)
  const isKept = insert.computed.some(
    ({ column, value }) => column === key && value.value.node === 'kept',
  )
  const parent = insert.parent?.column === key ? insert.parent : undefined
  if (!isPlain && !isKept && !parent) refuseUnknownRow(key)

  const columns = isPlain ? [word, field, score, document] : [word, field, score]
  const computed = new Map<Column, unknown>(isKept ? [[document, rows[0]?.computed.get(key)]] : [])
  const keys = rows.map((row) => cellOf(row, key) ?? null)
  const wordRows = entries.map(([position, ...own]): NewRow => {
    const cells = isPlain ? [...own, keys[position] ?? null] : own
    return { columns, computed, cells, hasKey: true, needsScopeCheck: false, given: {} }
  })
  const clauses = (context: ResolveContext) => {
    if (!parent) return {}
    const parentKey =
      typeof parent.key === 'number' ? context.add(values[parent.key] ?? null) : parent.key
    return { parent: { column: document, key: parentKey } }
  }
  return insertStatements(runner, table.model, wordRows, { clauses })
}

export function afterInsert(runner: Runner, table: IndexTable, sent: SentInsert): Indexing {
  const { rows, insert } = sent
  const { onConflict } = insert
  const fields = [...table.weights.keys()]
  const unknown = fields.find((field) => !insert.columns.includes(field))
  if (unknown) refuseUnknownText(unknown)

  const key = table.owner.keyColumn
  const hasKeys = rows.some(({ hasKey }) => hasKey)
  // A row that gets an automatic key cannot clash on it.
  const mayUpdate =
    onConflict?.action === 'update' && (hasKeys || !onConflict.columns.includes(key))
  if (mayUpdate) return { statements: afterUpsert(runner, table, sent, onConflict) }

  const entries = fields.flatMap((field) =>
    entriesOf(
      field,
      rows.map((row) => cellOf(row, field)),
    ),
  )
  if (!entries.length) return { statements: [] }
  // Links from a query set go in once for each of its rows, and nothing tells how many those are.
  if (insert.from) refuseUnknownRow(insert.computed[0]?.column ?? key)
  if (!hasKeys) return withAutomaticKeys(runner, table, rows.length, entries)
  return { statements: withGivenKeys(runner, table, sent, entries) }
}
