// What a column's values show, where its type does not promise it.
import { backQuoted, doubleQuoted } from '../../orm/internal.ts'
import type { DialectName } from '../files/layout.ts'
import type { Sample, TypedColumn } from './samples.ts'

/** SQLite lets any column hold any of these. */
export const storageClasses = ['integer', 'real', 'text', 'blob'] as const

export type StorageClass = (typeof storageClasses)[number]

/**
 * `unsafe` is an integer past 2^53, and `long` is text of more than 255 characters. A `misfit` is a
 * value that the usual field for its column refuses, such as a boolean of 2. A column is `unread`
 * if its sample failed.
 */
const traits = [...storageClasses, 'unsafe', 'long', 'misfit', 'unread'] as const

export type Trait = (typeof traits)[number]

/** How many of a table's first rows are looked at. */
const sampleSize = 10_000

/** For some traits, the condition under which a value has it. `type` is in lower case. */
type Tests = (value: string, type: string) => Partial<Record<Trait, string>>

const isUnsafe = (value: string) =>
  `${value} NOT BETWEEN -${Number.MAX_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`

const isLong = (value: string) => `length(${value}) > 255`

const isBooleanType = (type: string) => /^(bool|boolean|tinyint\(1\))$/.test(type)

function sqliteMisfit(value: string, type: string): string | undefined {
  if (isBooleanType(type)) {
    return `${value} NOT IN (0, 1)`
  }
  // Rails puts a day before a time of day.
  if (/^time\b/.test(type)) {
    return `${value} NOT GLOB '[0-2][0-9]:*'`
  }
  if (type === 'uuid') {
    return `length(${value}) <> 36`
  }
  const length = /char\w* *\( *(\d+) *\)/.exec(type)?.[1]
  return length && `length(${value}) > ${length}`
}

const tests: Record<DialectName, Tests> = {
  sqlite: (value, type) => ({
    unsafe: `typeof(${value}) = 'integer' AND ${isUnsafe(value)}`,
    long: isLong(value),
    misfit: sqliteMisfit(value, type),
  }),
  postgres: (value, type) => ({
    unsafe: type === 'bigint' ? isUnsafe(value) : undefined,
    long: /^(text|citext|character varying|bpchar)$/.test(type) ? isLong(value) : undefined,
  }),
  mysql(value, type) {
    if (isBooleanType(type)) {
      return { misfit: `${value} NOT IN (0, 1)` }
    }
    if (/^(date|timestamp)/.test(type)) {
      return { misfit: `CAST(${value} AS CHAR) LIKE '%-00%'` }
    }
    return { unsafe: type.startsWith('bigint') ? isUnsafe(value) : undefined }
  },
}

/** SQL that gives a value's traits with commas between them, if it can have any. */
function traitsSql(dialect: DialectName, { name, type }: TypedColumn): string | undefined {
  const value = dialect === 'mysql' ? backQuoted(name) : doubleQuoted(name)
  const cases = Object.entries(tests[dialect](value, type.toLowerCase())).flatMap(
    ([trait, test]) => (test ? `CASE WHEN ${test} THEN ',${trait}' ELSE '' END` : []),
  )
  // The other databases have one test at most for a column.
  return dialect === 'sqlite' ? [`typeof(${value})`, ...cases].join(' || ') : cases[0]
}

/** The sample that gives the traits of a table's columns, if they can have any. */
export function traitsSample(
  dialect: DialectName,
  table: { readonly name: string; readonly columns: readonly TypedColumn[] },
): Sample<Trait[]> | undefined {
  const candidates = table.columns.flatMap((column) => {
    const sql = traitsSql(dialect, column)
    return sql ? { column, sql } : []
  })
  if (!candidates.length) {
    return undefined
  }
  const from = dialect === 'mysql' ? backQuoted(table.name) : doubleQuoted(table.name)
  const cells = candidates.map(({ sql }, at) => `${sql} AS c${at}`)
  const gathered = candidates.map((_, at) =>
    dialect === 'sqlite' ? `group_concat(DISTINCT c${at}) AS c${at}` : `max(c${at}) AS c${at}`,
  )
  const firstRows = `SELECT ${cells.join(', ')} FROM ${from} LIMIT ${sampleSize}`
  const traitsIn = (cell: unknown) => traits.filter((trait) => String(cell).includes(trait))
  return {
    sql: `SELECT ${gathered.join(', ')} FROM (${firstRows}) AS sample`,
    parse: ([row]) =>
      candidates.map(({ column }, at) => [column, traitsIn(row ? row[at] : 'unread')]),
  }
}
