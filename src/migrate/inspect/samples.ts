// What a column's type leaves open, and its values tell: the form of a time on SQLite, which has no
// type for times, and whether integers or texts are too large for the usual field.
import type { TimeForm } from '../../base/model-shape.ts'
import { backQuoted, doubleQuoted } from '../../orm/internal.ts'
import type { Send } from '../ddl/send.ts'
import type { DialectName } from '../files/layout.ts'

/** `iso` is the form that skep itself writes, and `day` has no time of day. */
export type SampledForm = TimeForm | 'iso' | 'day' | 'unknown'

interface TypedColumn {
  readonly name: string
  readonly type: string
}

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

/** For each column of an SQLite table that may hold times: the forms among its values. */
export async function sampleTimes(
  read: Send,
  table: string,
  columns: readonly TypedColumn[],
): Promise<Map<string, SampledForm[]>> {
  const candidates = columns.filter((column) => isDeclaredAsTime(column) || isNamedAsTime(column))
  if (!candidates.length) return new Map()
  const results = await read(candidates.map(({ name }) => sampleSql(table, name)))
  const entries = candidates.map(({ name }, index): [string, SampledForm[]] => {
    const values = (results[index]?.rows ?? []).flatMap((cells) =>
      cells[0] === null ? [] : `${cells[0]}`,
    )
    return [name, formsOf(values)]
  })
  return new Map(entries)
}

/** How many of a table's first rows `findOversized` looks at. */
const oversizeSampleSize = 10_000

/** The condition under which a value is too large for its column's usual field, if it can be. */
function oversizeTest(dialect: DialectName, type: string, name: string): string | undefined {
  const safe = Number.MAX_SAFE_INTEGER
  const has64Bits = dialect === 'sqlite' ? /int/i.test(type) : /^bigint(?!\[)/.test(type)
  // SQLite sorts text after every number, and adding 0 makes it a number.
  if (has64Bits) return `${name} + 0 NOT BETWEEN -${safe} AND ${safe}`
  return /^(text|character varying)$/i.test(type) ? `length(${name}) > 255` : undefined
}

/** The columns that hold an integer that is not safe, or text of more than 255 characters. */
export async function findOversized(
  read: Send,
  dialect: DialectName,
  table: { readonly name: string; readonly columns: readonly TypedColumn[] },
): Promise<string[]> {
  const quote = dialect === 'mysql' ? backQuoted : doubleQuoted
  const candidates = table.columns.flatMap(({ name, type }) => {
    const test = oversizeTest(dialect, type, quote(name))
    return test ? { name, test } : []
  })
  if (!candidates.length) return []
  const flags = candidates.map(({ test }, at) => `CASE WHEN ${test} THEN 1 ELSE 0 END AS c${at}`)
  const highest = candidates.map((_, at) => `max(c${at}) AS c${at}`)
  const sample = `SELECT ${flags.join(', ')} FROM ${quote(table.name)} LIMIT ${oversizeSampleSize}`
  const [result] = await read([`SELECT ${highest.join(', ')} FROM (${sample}) AS sample`])
  const cells = result?.rows[0]
  return candidates.filter((_, at) => Number(cells?.[at]) === 1).map(({ name }) => name)
}
