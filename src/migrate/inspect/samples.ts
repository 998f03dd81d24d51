// SQLite has no type for times, so the values in a column tell which form it has.
import type { TimeForm } from '../../base/model-shape.ts'
import { doubleQuoted } from '../../orm/internal.ts'
import type { Send } from '../ddl/send.ts'

/** `iso` is the form that skep itself writes. */
export type SampledForm = TimeForm | 'iso' | 'unknown'

interface TypedColumn {
  readonly name: string
  readonly type: string
}

/** How many of a column's first values are looked at. */
const sampleSize = 200

const isDeclaredAsTime = ({ type }: TypedColumn) => /^(datetime|timestamp)/i.test(type)

/** Such as `created_at` and `updatedAt`. An integer column of another name is left as a number. */
const isNamedAsTime = ({ name }: TypedColumn) => /(_at|[a-z]At)$/.test(name)

/** The first pattern that matches gives the form. The numbers are those of 1973 to 2286. */
const patterns: readonly (readonly [RegExp, SampledForm])[] = [
  [/^\d{9,10}$/, 'seconds'],
  [/^\d{12,13}$/, 'milliseconds'],
  [/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/, 'iso'],
  [/^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d{3,6})?$/, 'sqlite'],
  [/^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/, 'offset'],
]

function formOf(value: string): SampledForm {
  return patterns.find(([pattern]) => pattern.test(value))?.[1] ?? 'unknown'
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
  const results = await read(candidates.map(({ name }) => sampleSql(table, name)))
  const entries = candidates.map(({ name }, index): [string, SampledForm[]] => {
    const values = (results[index]?.rows ?? []).flatMap((cells) =>
      cells[0] === null ? [] : `${cells[0]}`,
    )
    return [name, [...new Set(values.map(formOf))]]
  })
  return new Map(entries)
}
