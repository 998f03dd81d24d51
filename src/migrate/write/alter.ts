// The order of work on a database that alters tables in place: drop what goes or is in the way,
// rename, create, change columns, and add indexes and foreign keys.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { addColumn, createIndex, createTable, literal } from '../ddl/statements.ts'
import type { Note } from '../files/notes.ts'
import {
  type Changes,
  type ColumnChange,
  foldSource,
  indexChanges,
  keepsPrimaryKey,
  renamedColumns,
  renamedIndexes,
  type TableChange,
} from '../plan/diff.ts'
import { addForeignKeys, dropForeignKeys } from './alter-foreign-keys.ts'
import type { AlteringWriter, Origin } from './alterations.ts'
import { type Line, noted, section } from './writer.ts'

/** A column as it stands while its table has another primary key, or none. */
const withoutCounter = (column: Column): Column => ({ ...column, autoIncrement: undefined })

function originOf(change: TableChange, { from, to }: ColumnChange): Origin {
  return { name: { table: change.from.name, column: (from ?? to).name }, column: from }
}

/**
 * A statement that fails if its name is taken. Where that cannot be undone, a note lets the runner
 * look first.
 */
const creating = (writer: AlteringWriter, note: Note, ...statements: string[]): Line[] =>
  writer.ddl.commitsDdl ? noted(note, ...statements) : statements

function dropPrimaryKey(writer: AlteringWriter, change: TableChange): Line[] {
  if (keepsPrimaryKey(change)) return []
  const table = change.from.name
  const counterDrops = change.from.columns
    .filter(({ autoIncrement }) => autoIncrement)
    .flatMap((column) => {
      const origin = { name: { table, column: column.name }, column }
      return writer.changeColumn(table, column, withoutCounter(column), origin)
    })
  return [...counterDrops, ...noted({ op: 'dropPrimaryKey', table }, writer.dropPrimaryKey(table))]
}

function drops(writer: AlteringWriter, change: TableChange): Line[] {
  const { quote } = writer.ddl
  const table = change.from.name
  const indexes = indexChanges(change).dropped.flatMap((index) =>
    noted({ op: 'dropIndex', table, index }, writer.dropIndex(table, index.name)),
  )
  const columns = change.dropped.flatMap(({ name: column }) =>
    noted(
      { op: 'dropColumn', table, column },
      `ALTER TABLE ${quote(table)} DROP COLUMN ${quote(column)}`,
    ),
  )
  return [...indexes, ...dropPrimaryKey(writer, change), ...columns]
}

function renames(writer: AlteringWriter, change: TableChange): Line[] {
  const table = change.from.name
  const columns = renamedColumns(change).flatMap(({ from, to }) => {
    const current = keepsPrimaryKey(change) ? from : withoutCounter(from)
    return noted(
      { op: 'renameColumn', table, column: from.name, was: writer.redefinition?.(from) },
      writer.renameColumn(table, current, to.name),
    )
  })
  return [
    ...columns,
    ...noted({ op: 'renameTable', table }, ...writer.renameTable(table, change.to.name)),
  ]
}

/** An index whose new name is in use takes a temporary one, until all the others have theirs. */
function renameIndexes(writer: AlteringWriter, { before, kept }: Changes): Line[] {
  const taken = before.tables.flatMap(({ indexes }) =>
    indexes.map(({ name }) => name.toLowerCase()),
  )
  const first: Line[] = []
  const second: Line[] = []
  for (const change of kept) {
    for (const { from, to } of renamedIndexes(change)) {
      const note: Note = { op: 'renameIndex', table: change.from.name, index: from }
      const name = taken.includes(to.name.toLowerCase()) ? `skep_renamed_${second.length}` : to.name
      first.push(...noted(note, writer.renameIndex(change.to.name, from.name, name)))
      if (name !== to.name) {
        second.push(...noted(note, writer.renameIndex(change.to.name, name, to.name)))
      }
    }
  }
  return [...first, ...second]
}

