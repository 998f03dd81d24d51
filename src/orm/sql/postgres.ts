import { foldAlphabets } from '../schema/case-folding.ts'
import { isInteger, isText, type ValueType } from '../schema/model.ts'
import {
  alarmIn,
  type Dialect,
  doubleQuoted,
  onConflict,
  singleQuoted,
  type Violation,
} from './dialect.ts'

const castTypes: Record<string, string> = { float: 'float8', decimal: 'numeric', bytes: 'bytea' }

/** The widest type of its kind, so that a value past a column's range compares and does not fail. */
function castType(type: ValueType): string {
  if (type.kind === 'datetime') return type.local ? 'timestamp' : 'timestamptz'
  if (isInteger(type)) return 'bigint'
  return isText(type) ? 'text' : (castTypes[type.kind] ?? type.kind)
}

const violations: Record<string, Violation['kind']> = {
  23505: 'unique',
  23503: 'foreignKey',
  23502: 'notNull',
  22003: 'range',
  22001: 'range',
}

function violation(
  error: Error & { code?: string; table?: string; column?: string; constraint?: string },
) {
  const { code = '', table, column, constraint } = error
  if (code === '22P02') return alarmIn(error.message)
  const kind = violations[code]
  return kind && { kind, table, constraint, columns: column ? [column] : undefined }
}

/** `lower` follows the collation, and under "C" it touches only ASCII, whatever the server's locale. */
const fold = (sql: string, [from, to]: readonly string[]) =>
  `translate(lower(${sql} COLLATE "C"), ${from}, ${to})`

const sequenceOf = (table: string, column: string) =>
  `pg_get_serial_sequence(${singleQuoted(doubleQuoted(table))}, ${singleQuoted(column)})`

/** PostgreSQL, over a socket or over HTTP. */
export const postgresDialect: Dialect = {
  name: 'postgres',
  maxColumns: 1600,
  maxValues: 65_535,
  returning: true,
  nestsDeeply: true,
  plansSubqueries: true,
  nullsLowest: [' NULLS FIRST', ' NULLS LAST'],
  position: 'strpos',
  double: 'float8',
  defaultRow: 'DEFAULT VALUES',
  quote: doubleQuoted,
  placeholder: (position) => `$${position}`,
  encode: (_subject, value) => value,
  parameter: (type, placeholder) => `${placeholder}::${castType(type)}`,
  // The text of a time otherwise depends on the session's TimeZone and DateStyle.
  read({ kind, local }, sql) {
    if (kind === 'date') return `to_char(${sql}::timestamp, 'YYYY-MM-DD')`
    if (kind === 'json') return `${sql}::text`
    if (kind !== 'datetime') return sql
    const format = 'YYYY-MM-DD"T"HH24:MI:SS.MS'
    return local
      ? `to_char(${sql}, '${format}')`
      : `to_char(${sql} AT TIME ZONE 'UTC', '${format}"Z"')`
  },
  lists: {
    takes: ({ kind }) => kind !== 'bytes',
    pack: (items) => [`{${items.map((item) => `"${String(item).replace(/["\\]/g, '\\$&')}"`)}}`],
    contains: (sql, type, list) => `${sql} = ANY(${list}::${castType(type)}[])`,
  },
  bytewise: (sql) => sql,
  foldValues: foldAlphabets,
  fold,
  foldAll: (sql, from, to) =>
    `CASE WHEN length(${sql}) = octet_length(${sql}) THEN lower(${sql} COLLATE "C") ELSE ${fold(sql, [from, to])} END`,
  sum: (_type, sql) => `sum(${sql})`,
  arithmetic: ({ kind, scale }, sql, operation, operand) =>
    kind === 'decimal'
      ? `round(${sql}::numeric(80, 40) ${operation} ${operand}, ${scale})`
      : `${sql} ${operation} ${operand}`,
  lock: (table) => ` FOR UPDATE OF ${table}`,
  indexHint: () => '',
  check: (condition, alarm) =>
    `(CASE WHEN NOT (${condition}) THEN '${alarm}' ELSE 't' END)::boolean`,
  guard: (write, test) => [`WITH _w AS (${write} RETURNING 1) SELECT ${test('count(*)')} FROM _w`],
  onConflict,
  incoming: (column) => `excluded.${column}`,
  lastKey: (table, column) => ({
    keep: `SELECT set_config('skep.key', currval(${sequenceOf(table, column)})::text, true)`,
    recall: () => "current_setting('skep.key')::bigint",
  }),
  reserveKey: (table, column, key) =>
    `SELECT setval(_s, ${key}) FROM ${sequenceOf(table, column)} _s WHERE ${key} > coalesce(pg_sequence_last_value(_s::regclass), 0)`,
  violation,
}
