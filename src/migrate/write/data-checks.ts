// Statements that stop a migration before it changes anything, if the rows do not fit the new schema.
// SQLite would store them regardless, MySQL may cut them, and PostgreSQL would round them.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import { boundsOf, familyOf, kindText } from '../plan/conversions.ts'
import { type Changes, type ColumnChange, lacksValue, type TableChange } from '../plan/diff.ts'
import { keyChecks } from './key-checks.ts'
import type { SqlWriter } from './writer.ts'

function numberMisfits({ casts }: SqlWriter, from: Column, to: Column, value: string): string[] {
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

function textMisfits({ casts, ddl }: SqlWriter, from: Column, to: Column, value: string): string[] {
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
function misfits(writer: SqlWriter, from: Column, to: Column, value: string): string[] {
  const { casts } = writer
  const [was, is] = [familyOf(from), familyOf(to)]
  if (is === 'text') return textMisfits(writer, from, to, value)
  if (was === is && is !== 'exact') return []
  if (is === 'date') return [was === 'text' ? casts.notDate(value) : casts.notMidnight(value, from)]
  if (is === 'json') return [casts.notJson(value)]
  if (is === 'datetime') return []
  return [
    ...(was === 'text' ? [casts.notNumber(value)] : []),
    ...numberMisfits(writer, from, to, value),
  ]
}

function columnChecks(writer: SqlWriter, change: TableChange, column: ColumnChange): string[] {
  const { quote } = writer.ddl
  const { from, to } = column
  if (to.foldOf) return []
  const rows = `SELECT 1 FROM ${quote(change.from.name)}`
  const name = `${change.to.name}.${to.name}`
  const remedy = 'Make the migration again with a default or --fill, or in a way down edit the SQL.'
  if (!from) {
    const message = `${name} is required, and existing rows have no value for it. ${remedy}`
    return lacksValue(change, column) ? [refuseIf(writer, rows, message)] : []
  }
  const value = quote(from.name)
  const checks: string[] = []
  if (lacksValue(change, column)) {
    const message = `${name} becomes required, but has nulls. Fill them first. Or: ${remedy}`
    checks.push(refuseIf(writer, `${rows} WHERE ${value} IS NULL`, message))
  }
  for (const misfit of misfits(writer, from, to, value)) {
    const message = `${name} has values that ${kindText(to)} cannot hold. Change those rows first.`
    checks.push(refuseIf(writer, `${rows} WHERE ${value} IS NOT NULL AND (${misfit})`, message))
  }
  return checks
}

export function dataChecks(writer: SqlWriter, changes: Changes): string[] {
  return changes.kept.flatMap((change) => [
    ...change.columns.flatMap((column) => columnChecks(writer, change, column)),
    ...keyChecks(writer, changes, change),
  ])
}
