// Keeps to what MySQL 8, Vitess and MariaDB share: no RETURNING, JSON_TABLE or recursion, and no
// alias for an inserted row.
import { toHex, utf8 } from '../../../base/bytes.ts'
import { isBigInteger, isInteger, type ValueType } from '../../schema/model.ts'
import type { SqlValue } from '../../schema/values.ts'
import type { Dialect, Sorting, Violation } from '../contract/dialect.ts'
import type { Statement } from '../contract/statement.ts'
import { alarmIn, checkStoredForm, jsonStep, replaceEach, singleQuoted } from './common.ts'
import { mysqlExplainer } from './explain.ts'
import { byCodePoint, dates, json, typed } from './mysql-values.ts'

export function backQuoted(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``
}

export function mysqlTime(iso: string): string {
  return iso.replace('T', ' ').replace('Z', '')
}

/** Text as a literal that means the same under any sql_mode and connection character set. */
export function mysqlText(text: string): string {
  const isPrintableAsciiWithoutBackslash = /^[ -[\]-~]*$/.test(text)
  return isPrintableAsciiWithoutBackslash ? singleQuoted(text) : `_utf8mb4 X'${toHex(utf8(text))}'`
}

function literal(value: SqlValue = null): string {
  if (typeof value === 'string') return mysqlText(value)
  if (value instanceof Uint8Array) return `X'${toHex(value)}'`
  // Without an exponent, a fraction would be read as a decimal.
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return value.toExponential()
  return `${value}`
}

/** A statement with its values written in. The text is never searched for placeholders. */
export function withLiterals({ parts, values }: Statement): string {
  // The space keeps a minus sign before a negative number from starting a comment.
  return parts.map((part, at) => (at ? ` ${literal(values[at - 1])}${part}` : part)).join('')
}

const asDecimal = (sql: string, scale = 0) => `CAST(${sql} AS DECIMAL(65, ${Math.max(scale, 24)}))`

const bytewise = (sql: string) => `CAST(${sql} AS BINARY)`

/** Text that meets a number would otherwise be compared as a double. */
function parameter(type: ValueType, placeholder: string): string {
  if (type.kind === 'decimal') return asDecimal(placeholder, type.scale)
  if (type.stored === 'single') return `CAST(${placeholder} AS FLOAT)`
  return isBigInteger(type) ? `CAST(${placeholder} AS SIGNED)` : placeholder
}

/** The sum overflows when the condition is false, and the error quotes the expression. */
const check: Dialect['check'] = (condition, alarm) =>
  `length('${alarm}') * ((${condition}) IS FALSE) + 9223372036854775807 > 0`

