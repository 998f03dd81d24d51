// SQLite can rename, and add or drop a plain column. Any other change rebuilds the table.
//
// Renames come last, and all else is done under the old names. The runner can then reuse the SQL of
// a table's triggers, checks and indexes as it stands, and SQLite itself renames what they mention.
import { sqliteDialect } from '../../orm/internal.ts'
import { addColumn, columnDefinition, createIndex } from '../ddl/statements.ts'
import {
  type Changes,
  type ColumnChange,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  renamedColumns,
  renamedIndexes,
  type TableChange,
} from '../plan/diff.ts'
import { withOldNames } from '../plan/old-names.ts'
import { keyOn } from '../plan/pairing.ts'
import { casts, converted, ddl } from './sqlite-casts.ts'
import { rebuildGuards } from './sqlite-guards.ts'
import { replaceTables, withDependents } from './sqlite-rebuild.ts'
import { foldingBy, type Line, noted, renameSteps, type SqlWriter, section } from './writer.ts'

const { quote } = ddl

/** Whether ADD COLUMN gives existing rows the right value. It takes no default on a foreign key. */
function canAddInPlace(change: TableChange, { to, fill }: ColumnChange): boolean {
  if (to.foldOf || to.databaseDefault || fill !== to.default) return false
  return fill === undefined ? to.nullable : !keyOn(change.to, to.name)
}

function needsNoRebuild(change: TableChange, column: ColumnChange): boolean {
  const { from, to } = column
  if (!from) return canAddInPlace(change, column)
  const name = quote(from.name)
  const keepsValues = converted(name, from, to) === name
  const oldDefinition = columnDefinition(ddl, change.from, from)
  return keepsValues && oldDefinition === columnDefinition(ddl, change.to, to)
}

const needsRebuild = (change: TableChange) =>
  !keepsPrimaryKey(change) ||
  change.from.foreignKeys.some((key) => !keptKey(change, key)) ||
  change.columns.some((column) => !needsNoRebuild(change, column))

/** An index cannot be renamed, so one that gets a new name is dropped here and made again later. */
function dropIndexes(change: TableChange): Line[] {
  const table = change.from.name
  return [
    ...indexChanges(change).dropped.flatMap((index) =>
      noted({ op: 'dropIndex', table, index }, `DROP INDEX ${quote(index.name)}`),
    ),
    ...renamedIndexes(change).flatMap(({ from: index }) =>
      noted({ op: 'renameIndex', table, index }, `DROP INDEX ${quote(index.name)}`),
    ),
  ]
}

function createIndexes(change: TableChange): Line[] {
  const table = change.from.name
  return [
    ...indexChanges(change).added.map((index) => createIndex(ddl, change.to, index)),
    ...renamedIndexes(change).flatMap(({ from: index, to }) =>
      noted({ op: 'renameIndex', table, index }, createIndex(ddl, change.to, to)),
    ),
  ]
}

function alterColumns(change: TableChange): Line[] {
  const table = change.from.name
  const drops = change.dropped.flatMap(({ name: column }) =>
    noted(
      { op: 'dropColumn', table, column },
      `ALTER TABLE ${quote(table)} DROP COLUMN ${quote(column)}`,
    ),
  )
  const added = change.columns.filter(({ from }) => !from)
  return [...drops, ...added.map(({ to }) => addColumn(ddl, change.to, to))]
}

function renames(change: TableChange): Line[] {
  const table = change.from.name
  const ofColumns = renamedColumns(change).flatMap(({ from, to }) =>
    noted(
      { op: 'renameColumn', table, column: from.name },
      `ALTER TABLE ${quote(table)} RENAME COLUMN ${quote(from.name)} TO ${quote(to.name)}`,
    ),
  )
  const ofTable = renameSteps(table, change.to.name).map(
    ([from, to]) => `ALTER TABLE ${quote(from)} RENAME TO ${quote(to)}`,
  )
  return [...ofColumns, ...noted({ op: 'renameTable', table }, ...ofTable)]
}

function render(changes: Changes): Line[] {
  const unrenamed = withOldNames(changes)
  const { kept, dropped } = unrenamed
  const rebuilt = withDependents(kept.filter(needsRebuild), unrenamed)
  const altered = kept.filter((change) => !rebuilt.includes(change))
  return [
    ...section(
      'skep migrate keeps what the tables have beyond the schema. Other runners stop here instead',
      rebuildGuards(
        rebuilt.map(({ from }) => from),
        dropped,
      ),
    ),
    ...section('Drop indexes', kept.flatMap(dropIndexes)),
    ...replaceTables(sqlite, rebuilt, unrenamed),
    ...section('Drop and add columns', altered.flatMap(alterColumns)),
    ...section('Add indexes', kept.flatMap(createIndexes)),
    ...section('Rename', changes.kept.flatMap(renames)),
  ]
}

export const sqlite: SqlWriter = {
  ddl,
  casts,
  check: sqliteDialect.check,
  fold: foldingBy(sqliteDialect),
  render,
}
