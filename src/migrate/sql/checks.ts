// Statements that stop a migration before it changes anything, if the rows do not fit the new schema.
// SQLite would store them regardless, MySQL may cut them, and PostgreSQL would round them.
import type { Alarm, ColumnDescription as Column } from '../../orm/internal.ts'
import { checkMark } from '../files/script.ts'
import {
  type Changes,
  type ColumnChange,
  indexChanges,
  keepsPrimaryKey,
  lacksValue,
  type TableChange,
} from '../plan/diff.ts'
import { boundsOf, familyOf, kindText } from '../plan/kinds.ts'
import { keyOn } from '../plan/pairing.ts'
import type { Spelling } from './spelling.ts'

/** Fails with the message if the select finds a row. The message is in the SQL, so Wrangler shows it too. */
export function refuseIf({ check }: Spelling, select: string, message: string): string {
  return `SELECT ${check(`NOT EXISTS (${select})`, (checkMark + message.replace(/['\\]|\s/g, ' ')) as Alarm)}`
}

function numberMisfits({ casts }: Spelling, from: Column, to: Column, value: string): string[] {
  const number = casts.number(value, from)
  const exact = familyOf(from) === 'exact' || from.kind === 'bool'
  const [oldLow, oldHigh] = exact ? boundsOf(from, casts.digits) : []
  // A double holds any 15 digits, and whole numbers to 2^53.
  const asFloat: Column = from.scale ? { ...from, precision: 15 } : { ...to, kind: 'int' }
  const [low, high] = boundsOf(to.kind === 'float' ? asFloat : to, casts.digits)
  const scale = to.scale ?? 0
  const isWide = oldLow === undefined || oldHigh === undefined || oldLow < low || oldHigh > high
  const isFine = to.kind !== 'float' && (!exact || (from.scale ?? 0) > scale)
  const outside =
    scale || to.kind === 'float'
      ? `abs(${number}) >= ${high + 1n}`
      : `${number} NOT BETWEEN ${low} AND ${high}`
  return [...(isWide ? [outside] : []), ...(isFine ? [casts.tooFine(number, scale)] : [])]
}

function textMisfits({ casts, ddl }: Spelling, from: Column, to: Column, value: string): string[] {
  const text = casts.text(value, from)
  const { choices, maxLength } = to
  if (choices) {
    const covered = from.choices?.every((choice) => choices.includes(choice))
    return covered ? [] : [`${text} NOT IN (${choices.map(ddl.text).join(', ')})`]
  }
  return maxLength && maxLength < (from.maxLength ?? Number.POSITIVE_INFINITY)
    ? [`${casts.length(text)} > ${maxLength}`]
    : []
}

/** Conditions that hold for a value which the new column cannot take. Each may assume that those before it do not. */
function misfits(spelling: Spelling, from: Column, to: Column, value: string): string[] {
  const { casts } = spelling
  const [was, is] = [familyOf(from), familyOf(to)]
  if (is === 'text') return textMisfits(spelling, from, to, value)
  if (was === is && is !== 'exact') return []
  if (is === 'date') return [was === 'text' ? casts.notDate(value) : casts.notMidnight(value, from)]
  if (is === 'json') return [casts.notJson(value)]
  if (is === 'datetime') return []
  return [
    ...(was === 'text' ? [casts.notNumber(value)] : []),
    ...numberMisfits(spelling, from, to, value),
  ]
}

function columnChecks(spelling: Spelling, change: TableChange, column: ColumnChange): string[] {
  const { quote } = spelling.ddl
  const { from, to } = column
  const rows = `SELECT 1 FROM ${quote(change.from.name)}`
  const name = `${change.to.name}.${to.name}`
  const remedy = 'Make the migration again with a default or --fill, or in a way down edit the SQL.'
  const lacking = lacksValue(change, column)
  if (to.foldOf) return []
  if (!from) {
    return lacking
      ? [
          refuseIf(
            spelling,
            rows,
            `${name} is required, and existing rows have no value for it. ${remedy}`,
          ),
        ]
      : []
  }
  const value = quote(from.name)
  const unfit = `${name} has values that ${kindText(to)} cannot hold. Change those rows first.`
  return [
    ...(lacking
      ? [
          refuseIf(
            spelling,
            `${rows} WHERE ${value} IS NULL`,
            `${name} becomes required, but has nulls. Fill them first. Or: ${remedy}`,
          ),
        ]
      : []),
    ...misfits(spelling, from, to, value).map((misfit) =>
      refuseIf(spelling, `${rows} WHERE ${value} IS NOT NULL AND (${misfit})`, unfit),
    ),
  ]
}

/** The database would refuse these too, but MySQL only after it had applied the statements before. */
function duplicateChecks(spelling: Spelling, change: TableChange): string[] {
  const { quote } = spelling.ddl
  const oldValue = (name: string | undefined, folded = false): string | undefined => {
    const { from, to } = change.columns.find((column) => column.to.name === name) ?? {}
    if (!from) return to?.foldOf && oldValue(to.foldOf, true)
    return folded && familyOf(from) === 'text'
      ? spelling.casts.lower(quote(from.name))
      : quote(from.name)
  }
  const sets = indexChanges(change).added.flatMap(({ unique, columns }) =>
    unique ? [columns] : [],
  )
  return [...sets, ...(keepsPrimaryKey(change) ? [] : [change.to.primaryKey])].flatMap((names) => {
    const columns = names.flatMap((name) => oldValue(name) ?? [])
    if (columns.length < names.length) return []
    const present = columns.map((column) => `${column} IS NOT NULL`).join(' AND ')
    const select = `SELECT 1 FROM ${quote(change.from.name)} WHERE ${present} GROUP BY ${columns.join(', ')} HAVING count(*) > 1`
    return refuseIf(
      spelling,
      select,
      `${change.to.name} has rows with the same ${names.join(' and ')}. Make them differ first.`,
    )
  })
}

/** The same for a column that becomes a relation, where both ends are there already. */
function orphanChecks(spelling: Spelling, change: TableChange, { kept }: Changes): string[] {
  const { quote } = spelling.ddl
  return change.columns.flatMap(({ from, to }) => {
    const key = keyOn(change.to, to.name)
    const parent = kept.find((other) => other.to.name === key?.table)
    const target = parent?.columns.find((column) => column.to.name === key?.references)?.from
    if (!from || keyOn(change.from, from.name) || !parent || target?.kind !== from.kind) return []
    const match = `SELECT 1 FROM ${quote(parent.from.name)} p WHERE p.${quote(target.name)} = c.${quote(from.name)}`
    const select = `SELECT 1 FROM ${quote(change.from.name)} c WHERE c.${quote(from.name)} IS NOT NULL AND NOT EXISTS (${match})`
    return refuseIf(
      spelling,
      select,
      `${change.to.name}.${to.name} has values that are no key of ${parent.to.name}. Change those rows first.`,
    )
  })
}

export function dataChecks(spelling: Spelling, changes: Changes): string[] {
  return changes.kept.flatMap((change) => [
    ...change.columns.flatMap((column) => columnChecks(spelling, change, column)),
    ...duplicateChecks(spelling, change),
    ...orphanChecks(spelling, change, changes),
  ])
}
