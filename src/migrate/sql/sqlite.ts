// SQLite can rename, and add or drop a plain column. Any other change rebuilds the table.
import { sqliteDialect } from '../../orm/internal.ts'
import { addColumn, columnDefinition, createIndex } from '../ddl.ts'
import {
  type Changes,
  type ColumnChange,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  type TableChange,
} from '../plan/diff.ts'
import { keyOn } from '../plan/pairing.ts'
import { foldingBy, type Line, renameSteps, type Spelling, section, strictly } from './spelling.ts'
import { replaceTables, strangerChecks, withDependents } from './sqlite-rebuild.ts'
import { casts, converted, ddl } from './sqlite-spelling.ts'

const { quote } = ddl

function changesInPlace(change: TableChange, { from, to, fill }: ColumnChange): boolean {
  const key = keyOn(change.to, to.name)
  if (!from) return !to.foldOf && fill === to.default && (fill === undefined ? to.nullable : !key)
  const bare = { ...change.to, foreignKeys: [] }
  const alike =
    columnDefinition(ddl, bare, { ...from, name: to.name }) === columnDefinition(ddl, bare, to)
  return alike && converted('', from, to) === '' && !key === !keyOn(change.from, from.name)
}

const needsRebuild = (change: TableChange) =>
  !keepsPrimaryKey(change) ||
  change.from.foreignKeys.some((key) => !keptKey(change, key)) ||
  change.columns.some((column) => !changesInPlace(change, column))

function renames({ from, to, columns }: TableChange): string[] {
  const renamed = columns.filter((column) => column.from && column.from.name !== column.to.name)
  return [
    ...renameSteps(from.name, to.name).map(
      ([old, name]) => `ALTER TABLE ${quote(old)} RENAME TO ${quote(name)}`,
    ),
    ...renamed.map(
      (column) =>
        `ALTER TABLE ${quote(to.name)} RENAME COLUMN ${quote(column.from?.name ?? '')} TO ${quote(column.to.name)}`,
    ),
  ]
}

/** An index cannot be renamed, so it is made again. */
function remadeIndexes(change: TableChange) {
  const { added, dropped, kept } = indexChanges(change)
  const renamed = kept.filter(({ from, to }) => from.name !== to.name)
  return {
    old: [...dropped, ...renamed.map(({ from }) => from)],
    fresh: [...added, ...renamed.map(({ to }) => to)],
  }
}

function render(changes: Changes): Line[] {
  const rebuilt = withDependents(changes.kept.filter(needsRebuild), changes)
  const altered = changes.kept.filter((change) => !rebuilt.includes(change))
  const drops = altered.flatMap((change) => [
    ...remadeIndexes(change).old.map(({ name }) => `DROP INDEX ${quote(name)}`),
    ...change.dropped.map(
      ({ name }) => `ALTER TABLE ${quote(change.from.name)} DROP COLUMN ${quote(name)}`,
    ),
  ])
  const additions = altered.flatMap((change) => [
    ...change.columns.flatMap(({ from, to }) => (from ? [] : addColumn(ddl, change.to, to))),
    ...remadeIndexes(change).fresh.map((index) => strictly(createIndex(ddl, change.to, index))),
  ])
  return [
    ...section(
      'Stop if anything outside the schema would be lost',
      strangerChecks(sqlite, rebuilt, changes.dropped),
    ),
    ...section('Drop indexes and columns', drops),
    ...section('Rename', changes.kept.flatMap(renames)),
    ...replaceTables(sqlite, rebuilt, changes),
    ...section('Add columns and indexes', additions),
  ]
}

export const sqlite: Spelling = {
  ddl,
  casts,
  check: sqliteDialect.check,
  fold: foldingBy(sqliteDialect),
  render,
}