/** The words around the names may be in any language, so only numbers and quotes are read. */
function violation(error: Error & { errno?: number }): Violation | undefined {
  // Vitess tells the number only in the text, between the message and the whole statement.
  const fromVitess = /^(.*?) \(errno (\d+)\) \(sqlstate/s.exec(error.message)
  const message = fromVitess?.[1] ?? error.message
  const number = error.errno ?? Number(fromVitess?.[2])
  if (number === 1062) return { kind: 'unique', constraint: /([^'.]*)'[^']*$/.exec(message)?.[1] }
  if (number === 1451 || number === 1452) {
    // The kind of quotes depends on sql_mode.
    const [, table, column] =
      /([^`"]+)[`"], CONSTRAINT .*? FOREIGN KEY \([`"]([^`"]+)/.exec(message) ?? []
    return { kind: 'foreignKey', table, columns: column ? [column] : undefined }
  }
  const columns = /(?<!\w)'([^']+)'/.exec(message)?.slice(1)
  if (number === 1048 || number === 1364) return { kind: 'notNull', columns }
  if (number === 1264 || number === 1406) return { kind: 'range', columns }
  return number === 1690 ? (alarmIn(message) ?? { kind: 'range' }) : undefined
}

/**
 * DISTINCT and UNION keep a select from being merged into a join, where its rows would multiply.
 */
function searchTable(selects: readonly string[]): string {
  return `(SELECT DISTINCT ${selects.join(' UNION SELECT ')})`
}

/** Text is sorted by this many characters. MySQL fails on a value larger than its sort buffer. */
const sortedLength = 1000

/** What a server sorts by with its default `max_sort_length` of 1,024 bytes. */
const defaultSortedLength = 255

function greatestLength({ kind, maxLength = 0 }: ValueType): number {
  return kind === 'text' || kind === 'bytes' ? Number.POSITIVE_INFINITY : maxLength
}

const hasNumericChoice = ({ choices = [] }: ValueType) =>
  choices.some((choice) => /^\s*[-+.\d]/.test(choice))

// A native ENUM column sorts by the position of its values, but compares with text as text. So a
// cursor carries the position. If a choice could be taken for one, it sorts as text instead.
const sorting: Sorting = {
  comparesRows: false,
  key(type, sql, { grouped, cursor }) {
    if (cursor && hasNumericChoice(type)) return `CONCAT(${sql})`
    if (greatestLength(type) <= sortedLength) return sql
    const start = `LEFT(${sql}, ${sortedLength})`
    if (!grouped) return start
    // Groups have no key to settle a tie, so a hash of the whole text does. MIN changes nothing
    // within a group, but MySQL does not see that the expression has one value there.
    const hash = `IF(CHAR_LENGTH(${sql}) > ${sortedLength}, SHA2(${sql}, 256), '')`
    return `MIN(CONCAT(${start}, ${hash}))`
  },
  readStored({ kind }, sql) {
    // A FLOAT column would be rounded to six digits, and a BIT column would come as bytes.
    if (kind === 'float' || kind === 'bool') return `(${sql} + 0e0)`
    // `+ 0` gives a native ENUM's position, which differs from what its text gives as a number.
    // For a VARCHAR the two are the same, and the text is read.
    return kind === 'enum' ? `IF(${sql} + 0 = CONCAT(${sql}) + 0, ${sql}, ${sql} + 0)` : sql
  },
  storedValue(type, value) {
    const isPosition = type.kind === 'enum' && !hasNumericChoice(type) && /^\d+$/.test(`${value}`)
    return isPosition ? Number(value) : value
  },
  // An unsigned column can hold integers that are too large for SIGNED.
  storedParameter: (type, sql) => (isBigInteger(type) ? asDecimal(sql) : parameter(type, sql)),
}

/**
 * In this mode MariaDB wrongly refuses nested subqueries in an aggregate. skep checks groups
 * itself.
 */
const withoutFullGroupBy = "sql_mode=REPLACE(@@sql_mode, 'ONLY_FULL_GROUP_BY', '')"

const withSettings: Dialect['withSettings'] = (sql, model, traits) => {
  const settings: string[] = []
  if (traits?.sorted.some((type) => greatestLength(type) > defaultSortedLength)) {
    settings.push('max_sort_length=8192')
  }
  if (model.needsUtcSession) settings.push("time_zone='+00:00'")
  const ofMariadb = traits?.nestsInAggregate ? [...settings, withoutFullGroupBy] : settings
  if (!ofMariadb.length) return sql
  const verb = sql.slice(0, sql.indexOf(' '))
  const hints = settings.map((setting) => `SET_VAR(${setting})`).join(' ')
  // MariaDB runs the first comment, and MySQL the second. Both last for this statement only.
  const start = `/*M! SET STATEMENT ${ofMariadb.join(', ')} FOR */ ${verb}`
  return `${start}${hints && ` /*+ ${hints} */`}${sql.slice(verb.length)}`
}

/** MySQL 8, Vitess and MariaDB. */
export const mysqlDialect: Dialect = {
  name: 'mysql',
  maxColumns: 1000,
  // Values are written into the text, so only the size of a packet limits them.
  maxValues: Number.POSITIVE_INFINITY,
  // Each fold is a nested call, and MariaDB's thread stack holds about 500.
  maxFolds: 400,
  planner: {
    hasStatistics: true,
    plansSubqueries: false,
    nestsDeeply: true,
    ignoresBoundAfterEquality: true,
  },
  sorting,
  dates,
  keeping: {
    keep: (number, select) => `SET @skep_v${number} = (${select})`,
    recall: (number) => `@skep_v${number}`,
  },
  explain: mysqlExplainer,
  quote: backQuoted,
  placeholder: () => '?',

  encode(subject, value) {
    checkStoredForm('mysql', subject)
    return subject.kind === 'datetime' && typeof value === 'string' ? mysqlTime(value) : value
  },
  parameter,
  typed,
  rawInteger: (placeholder) => placeholder,
  read: (_type, sql) => sql,
  packsRawLists: false,
  double: 'DOUBLE',
  integer: 'SIGNED',
  sum: (_type, sql, over) => `sum(${sql})${over}`,
  zoneValues: ({ changes, offsets }) => [...changes, ...offsets],
  json,
  jsonStep,
  arithmetic(type, sql, operation, operand) {
    if (type.kind === 'decimal') {
      return `round(${asDecimal(sql, type.scale)} ${operation} ${operand}, ${type.scale})`
    }
    if (!isInteger(type)) return `${sql} ${operation} ${operand}`
    return `CAST(${sql} AS SIGNED) ${operation === '/' ? 'DIV' : operation} ${operand}`
  },

  position: 'instr',
  length: 'char_length',
  byCodePoint,
  bytewise,
  hasPrefix(column, { prefix, end, pattern }) {
    // Each of these can miss rows of an index: LIKE where an emoji follows the prefix on MariaDB,
    // and the range under a collation that does not sort by code point.
    const like = `${column} LIKE ${pattern} ESCAPE '!'`
    const range = `${column} >= ${prefix} AND ${column} < ${end}`
    return `((${like} OR ${range}) AND ${bytewise(column)} LIKE ${bytewise(pattern)} ESCAPE '!')`
  },
  // LOWER follows tables that differ between servers, so even ASCII letters are replaced one by
  // one.
  foldValues: (folds) => folds.flat(),
  fold: replaceEach,
  foldAll: (sql) => `lower(${sql})`,

  isNotTrue: (condition) => `(${condition}) IS NOT TRUE`,
  // MySQL sees through IS TRUE. It then makes joins of all subqueries, and weighs every order.
  unindexed: (condition) => `IF(${condition}, 1, 0)`,
  inSearch: (sql, selects, alias) => `${sql} IN (SELECT * FROM ${searchTable(selects)} ${alias})`,
  searchTable,
  // MariaDB ignores the limit when it orders joins, and would start at the smaller table.
  orderedJoin: 'STRAIGHT_JOIN',
  indexHint: (kind, names) => ` ${kind} INDEX (${names.join(', ')})`,
  lock: (_table, strength) => (strength === 'latest' ? ' LOCK IN SHARE MODE' : ' FOR UPDATE'),

  locksRows: true,
  locksGaps: true,
  cascadesRowByRow: true,
  // MySQL 9.7 stops a cascade when it comes back to a table, and leaves orphans.
  missesCascadeCycles: true,
  // MariaDB 10 would scan the whole table for `WHERE id IN (SELECT …)` in a write.
  joinsToWrite: true,
  recursive: false,
  returning: false,
  defaultRow: '() VALUES ()',
  check,
  // Any statement but a select reads the latest rows, and takes shared locks on them. But only a
  // select can set the zone for itself.
  readLatest: (select, model) => (model.needsUtcSession ? select : `SET @skep_guard = (${select})`),
  // Any unique index can set this off, so the first assignment checks that it was the one meant.
  onConflict(table, columns, assignments, _lock, required) {
    const isSame = columns.map((column) => `${table}.${column} <=> VALUES(${column})`)
    const isMeant = (required ? [...isSame, required] : isSame).join(' AND ')
    const first = `${table}.${columns[0]}`
    const checked = `${first} = IF(${check(isMeant, 'skep_unique')}, ${first}, NULL)`
    return `ON DUPLICATE KEY UPDATE ${[checked, ...assignments].join(', ')}`
  },
  // A plain insert that clashes keeps a shared lock, and two holders of one deadlock when they
  // both go on to lock the row for update.
  lockAndFail(column) {
    const fail = check(`NOT (${column} <=> ${column})`, 'skep_unique')
    return `ON DUPLICATE KEY UPDATE ${column} = IF(${fail}, ${column}, NULL)`
  },
  incoming: (column) => `VALUES(${column})`,
  lastKey: () => ({ keep: 'SET @skep_key = LAST_INSERT_ID()', recall: () => '@skep_key' }),
  // An insert of a known number of rows takes its keys in one run.
  newKeys: (table, column, count) => ({
    condition: `${table}.${column} BETWEEN LAST_INSERT_ID() AND LAST_INSERT_ID() + ${count - 1} * @@auto_increment_increment`,
  }),
  withSettings,
  violation,
}
