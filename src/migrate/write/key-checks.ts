// Checks that the rows, as the migration will leave them, fit its unique indexes and foreign keys.
// The database would refuse them too, but MySQL only after it had applied the statements before.
import type { ForeignKeyDescription as ForeignKey } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import { literal } from '../ddl/statements.ts'
import { familyOf } from '../plan/conversions.ts'
import {
  type Changes,
  type ColumnChange,
  columnNamed,
  foldSource,
  indexChanges,
  keepsPrimaryKey,
  type TableChange,
} from '../plan/diff.ts'
import { keyOn } from '../plan/pairing.ts'
import type { SqlWriter } from './writer.ts'

/** Whether `futureValue` has the column's new type. PostgreSQL compares only values of one type. */
const isComparable = ({ from, to }: ColumnChange) =>
  !from || familyOf(from) === familyOf(to) || familyOf(to) === 'text' || familyOf(to) === 'exact'

/**
 * The value that a row of the old table will have in a column, as SQL. It is undefined for a new
 * column that stays null or is counted up. `row` goes before each column's name.
 */
function futureValue(
  { ddl, casts }: SqlWriter,
  column: ColumnChange,
  row = '',
): string | undefined {
  const { from, to, fill } = column
  const filling = fill === undefined ? undefined : literal(ddl, to, fill)
  if (!from) return filling
  let value = row + ddl.quote(from.name)
  // Different texts can be one number, such as '1' and '01'.
  if (familyOf(from) !== 'exact' && familyOf(to) === 'exact') value = casts.number(value, from)
  if (familyOf(from) !== 'text' && familyOf(to) === 'text') value = casts.text(value, from)
  return filling !== undefined && isComparable(column) ? `coalesce(${value}, ${filling})` : value
}

/** Whether rows that differed in this column may no longer. */
const mayMergeValues = ({ from, to, fill }: ColumnChange) =>
  fill !== undefined ||
  (from !== undefined && familyOf(from) === 'text' && familyOf(to) === 'exact')

/** The sets of columns that must be unique, and that the database does not hold to that yet. */
function uniqueSets(change: TableChange): (readonly string[])[] {
  const { added } = indexChanges(change)
  const mayMerge = (names: readonly string[]) =>
    names.some((name) => mayMergeValues(columnNamed(change, name)))
  const sets = change.to.indexes
    .filter((index) => index.unique && (added.includes(index) || mayMerge(index.columns)))
    .map(({ columns }) => columns)
  const { primaryKey } = change.to
  return keepsPrimaryKey(change) && !mayMerge(primaryKey) ? sets : [...sets, primaryKey]
}

function duplicateCheck(
  writer: SqlWriter,
  change: TableChange,
  names: readonly string[],
): string[] {
  const { ddl, casts } = writer
  const selected: string[] = []
  const plain: string[] = []
  const folded: string[] = []
  for (const [at, name] of names.entries()) {
    const column = columnNamed(change, name)
    const source = foldSource(change, column)
    const value = futureValue(writer, source ?? column)
    if (value === undefined) return []
    const alias = `c${at}`
    selected.push(`${source ? casts.lower(value) : value} AS ${alias}`)
    const list = source ? folded : plain
    list.push(alias)
  }
  let rows = `SELECT ${selected.join(', ')} FROM ${ddl.quote(change.from.name)}`
  if (folded.length && casts.foldedRows) rows = casts.foldedRows(rows, plain, folded)
  const aliases = [...plain, ...folded]
  const present = aliases.map((alias) => `${alias} IS NOT NULL`).join(' AND ')
  const select = `SELECT 1 FROM (${rows}) r WHERE ${present} GROUP BY ${aliases.join(', ')} HAVING count(*) > 1`
  const message = `${change.to.name} would have rows with the same ${names.join(' and ')}. Make them differ first. A new unique field can start as nullable, with no default.`
  return [refuseIf(writer, select, message)]
}

function orphanCheck(
  writer: SqlWriter,
  changes: Changes,
  change: TableChange,
  key: ForeignKey,
): string[] {
  const { quote } = writer.ddl
  const column = columnNamed(change, key.column)
  const gainsConstraints = !changes.before.foreignKeys && changes.after.foreignKeys
  const wasEnforced = keyOn(change.from, column.from?.name) && !gainsConstraints
  const value = futureValue(writer, column, 'c.')
  if (value === undefined || (wasEnforced && column.fill === undefined)) return []
  let select = `SELECT 1 FROM ${quote(change.from.name)} c WHERE ${value} IS NOT NULL`
  // A parent that this migration creates has no rows, so then any value is an orphan.
  const parent = changes.kept.find(({ to }) => to.name === key.table)
  if (parent) {
    const parentKey = columnNamed(parent, key.references)
    const target = futureValue(writer, parentKey, 'p.')
    if (target === undefined || !isComparable(column) || !isComparable(parentKey)) return []
    select += ` AND NOT EXISTS (SELECT 1 FROM ${quote(parent.from.name)} p WHERE ${target} = ${value})`
  }
  const message = `${change.to.name}.${key.column} would have values that are no key of ${key.table}. Change those rows first.`
  return [refuseIf(writer, select, message)]
}

export function keyChecks(writer: SqlWriter, changes: Changes, change: TableChange): string[] {
  return [
    ...uniqueSets(change).flatMap((names) => duplicateCheck(writer, change, names)),
    ...change.to.foreignKeys.flatMap((key) => orphanCheck(writer, changes, change, key)),
  ]
}
