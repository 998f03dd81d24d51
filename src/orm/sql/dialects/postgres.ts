import { foldAlphabets } from '../../schema/case-folding.ts'
import { isBigInteger, isInteger, isText, type ValueType } from '../../schema/model.ts'
import { epochUnit } from '../../schema/times.ts'
import type { Dialect, Keeping, Sorting, Violation } from '../contract/dialect.ts'
import { alarmIn, checkStoredForm, doubleQuoted, onConflict, singleQuoted } from './common.ts'
import { postgresExplainer } from './explain.ts'
import { dates, json } from './postgres-values.ts'

const castTypes: Record<string, string> = { float: 'float8', decimal: 'numeric', bytes: 'bytea' }

/** The widest type of its kind, so that a value past a column's range compares without failing. */
function castType(type: ValueType): string {
  if (epochUnit(type)) return 'bigint'
  if (type.stored === 'uuid' || type.stored === 'time') return type.stored
  if (type.stored === 'char') return 'bpchar'
  if (type.stored === 'single') return 'float4'
  if (type.kind === 'datetime') return type.local ? 'timestamp' : 'timestamptz'
  if (isInteger(type)) return 'bigint'
  return isText(type) ? 'text' : (castTypes[type.kind] ?? type.kind)
}

/** With no cast a value takes the column's own type, which for these may be one of several. */
function cast(type: ValueType, suffix = ''): string {
  return type.kind === 'enum' || type.item ? '' : `::${castType(type)}${suffix}`
}

/** The text of an array. Each item is quoted, and gets its type from the column. */
export function postgresArray(items: readonly unknown[]): string {
  const quoted = (item: unknown) => `"${String(item).replace(/["\\]/g, '\\$&')}"`
  return `{${items.map((item) => (item === null ? 'NULL' : quoted(item))).join(',')}}`
}

/** JSON numbers would lose digits of large integers and decimals, and keep a `char`'s padding. */
function readArray(item: ValueType, sql: string): string {
  const needsText = isBigInteger(item) || item.kind === 'decimal' || isText(item)
  return `to_json(${sql}${needsText ? '::text[]' : ''})::text`
}

/** The plain text of a time would depend on the session's TimeZone and DateStyle. */
function read(type: ValueType, sql: string): string {
  const { kind, local, stored, item } = type
  if (item) return readArray(item, sql)
  if (stored === 'char' || stored === 'time') return `${sql}::text`
  if (kind === 'date') return `to_char(${sql}::timestamp, 'YYYY-MM-DD')`
  if (kind === 'json') return `${sql}::text`
  if (kind !== 'datetime' || epochUnit(type)) return sql
  const format = 'YYYY-MM-DD"T"HH24:MI:SS.MS'
  if (local) return `to_char(${sql}, '${format}')`
  return `to_char(${sql} AT TIME ZONE 'UTC', '${format}"Z"')`
}

const violationKinds: Record<string, Violation['kind']> = {
  23505: 'unique',
  23503: 'foreignKey',
  23502: 'notNull',
  22003: 'range',
  22001: 'range',
}

interface PostgresError extends Error {
  code?: string
  table?: string
  column?: string
  constraint?: string
  routine?: string
}

function violation(error: PostgresError): Violation | undefined {
  const { code, message, table, column, constraint, routine } = error
  // A value that a native enum does not have.
  if (routine === 'enum_in') return { kind: 'range' }
  // Text that is no boolean, which is how `check` fails.
  if (code === '22P02') return alarmIn(message)
  const kind = code === undefined ? undefined : violationKinds[code]
  return kind && { kind, table, constraint, columns: column ? [column] : undefined }
}

/** Under the collation "C", `lower` touches only ASCII, whatever the server's locale. */
const lowerAscii = (sql: string) => `lower(${sql} COLLATE "C")`

const fold: Dialect['fold'] = (sql, [from, to]) => `translate(${lowerAscii(sql)}, ${from}, ${to})`

/** The sequence that a column owns, or else the one that its default takes values from. */
export function sequenceOf(table: string, column: string): string {
  const tableName = singleQuoted(doubleQuoted(table))
  const ofDefault = [
    'SELECT _d.refobjid::regclass::text FROM pg_attribute _c',
    'JOIN pg_attrdef _a ON _a.adrelid = _c.attrelid AND _a.adnum = _c.attnum',
    "JOIN pg_depend _d ON _d.classid = 'pg_attrdef'::regclass AND _d.objid = _a.oid",
    "JOIN pg_class _q ON _q.oid = _d.refobjid AND _q.relkind = 'S'",
    `WHERE _c.attrelid = ${tableName}::regclass AND _c.attname = ${singleQuoted(column)} LIMIT 1`,
  ]
  return `coalesce(pg_get_serial_sequence(${tableName}, ${singleQuoted(column)}), (${ofDefault.join(' ')}))`
}

const check: Dialect['check'] = (condition, alarm) =>
  `(CASE WHEN NOT (${condition}) THEN '${alarm}' ELSE 't' END)::boolean`

/** A setting lasts to the end of the transaction. It cannot be null, but an array's item can. */
const keeping: Keeping = {
  keep: (number, select) => `SELECT set_config('skep.v${number}', ARRAY(${select})::text, true)`,
  // As a subquery it is worked out once, and so can be searched for in an index.
  recall: (number, type) => `(SELECT (current_setting('skep.v${number}')::${castType(type)}[])[1])`,
}

