// How SQLite checks and converts the values of a column whose kind changes.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { ddlDialects } from '../ddl/dialects.ts'
import { familyOf } from '../plan/conversions.ts'
import { type Casts, tooFine } from './writer.ts'

export const ddl = ddlDialects.sqlite

const midnight = ({ local }: Column) => (local ? "' 00:00:00'" : "'T00:00:00.000Z'")

export const casts: Casts = {
  digits: 15,
  length: (value) => `length(${value})`,
  lower: (value) => `lower(${value})`,
  number: (value, from) => (familyOf(from) === 'text' ? `CAST(${value} AS NUMERIC)` : value),
  text(value, from) {
    if (from.kind === 'decimal') {
      return `CASE WHEN ${value} IS NOT NULL THEN printf('%.${from.scale}f', ${value}) END`
    }
    return familyOf(from) === 'exact' ? `CAST(${value} AS TEXT)` : value
  },
  // Rounding gives a double, and one past 2^53 has lost digits already.
  tooFine: (number, scale) =>
    `typeof(${number}) = 'real' AND (${tooFine(number, scale)} OR abs(${number}) >= ${2 ** 53})`,
  notNumber(value) {
    // It must end in a digit, and have no other signs than one leading minus and one point.
    const wrongPatterns = ['*[^0-9.-]*', '?*-*', '*.*.*'].map((glob) => `${value} GLOB '${glob}'`)
    return [`${value} NOT GLOB '*[0-9]'`, ...wrongPatterns].join(' OR ')
  },
  notDate: (value) => `date(${value}, '+0 days') IS NOT ${value}`,
  notJson: (value) => `NOT json_valid(${value})`,
  notMidnight: (value, from) => `substr(${value}, 11) <> ${midnight(from)}`,
}

/**
 * An old value as the new column stores it. Between numbers, the column's affinity does the rest.
 */
export function converted(value: string, from: Column, to: Column): string {
  const oldFamily = familyOf(from)
  const newFamily = familyOf(to)
  if (newFamily === 'text') return casts.text(value, from)
  if (newFamily === 'exact') return casts.number(value, from)
  if (oldFamily === 'date' && newFamily === 'datetime') return `${value} || ${midnight(to)}`
  return oldFamily === 'datetime' && newFamily === 'date' ? `substr(${value}, 1, 10)` : value
}