function addNewColumn(writer: AlteringWriter, change: TableChange, column: ColumnChange): Line[] {
  const { ddl } = writer
  const { to, fill } = column
  const origin = originOf(change, column)
  const source = foldSource(change, column)
  // A fill is the column's default for a moment. An UPDATE would set off the table's triggers.
  const interim = source ? { ...to, nullable: true, default: undefined } : { ...to, default: fill }
  const folding = source
    ? writer.fold(ddl.quote(change.to.name), ddl.quote(to.name), ddl.quote(source.to.name))
    : []
  return [
    ...creating(writer, { op: 'addColumn', ...origin.name }, addColumn(ddl, change.to, interim)),
    ...noted({ op: 'fillColumn', ...origin.name }, ...folding),
    ...writer.changeColumn(change.to.name, interim, to, origin),
  ]
}

function changeColumn(writer: AlteringWriter, change: TableChange, column: ColumnChange): Line[] {
  const { from, to, fill } = column
  if (!from) return addNewColumn(writer, change, column)
  const { ddl } = writer
  const table = change.to.name
  const origin = originOf(change, column)
  const renamed = { ...from, name: to.name }
  const current = keepsPrimaryKey(change) ? renamed : withoutCounter(renamed)
  const goal = keepsPrimaryKey(change) ? to : withoutCounter(to)
  if (fill === undefined) return writer.changeColumn(table, current, goal, origin)
  // It stays nullable until its nulls are filled.
  const interim = { ...withoutCounter(to), nullable: true }
  const name = ddl.quote(to.name)
  const value = literal(ddl, to, fill)
  return [
    ...writer.changeColumn(table, current, interim, origin),
    ...noted(
      { op: 'fillColumn', ...origin.name, value },
      `UPDATE ${ddl.quote(table)} SET ${name} = ${value} WHERE ${name} IS NULL`,
    ),
    ...writer.changeColumn(table, interim, goal, origin),
  ]
}

function addPrimaryKey(writer: AlteringWriter, change: TableChange): Line[] {
  const { quote } = writer.ddl
  const { name, primaryKey } = change.to
  const counter = change.columns.find(({ to }) => to.autoIncrement)
  // A new automatic key says PRIMARY KEY itself.
  if (keepsPrimaryKey(change) || (counter && !counter.from)) return []
  const add = `ALTER TABLE ${quote(name)} ADD PRIMARY KEY (${primaryKey.map(quote).join(', ')})`
  if (!counter) return [add]
  const origin = originOf(change, counter)
  return [add, ...writer.changeColumn(name, withoutCounter(counter.to), counter.to, origin)]
}

export function alterTables(writer: AlteringWriter, changes: Changes): Line[] {
  const { ddl } = writer
  const { before, kept, dropped, created } = changes
  const tableDrops = dropped.flatMap(({ name: table }) =>
    noted({ op: 'dropTable', table }, `DROP TABLE ${ddl.quote(table)}`),
  )
  const tableCreations = created.flatMap((table) => {
    const statements = createTable(ddl, table)
    // A first migration has nothing to keep, so it needs no notes.
    if (!before.tables.length) return statements
    return creating(writer, { op: 'createTable', table: table.name }, ...statements)
  })
  const columnChanges = kept.flatMap((change) => [
    ...change.columns.flatMap((column) => changeColumn(writer, change, column)),
    ...addPrimaryKey(writer, change),
  ])
  const indexCreations = kept.flatMap((change) =>
    indexChanges(change).added.flatMap((index) => {
      const note: Note = { op: 'createIndex', table: change.from.name, name: index.name }
      return creating(writer, note, createIndex(ddl, change.to, index))
    }),
  )
  return [
    ...section(
      'Drop foreign keys that go, or that are in the way',
      dropForeignKeys(writer, changes),
    ),
    ...section('Drop tables, indexes and columns', [
      ...tableDrops,
      ...kept.flatMap((change) => drops(writer, change)),
    ]),
    ...section('Rename', [
      ...kept.flatMap((change) => renames(writer, change)),
      ...renameIndexes(writer, changes),
    ]),
    ...section('Create tables', tableCreations),
    ...section('Add and change columns', columnChanges),
    ...section('Add indexes', indexCreations),
    ...section('Add foreign keys', addForeignKeys(writer, changes)),
  ]
}
