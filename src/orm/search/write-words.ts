// The statements that put words into the index and take them out.
import type { ResolveContext } from '../resolve/context.ts'
import { inList } from '../resolve/lookups.ts'
import { newContext } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import { newCompiler, withSettings } from '../sql/compile/select.ts'
import { chunk, type Statement, toStatement } from '../sql/contract/statement.ts'
import { columnNode, type Test } from '../tree/nodes.ts'
import { type Entry, searchDialects } from './dialects.ts'
import { type IndexTable, scoredWords } from './table.ts'

/**
 * Gives a select of some documents: the key as `c0`, and as `c1` the position of the text that each
 * has, or null to leave it alone. The select has a limit, which makes every database run it once.
 * With `needed`, it may leave out the documents of other positions.
 */
export type Documents = (context: ResolveContext, needed?: ReadonlySet<number>) => string

/** The entries for texts of one field. */
export function entriesOf({ column }: Column, texts: readonly unknown[]): Entry[] {
  return texts.flatMap((text, position) =>
    scoredWords(text).map(([word, score]): Entry => [position, word, column, score]),
  )
}

export function statementOf(
  { dialect }: Runner,
  { model }: IndexTable,
  context: ResolveContext,
  sql: string,
): Statement {
  return toStatement(dialect, withSettings(dialect, model, sql), context.values)
}

/** The start of an insert into the index. */
export function insertInto({ dialect }: Runner, { model }: IndexTable): string {
  return `INSERT INTO ${dialect.quote(model.table)} (word, document_id, field, score)`
}

/** Inserts entries, which `rest` knows as `_e`. `key` is the SQL for an entry's document. */
export function insertEntries(
  runner: Runner,
  table: IndexTable,
  entries: readonly Entry[],
  key: string,
  rest: (context: ResolveContext, run: readonly Entry[]) => string = () => '',
): Statement[] {
  const search = searchDialects[runner.dialect.name]
  return chunk(entries, search.maxEntries).map((run) => {
    const context = newContext(runner)
    const select = `SELECT _e.c1, ${key}, _e.c2, _e.c3 FROM (${search.entries(context, run)}) _e`
    const sql = `${insertInto(runner, table)} ${select}${rest(context, run)}`
    return statementOf(runner, table, context, sql)
  })
}

/** Gives each of the documents the entries of its text. Words that it has already cost no write. */
export function addWords(
  runner: Runner,
  table: IndexTable,
  documents: Documents,
  entries: readonly Entry[],
): Statement[] {
  const { dialect } = runner
  const onConflict = searchDialects[dialect.name].keepExisting(dialect.quote(table.model.table))
  return insertEntries(runner, table, entries, '_d.c0', (context, run) => {
    const needed = new Set(run.map(([position]) => position))
    return ` CROSS JOIN (${documents(context, needed)}) _d WHERE _d.c1 = _e.c0 ${onConflict}`
  })
}

/** Deletes those words of the documents that pass some tests. */
export function removeWords(
  runner: Runner,
  table: IndexTable,
  documents: Documents,
  testsOf: (context: ResolveContext) => readonly Test[],
): Statement {
  const { dialect } = runner
  const context = newContext(runner)
  const name = dialect.quote(table.model.table)
  const document = `${name}.document_id`
  const tests = newCompiler(dialect).standalone(testsOf(context), name)
  const from = `(${documents(context)}) _d`
  if (!dialect.joinsToWrite) {
    const isAmong = dialect.inSearch(document, [`c0 FROM ${from} WHERE c1 IS NOT NULL`], '_k')
    return statementOf(runner, table, context, `DELETE FROM ${name} WHERE ${isAmong} AND ${tests}`)
  }
  // MySQL locks all that it reads, so it must not prefer a scan even of a small table.
  const byDocument = table.model.indexes.map((index) => dialect.quote(index.name))
  const words = name + dialect.indexHint('FORCE', byDocument)
  const joined = `${from} ${dialect.orderedJoin} ${words} ON ${document} = _d.c0`
  const sql = `DELETE ${name} FROM ${joined} WHERE _d.c1 IS NOT NULL AND ${tests}`
  return statementOf(runner, table, context, sql)
}

/** Makes the words of a field in each of the documents those of its text. */
export function replaceWords(
  runner: Runner,
  table: IndexTable,
  documents: Documents,
  field: Column,
  texts: readonly unknown[],
): Statement[] {
  const entries = entriesOf(field, texts)
  // With one text for all, its words can stay, so a small edit of a long text writes few rows.
  const staying = texts.length === 1 ? entries.map(([, word]) => word) : []
  const removal = removeWords(runner, table, documents, (context) => [
    inList(context, columnNode(table.field), [field.column]),
    { node: 'not', test: inList(context, columnNode(table.word), staying) },
  ])
  return [removal, ...addWords(runner, table, documents, entries)]
}
