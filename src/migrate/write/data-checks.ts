// Statements that stop a migration before it changes anything, if the rows do not fit the new
// schema. SQLite would store them regardless, MySQL may cut them, and PostgreSQL would round them.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import { boundsOf, familyOf, kindText } from '../plan/conversions.ts'
import { type Changes, type ColumnChange, lacksValue, type TableChange } from '../plan/diff.ts'
import { keyChecks } from './key-checks.ts'
import type { SqlWriter } from './writer.ts'

/** A double holds whole numbers up to 2^53 exactly, and any other number of 15 digits. */
const exactInFloat = (from: Column): Column =>
  from.scale ? { ...from, precision: 15 } : { ...from, kind: 'int', autoIncrement: undefined }

function numberMisfits({ casts }: SqlWriter, from: Column, to: Column, value: string): string[] {
  const number = casts.number(value, from)
  const scale = to.scale ?? 0
  const toFloat = to.kind === 'float'
  // Text and floats have no bounds or scale that the schema knows of.
  const isExact = familyOf(from) === 'exact' || from.kind === 'bool'
  const old = isExact ? boundsOf(from, casts.digits) : undefined
  const { low, high } = boundsOf(toFloat ? exactInFloat(from) : to, casts.digits)
  const conditions: string[] = []
  if (!old || old.low < low || old.high > high) {
    const hasFraction = scale > 0 || toFloat
    conditions.push(
      hasFraction ? `abs(${number}) >= ${high + 1n}` : `${number} NOT BETWEEN ${low} AND ${high}`,
    )
  }
  if (!toFloat && (!isExact || (from.scale ?? 0) > scale)) {
    conditions.push(casts.tooFine(number, scale))
  }
  return conditions
}

function textMisfits({ casts, ddl }: SqlWriter, from: Column, to: Column, value: string): string[] {
  const text = casts.text(value, from)
  const { choices, maxLength } = to
  if (choices) {
    const covered = from.choices?.every((choice) => choices.includes(choice))
    return covered ? [] : [`${text} NOT IN (${choices.map(ddl.text).join(', ')})`]
  }
  const isShorter =
    maxLength !== undefined && (from.maxLength === undefined || maxLength < from.maxLength)
  return isShorter ? [`${casts.length(text)} > ${maxLength}`] : []
}

/**
 * Conditions that hold for a value which the new column cannot take. Each may assume that those
 * before it do not.
 */
function misfits(writer: SqlWriter, from: Column, to: Column, value: string): string[] {
  const { casts } = writer
  const oldFamily = familyOf(from)
  const newFamily = familyOf(to)
  if (newFamily === 'text') return textMisfits(writer, from, to, value)
  if (newFamily === oldFamily && newFamily !== 'exact') return []
  if (newFamily === 'date') {
    return [oldFamily === 'text' ? casts.notDate(value) : casts.notMidnight(value, from)]
  }
  if (newFamily === 'json') return [casts.notJson(value)]
  if (newFamily === 'datetime') return []
  const notNumbers = oldFamily === 'text' ? [casts.notNumber(value)] : []
  return [...notNumbers, ...numberMisfits(writer, from, to, value)]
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
