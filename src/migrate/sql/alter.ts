// The order of work on a database that alters tables in place: take away what is in the way, change, and put back.
import type {
  ColumnDescription as Column,
  ForeignKeyDescription as Key,
  TableDescription as Table,
} from '../../orm/internal.ts'
import { addColumn, addForeignKey, createIndex, createTable, defaultLiteral } from '../ddl.ts'
import {
  type Changes,
  type ColumnChange,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  type TableChange,
} from '../plan/diff.ts'
import type { Snapshot } from '../plan/snapshot.ts'
import { type Line, type Spelling, section, strictly } from './spelling.ts'

/** The statements that PostgreSQL and MySQL spell differently. Names are unquoted. */
export interface Alterations {
  hasForeignKeys(snapshot: Snapshot): boolean
  dropForeignKey(table: string, name: string): string
  dropIndex(table: string, name: string): string
  renameIndex(table: string, from: string, to: string): string
  dropPrimaryKey(table: string): string
  renameTable(from: string, to: string): string[]
  renameColumn(table: string, from: Column, to: string): string
  /** From one definition of a column to another of the same name. There is none if they are spelled alike. */
  changeColumn(table: string, from: Column, to: Column): string[]
}

/** A column as it stands while its table has another primary key, or none. */
const unkeyed = (column: Column): Column => ({ ...column, autoIncrement: undefined })

/** Whether a foreign key can stay throughout. It leans on both of its columns and on an index at each end. */
function stays({ ddl }: Spelling, change: TableChange, key: Key, { kept }: Changes): boolean {
  const steady = (owner: TableChange | undefined, name: string) => {
    const column = owner?.columns.find(({ from }) => from?.name === name)
    if (!owner || !column?.from || !keepsPrimaryKey(owner)) return false
    const { from, to } = column
    const same =
      ddl.columnType(from) === ddl.columnType(to) &&
      from.nullable === to.nullable &&
      from.default === to.default
    return same && from.name === to.name && from.autoIncrement === to.autoIncrement
  }
  const parent = kept.find(({ from }) => from.name === key.table)
  const unindexed = indexChanges(change).dropped.some(({ columns }) => columns[0] === key.column)
  return (
    keptKey(change, key)?.name === key.name &&
    steady(change, key.column) &&
    steady(parent, key.references) &&
    !unindexed
  )
}

function foreignKeys(spelling: Spelling, alter: Alterations, changes: Changes) {
  const { before, after, kept, dropped } = changes
  const [had, has] = [alter.hasForeignKeys(before), alter.hasForeignKeys(after)]
  const staying = new Set(
    kept.flatMap((change) =>
      change.from.foreignKeys.flatMap((key) =>
        had && has && stays(spelling, change, key, changes) ? [key, keptKey(change, key)] : [],
      ),
    ),
  )
  const others = (tables: readonly Table[], spell: (table: Table, key: Key) => string | string[]) =>
    tables.flatMap((table) =>
      table.foreignKeys.flatMap((key) => (staying.has(key) ? [] : spell(table, key))),
    )
  return {
    drop: others(had ? [...kept.map(({ from }) => from), ...dropped] : [], (table, key) =>
      alter.dropForeignKey(table.name, key.name),
    ),
    add: others(has ? after.tables : [], (table, key) => addForeignKey(spelling.ddl, table, key)),
  }
}

function removals(
  { ddl }: Spelling,
  alter: Alterations,
  change: TableChange,
  remade: readonly string[],
): string[] {
  const table = change.from.name
  const counter = change.from.columns.filter(({ autoIncrement }) => autoIncrement)
  const unkey = [
    ...counter.flatMap((column) => alter.changeColumn(table, column, unkeyed(column))),
    alter.dropPrimaryKey(table),
  ]
  return [
    ...[...indexChanges(change).dropped.map(({ name }) => name), ...remade].map((name) =>
      alter.dropIndex(table, name),
    ),
    ...(keepsPrimaryKey(change) ? [] : unkey),
    ...change.dropped.map(
      ({ name }) => `ALTER TABLE ${ddl.quote(table)} DROP COLUMN ${ddl.quote(name)}`,
    ),
  ]
}

