// The foreign keys that a migration drops at its start and adds at its end. One that stays is among
// them too if it is in the way, since MySQL lets neither of its columns change while it exists.
import type {
  ForeignKeyDescription as ForeignKey,
  TableDescription as Table,
} from '../../orm/internal.ts'
import { addForeignKey } from '../ddl/statements.ts'
import {
  type Changes,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  type TableChange,
} from '../plan/diff.ts'
import { oldColumnName, oldTableName } from '../plan/old-names.ts'
import { keyOn, named } from '../plan/pairing.ts'
import type { AlteringWriter } from './alterations.ts'
import { type Line, noted } from './writer.ts'

function isUntouched(
  { ddl }: AlteringWriter,
  change: TableChange | undefined,
  name: string,
): boolean {
  const column = change?.columns.find(({ from }) => from?.name === name)
  if (!change || !column?.from || !keepsPrimaryKey(change)) return false
  const { from, to } = column
  return (
    from.name === to.name &&
    ddl.columnType(from) === ddl.columnType(to) &&
    from.nullable === to.nullable &&
    from.default === to.default &&
    from.databaseDefault === to.databaseDefault &&
    from.autoIncrement === to.autoIncrement
  )
}

function canStay(
  writer: AlteringWriter,
  changes: Changes,
  change: TableChange,
  key: ForeignKey,
): boolean {
  const parent = changes.kept.find(({ from }) => from.name === key.table)
  const losesIndex = indexChanges(change).dropped.some(({ columns }) => columns[0] === key.column)
  return (
    keptKey(change, key)?.name === key.name &&
    isUntouched(writer, change, key.column) &&
    isUntouched(writer, parent, key.references) &&
    !losesIndex
  )
}

/** The keys that are left alone, both as the old schema has them and as the new one does. */
function stayingKeys(writer: AlteringWriter, changes: Changes): Set<ForeignKey | undefined> {
  if (!writer.hasForeignKeys(changes.before) || !writer.hasForeignKeys(changes.after)) {
    return new Set()
  }
  return new Set(
    changes.kept.flatMap((change) =>
      change.from.foreignKeys
        .filter((key) => canStay(writer, changes, change, key))
        .flatMap((key) => [key, keptKey(change, key)]),
    ),
  )
}

export function dropForeignKeys(writer: AlteringWriter, changes: Changes): Line[] {
  if (!writer.hasForeignKeys(changes.before)) return []
  const staying = stayingKeys(writer, changes)
  const tables = [...changes.kept.map(({ from }) => from), ...changes.dropped]
  return tables.flatMap(({ name: table, foreignKeys }) =>
    foreignKeys
      .filter((key) => !staying.has(key))
      .flatMap((key) =>
        noted({ op: 'dropForeignKey', table, key }, writer.dropForeignKey(table, key.name)),
      ),
  )
}

function addKey(writer: AlteringWriter, changes: Changes, table: Table, key: ForeignKey): Line[] {
  const sql = addForeignKey(writer.ddl, table, key)
  if (changes.created.includes(table) && named(changes.created, key.table)) return [sql]
  const change = changes.kept.find(({ to }) => to === table)
  const oldColumn = change?.columns.find(({ to }) => to.name === key.column)?.from
  const column = named(table.columns, key.column)
  return noted(
    {
      op: 'addForeignKey',
      table: oldTableName(changes, table.name),
      column: oldColumnName(changes, table.name, key.column),
      parent: {
        table: oldTableName(changes, key.table),
        column: oldColumnName(changes, key.table, key.references),
      },
      replaces:
        change && writer.hasForeignKeys(changes.before)
          ? keyOn(change.from, oldColumn?.name)
          : undefined,
      definition: column && writer.redefinition?.(column),
    },
    sql,
  )
}

export function addForeignKeys(writer: AlteringWriter, changes: Changes): Line[] {
  if (!writer.hasForeignKeys(changes.after)) return []
  const staying = stayingKeys(writer, changes)
  return changes.after.tables.flatMap((table) =>
    table.foreignKeys
      .filter((key) => !staying.has(key))
      .flatMap((key) => addKey(writer, changes, table, key)),
  )
}
