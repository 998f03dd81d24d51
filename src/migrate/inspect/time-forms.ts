// The form in which a column holds its times on SQLite, which has no type for them.
import type { TimeForm } from '../../base/model-shape.ts'
import { doubleQuoted } from '../../orm/internal.ts'
import type { Sample, TypedColumn } from './samples.ts'

/** `iso` is the form that skep itself writes, and `day` has no time of day. */
export type SampledForm = TimeForm | 'iso' | 'day' | 'unknown'

/** How many of a column's first values are looked at. */
const sampleSize = 200

const isDeclaredAsTime = ({ type }: TypedColumn) => /^(date|timestamp)/i.test(type)

/** Such as `created_at` and `updatedAt`. An integer column of another name is left as a number. */
const isNamedAsTime = ({ name }: TypedColumn) => /(_at|[a-z]At)$/.test(name)

/** The first pattern that matches gives the form. The numbers are those of 1973 to 2286. */
const patterns: readonly (readonly [RegExp, SampledForm])[] = [
  [/^\d{9,10}$/, 'seconds'],
  [/^\d{12,13}$/, 'milliseconds'],
  [/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/, 'iso'],
  [/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{3,6})?$/, 'sqlite'],
  [/^\d{4}-\d\d-\d\d$/, 'day'],
  [/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/, 'offset'],
]

function formOf(value: string): SampledForm {
  return patterns.find(([pattern]) => pattern.test(value))?.[1] ?? 'unknown'
}

function formsOf(values: readonly string[]): SampledForm[] {
  const forms = [...new Set(values.map(formOf))]
  // Django writes SQLite's own form, with six digits wherever there is a fraction.
  const fractions = values.flatMap((value) => value.split('.')[1] ?? [])
  const hasSixDigits = fractions.length > 0 && fractions.every(({ length }) => length === 6)
  return hasSixDigits && forms.length === 1 && forms[0] === 'sqlite' ? ['microseconds'] : forms
}

/** A select of a column's first values, its lowest and its highest. */
function sampleSql(table: string, column: string): string {
  const name = doubleQuoted(column)
  const from = `FROM ${doubleQuoted(table)} WHERE ${name} IS NOT NULL`
  const text = (value: string) => `substr(CAST(${value} AS TEXT), 1, 40)`
  const first = `SELECT * FROM (SELECT ${text(name)} AS c0 ${from} LIMIT ${sampleSize})`
  // Numbers sort before text, so a column that has both shows it at its two extremes.
  return `${first} UNION SELECT ${text(`min(${name})`)} ${from} UNION SELECT ${text(`max(${name})`)} ${from}`
}

/** The sample that gives the forms among a column's values, if it may hold times. */
export function timeFormsSample(
  table: string,
  column: TypedColumn,
): Sample<SampledForm[]> | undefined {
  if (!isDeclaredAsTime(column) && !isNamedAsTime(column)) {
    return undefined
  }
  return {
    sql: sampleSql(table, column.name),
    parse(rows) {
      const values = rows.flatMap((cells) => (cells[0] === null ? [] : `${cells[0]}`))
      return [[column, formsOf(values)]]
    },
  }
}
