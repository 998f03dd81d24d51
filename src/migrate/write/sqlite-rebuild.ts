// SQLite changes a column by making its table anew: copy the rows, drop it, create it, put them
// back. D1 cannot turn foreign keys off, so dropping a table deletes or unlinks the rows that point
// at it. The tables of those rows are therefore rebuilt with it.
import type { TableDescription as Table } from '../../orm/internal.ts'
import { childrenFirst, dropInOrder } from '../ddl/drop-order.ts'
import { copyOf, deferForeignKeys, restoreCounters, saveCounters } from '../ddl/sqlite-rebuild.ts'
import {
  createBareTable,
  createIndex,
  createTable,
  literal,
  tableLines,
} from '../ddl/statements.ts'
import type { Note } from '../files/notes.ts'
import {
  type Changes,
  type ColumnChange,
  foldSource,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  type TableChange,
} from '../plan/diff.ts'
import { named } from '../plan/pairing.ts'
import { converted, ddl } from './sqlite-casts.ts'
import { type Line, noted, type SqlWriter, section } from './writer.ts'

const { quote } = ddl

/** The given tables, and all that a delete from them or from a dropped table would reach. */
export function withDependents(
  start: readonly TableChange[],
  { kept, dropped }: Changes,
): TableChange[] {
  const emptied = new Set([...dropped, ...start.map(({ from }) => from)].map(({ name }) => name))
  const found = new Set(start)
  // The loop also visits the names that it adds.
  for (const parent of emptied) {
    const dependents = kept.filter(({ from }) =>
      from.foreignKeys.some((key) => key.table === parent && key.onDelete !== 'restrict'),
    )
    for (const change of dependents) {
      found.add(change)
      emptied.add(change.from.name)
    }
  }
  return kept.filter((change) => found.has(change))
}

/**
 * Cuts the links of a table's rows to `parents`, which are dropped no later than it. D1 follows a
 * chain of cascading deletes only so deep.
 */
function cutCascades(table: Table, parents: readonly Table[]): string[] {
  return table.foreignKeys.flatMap((key) => {
    if (key.onDelete !== 'cascade' || !named(parents, key.table)) return []
    const update = `UPDATE ${quote(table.name)} SET ${quote(key.column)} =`
    if (named(table.columns, key.column)?.nullable) return `${update} NULL`
    // A required link within one table can point at its own row instead.
    const isUnique = table.indexes.some(
      (index) => index.unique && index.columns.includes(key.column),
    )
    return key.table === table.name && !isUnique ? `${update} ${quote(key.references)}` : []
  })
}

function dropTables(rebuilt: readonly TableChange[], dropped: readonly Table[]): Line[] {
  const tables = childrenFirst([...rebuilt.map(({ from }) => from), ...dropped])
  if (!tables.length) return []
  const cuts = tables.flatMap((table, at) => cutCascades(table, tables.slice(0, at + 1)))
  const drops = dropInOrder(tables).flatMap((sql) => {
    const gone = dropped.find((table) => dropInOrder([table]).includes(sql))
    return noted(gone ? { op: 'dropTable', table: gone.name } : { op: 'dropOldTable' }, sql)
  })
  return [deferForeignKeys, ...cuts, ...drops]
}

function copyRows({ from, columns }: TableChange): Line[] {
  const kept = columns.flatMap((column) => (column.from ? quote(column.from.name) : []))
  return noted(
    { op: 'copyRows', table: from.name },
    `CREATE TABLE ${copyOf(from.name)} AS SELECT ${kept.join(', ')} FROM ${quote(from.name)}`,
  )
}

/** What the new table lacks of the old one, as the notes that its own statements would have. */
function dropNotes(change: TableChange): Note[] {
  const table = change.from.name
  const notes: Note[] = change.dropped.map(({ name }) => ({
    op: 'dropColumn',
    table,
    column: name,
  }))
  for (const key of change.from.foreignKeys) {
    if (!keptKey(change, key)) notes.push({ op: 'dropForeignKey', table, key })
  }
  if (!keepsPrimaryKey(change)) notes.push({ op: 'dropPrimaryKey', table })
  return notes
}

/** The new table, with the indexes that stay as they are. */
function recreate(change: TableChange): Line[] {
  const { from, to } = change
  const was = tableLines(ddl, from)
  const indexes = indexChanges(change)
    .kept.filter((index) => index.from.name === index.to.name)
    .map((index) => createIndex(ddl, to, index.to))
  return [
    ...noted(
      { op: 'recreateTable', table: from.name, was, drops: dropNotes(change) },
      createBareTable(ddl, to),
    ),
    ...noted({ op: 'recreateIndex' }, ...indexes),
  ]
}

function newValue({ from, to, fill }: ColumnChange): string {
  const filling = fill === undefined ? 'NULL' : literal(ddl, to, fill)
  if (!from) return fill === undefined && to.databaseDefault ? `(${to.databaseDefault})` : filling
  const value = converted(quote(from.name), from, to)
  return fill === undefined ? value : `coalesce(${value}, ${filling})`
}

function restoreRows(writer: SqlWriter, change: TableChange): Line[] {
  const table = change.to.name
  const copy = copyOf(table)
  const folding: string[] = []
  const values: string[] = []
  for (const column of change.columns) {
    const name = quote(column.to.name)
    const source = foldSource(change, column)
    values.push(source ? name : newValue(column))
    if (!source) continue
    folding.push(
      `ALTER TABLE ${copy} ADD COLUMN ${name} TEXT`,
      `UPDATE ${copy} SET ${name} = ${newValue(source)}`,
      ...writer.fold(copy, name, name),
    )
  }
  const names = change.columns.map(({ to }) => quote(to.name)).join(', ')
  const insert = `INSERT INTO ${quote(table)} (${names})\n  SELECT ${values.join(', ')} FROM ${copy}`
  return [...folding, ...noted({ op: 'restoreRows', table }, insert)]
}

const isCounted = (table: Table) => table.columns.some(({ autoIncrement }) => autoIncrement)

/**
 * A real table may have AUTOINCREMENT where the schema has a plain key, so only its removal ends a
 * counter.
 */
const keepsCounter = (change: TableChange) =>
  isCounted(change.from) ? isCounted(change.to) : keepsPrimaryKey(change)

/** Drops, creates and rebuilds tables. The changes have no renames. */
export function replaceTables(
  writer: SqlWriter,
  rebuilt: readonly TableChange[],
  { dropped, created }: Changes,
): Line[] {
  const counted = rebuilt.filter(keepsCounter).map(({ to }) => to.name)
  const parentsFirst = childrenFirst([...created, ...rebuilt.map(({ to }) => to)]).reverse()
  const changeOf = (table: Table) => rebuilt.find(({ to }) => to === table)
  const creates = parentsFirst.flatMap((table) => {
    const change = changeOf(table)
    return change ? recreate(change) : createTable(ddl, table)
  })
  const restores = parentsFirst
    .flatMap((table) => changeOf(table) ?? [])
    .flatMap((change) => restoreRows(writer, change))
  return [
    ...section(
      'Copy the rows of the tables that change, and of those that dropping them would reach',
      [...rebuilt.flatMap(copyRows), ...(counted.length ? saveCounters(counted) : [])],
    ),
    ...section('Drop tables. Foreign keys are checked at the end', dropTables(rebuilt, dropped)),
    ...section('Create tables', creates),
    ...section('Put the rows back', [
      ...(counted.length ? restoreCounters() : []),
      ...restores,
      ...rebuilt.map(({ to }) => `DROP TABLE ${copyOf(to.name)}`),
    ]),
  ]
}