/** Adds or changes a column. One that has to be filled is nullable until that is done. */
function columnWork(
  spelling: Spelling,
  alter: Alterations,
  change: TableChange,
  { from, to, fill }: ColumnChange,
): string[] {
  const { ddl } = spelling
  const table = change.to.name
  const [quotedTable, name] = [ddl.quote(table), ddl.quote(to.name)]
  const rekeyed = !keepsPrimaryKey(change)
  const old = from && { ...(rekeyed ? unkeyed(from) : from), name: to.name }
  const goal = old && rekeyed ? unkeyed(to) : to
  const reach = (column: Column) =>
    old ? alter.changeColumn(table, old, column) : [addColumn(ddl, change.to, column)]
  const folds = !from && change.columns.some((field) => field.from && field.to.name === to.foldOf)
  if (!folds && (fill === undefined || (!from && fill === to.default))) return reach(goal)
  const loose = { ...unkeyed(to), nullable: true, default: old ? to.default : undefined }
  const filling = folds
    ? spelling.fold(quotedTable, name, ddl.quote(to.foldOf ?? ''))
    : [
        `UPDATE ${quotedTable} SET ${name} = ${defaultLiteral(ddl, { ...to, default: fill })} WHERE ${name} IS NULL`,
      ]
  return [...reach(loose), ...filling, ...alter.changeColumn(table, loose, goal)]
}

function newPrimaryKey({ ddl }: Spelling, alter: Alterations, change: TableChange): string[] {
  const { name, primaryKey } = change.to
  const counter = change.columns.find(({ to }) => to.autoIncrement)
  // A new automatic key says PRIMARY KEY itself.
  if (keepsPrimaryKey(change) || (counter && !counter.from)) return []
  const counting = counter ? alter.changeColumn(name, unkeyed(counter.to), counter.to) : []
  return [
    `ALTER TABLE ${ddl.quote(name)} ADD PRIMARY KEY (${primaryKey.map(ddl.quote).join(', ')})`,
    ...counting,
  ]
}

/** Indexes whose names change. One whose new name is still in use is made again instead. */
function renamedIndexes(change: TableChange, { before }: Changes) {
  const taken = before.tables
    .flatMap((table) => [table, ...table.indexes])
    .map(({ name }) => name.toLowerCase())
  const all = indexChanges(change).kept.filter(({ from, to }) => from.name !== to.name)
  const remade = all.filter(({ to }) => taken.includes(to.name.toLowerCase()))
  return { remade, renamed: all.filter((index) => !remade.includes(index)) }
}

export function alterTables(spelling: Spelling, alter: Alterations, changes: Changes): Line[] {
  const { ddl } = spelling
  const { kept, dropped, created } = changes
  const keys = foreignKeys(spelling, alter, changes)
  const removed = kept.flatMap((change) =>
    removals(
      spelling,
      alter,
      change,
      renamedIndexes(change, changes).remade.map(({ from }) => from.name),
    ),
  )
  const renamed = kept.flatMap((change) => [
    ...change.columns.flatMap(({ from, to }) =>
      from && from.name !== to.name
        ? alter.renameColumn(
            change.from.name,
            keepsPrimaryKey(change) ? from : unkeyed(from),
            to.name,
          )
        : [],
    ),
    ...alter.renameTable(change.from.name, change.to.name),
    ...renamedIndexes(change, changes).renamed.map(({ from, to }) =>
      alter.renameIndex(change.to.name, from.name, to.name),
    ),
  ])
  const changed = kept.flatMap((change) => [
    ...change.columns.flatMap((column) => columnWork(spelling, alter, change, column)),
    ...newPrimaryKey(spelling, alter, change),
  ])
  const indexed = kept.flatMap((change) =>
    [
      ...indexChanges(change).added,
      ...renamedIndexes(change, changes).remade.map(({ to }) => to),
    ].map((index) => strictly(createIndex(ddl, change.to, index))),
  )
  return [
    ...section('Drop foreign keys that go, or that are in the way', keys.drop),
    ...section('Drop tables, indexes and columns', [
      ...dropped.map(({ name }) => `DROP TABLE ${ddl.quote(name)}`),
      ...removed,
    ]),
    ...section('Rename', renamed),
    ...section(
      'Create tables',
      created.flatMap((table) => createTable(ddl, table).map(strictly)),
    ),
    ...section('Add and change columns', changed),
    ...section('Add indexes', indexed),
    ...section('Add foreign keys', keys.add),
  ]
}