const locks = { forUpdate: 'UPDATE', noKeyUpdate: 'NO KEY UPDATE' }

const sorting: Sorting = {
  nullsLowest: { ascending: ' NULLS FIRST', descending: ' NULLS LAST' },
  comparesRows: true,
  key: (_type, sql) => sql,
  readStored({ kind }, sql) {
    if (kind === 'bool') return `${sql}::int`
    // JSON has a time in ISO form with all its digits, under any DateStyle.
    return kind === 'date' || kind === 'datetime' ? `(to_json(${sql}) #>> '{}')` : sql
  },
  storedParameter(type, placeholder) {
    if (type.kind === 'bool') return `(${placeholder}::bigint <> 0)`
    // With no cast it takes the column's real type, which may be `real` or `timestamp`.
    return isInteger(type) ? `${placeholder}::bigint` : placeholder
  },
}

/** PostgreSQL, over a socket or over HTTP. */
export const postgresDialect: Dialect = {
  name: 'postgres',
  maxColumns: 1600,
  maxValues: 65_535,
  maxFolds: Number.POSITIVE_INFINITY,
  planner: { hasStatistics: true, plansSubqueries: true, nestsDeeply: true },
  sorting,
  dates,
  keeping,
  explain: postgresExplainer,
  quote: doubleQuoted,
  placeholder: (position) => `$${position}`,

  encode(subject, value) {
    checkStoredForm('postgres', subject)
    return subject.item ? postgresArray(JSON.parse(`${value}`)) : value
  },
  parameter: (type, placeholder) => placeholder + cast(type),
  rawInteger: (placeholder) => placeholder,
  read,
  asText: ({ kind, stored }, sql) => (kind === 'enum' || stored ? `${sql}::text` : sql),
  packsRawLists: false,
  lists: {
    takes: ({ kind }) => kind !== 'bytes',
    pack: (items) => [postgresArray(items)],
    contains: (sql, type, list) => `${sql} = ANY(${list}${cast(type, '[]')})`,
  },
  double: 'float8',
  integer: 'bigint',
  sum: (_type, sql, over) => `sum(${sql})${over}`,
  perGroup({ kind, stored }, sql) {
    if (kind === 'bool') return `bool_or(${sql})`
    return stored === 'uuid' || kind === 'bytes' ? `(array_agg(${sql}))[1]` : undefined
  },
  zoneValues: ({ changes, offsets }) => [`{${changes}}`, `{${offsets}}`],
  json,
  jsonStep: (key, canBeIndex) => (canBeIndex ? [key, key] : [key]),
  arithmetic({ kind, scale }, sql, operation, operand) {
    if (kind !== 'decimal') return `${sql} ${operation} ${operand}`
    return `round(${sql}::numeric(80, 40) ${operation} ${operand}, ${scale})`
  },

  position: 'strpos',
  length: 'length',
  byCodePoint: (sql) => `((${sql})::text COLLATE "C")`,
  bytewise: (sql) => sql,
  // The cast makes it respect case on a citext column, and costs nothing on a varchar.
  hasPrefix: (column, { pattern }) => `${column}::text LIKE ${pattern} ESCAPE '!'`,
  foldValues: foldAlphabets,
  fold,
  foldAll(sql, from, to) {
    const isAscii = `length(${sql}) = octet_length(${sql})`
    return `CASE WHEN ${isAscii} THEN ${lowerAscii(sql)} ELSE ${fold(sql, [from, to])} END`
  },

  isNotTrue: (condition) => `(${condition}) IS NOT TRUE`,
  unindexed: (condition) => condition,
  inSearch: (sql, selects) => `${sql} = ANY(ARRAY(SELECT ${selects.join(' UNION SELECT ')}))`,
  orderedJoin: 'JOIN',
  indexHint: () => '',
  // Each statement has a new snapshot.
  lock: (table, strength) => (strength === 'latest' ? '' : ` FOR ${locks[strength]} OF ${table}`),

  locksRows: true,
  cascadesRowByRow: false,
  joinsToWrite: false,
  recursive: true,
  returning: true,
  defaultRow: 'DEFAULT VALUES',
  check,
  guard: (write, test) => [
    `WITH skep_write AS (${write} RETURNING 1) SELECT ${test('count(*)')} FROM skep_write`,
  ],
  onConflict(table, columns, assignments, lock, required) {
    // DO NOTHING takes no lock, so a lock needs a condition, if only one that is always true.
    const always = lock && !assignments.length ? 'true' : undefined
    const condition = required ? check(required, 'skep_unique') : always
    return onConflict(table, columns, assignments, condition)
  },
  incomingAlias: 'excluded',
  incoming: (column) => `excluded.${column}`,
  lastKey: (table, column) => ({
    keep: `SELECT set_config('skep.key', currval(${sequenceOf(table, column)})::text, true)`,
    recall: () => "current_setting('skep.key')::bigint",
  }),
  newKeys: (table, column) => ({
    remembering: (insert) =>
      `WITH skep_write AS (${insert} RETURNING ${column}) SELECT set_config('skep.keys', array_agg(${column})::text, true) FROM skep_write`,
    condition: `${table}.${column} IN (SELECT unnest(current_setting('skep.keys')::bigint[]))`,
  }),
  reserveKey(table, column, key) {
    const isAhead = `${key} > coalesce(pg_sequence_last_value(_s::regclass), 0)`
    return `SELECT setval(_s, ${key}) FROM ${sequenceOf(table, column)} _s WHERE ${isAhead}`
  },
  violation,
}
