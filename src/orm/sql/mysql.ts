// Keeps to what MySQL 8, Vitess and MariaDB share: no RETURNING, JSON_TABLE, recursion or alias for an inserted row.
import { toHex, utf8 } from '../../base/bytes.ts'
import type { SqlValue, Statement } from '../driver.ts'
import { isBigInteger, isInteger } from '../schema/model.ts'
import { alarmIn, type Dialect, replaceEach, singleQuoted, type Violation } from './dialect.ts'

export const backQuoted = (name: string) => `\`${name.replaceAll('`', '``')}\``

export const mysqlTime = (iso: string) => iso.replace('T', ' ').replace('Z', '')

/** Text as a literal that means the same under any sql_mode and connection character set. */
export function mysqlText(text: string): string {
  return /^[ -[\]-~]*$/.test(text) ? singleQuoted(text) : `_utf8mb4 X'${toHex(utf8(text))}'`
}

function literal(value: SqlValue = null): string {
  if (typeof value === 'string') return mysqlText(value)
  if (value instanceof Uint8Array) return `X'${toHex(value)}'`
  // Without an exponent, a fraction would be read as a decimal.
  return typeof value === 'number' && !Number.isSafeInteger(value)
    ? value.toExponential()
    : `${value}`
}

/** A statement with its values written in. The text is never searched for placeholders. */
export function withLiterals({ parts, values }: Statement): string {
  // The space keeps a minus sign before a negative number from starting a comment.
  return parts.map((part, at) => (at ? ` ${literal(values[at - 1])}${part}` : part)).join('')
}

const exact = (sql: string) => `CAST(${sql} AS DECIMAL(65, 24))`

/** The sum overflows when the condition is false, and the error quotes the expression. */
const check: Dialect['check'] = (condition, alarm) =>
  `length('${alarm}') * ((${condition}) IS FALSE) + 9223372036854775807 > 0`

function violation(error: Error & { errno?: number }): Violation | undefined {
  // Vitess tells the number only in the text, before the whole statement. The words around names may be in any language.
  const [, message = error.message, told] =
    /^(.*?) \(errno (\d+)\) \(sqlstate/s.exec(error.message) ?? []
  const number = error.errno ?? Number(told)
  if (number === 1062) return { kind: 'unique', constraint: /([^'.]*)'[^']*$/.exec(message)?.[1] }
  if (number === 1451 || number === 1452) {
    // The quotes depend on sql_mode.
    const [, table, column] =
      /([^`"]+)[`"], CONSTRAINT .*? FOREIGN KEY \([`"]([^`"]+)/.exec(message) ?? []
    return { kind: 'foreignKey', table, columns: column ? [column] : undefined }
  }
  const columns = /(?<!\w)'([^']+)'/.exec(message)?.slice(1)
  if (number === 1048 || number === 1364) return { kind: 'notNull', columns }
  if (number === 1264 || number === 1406) return { kind: 'range', columns }
  return number === 1690 ? (alarmIn(message) ?? { kind: 'range' }) : undefined
}

/** MySQL 8, Vitess and MariaDB. */
export const mysqlDialect: Dialect = {
  name: 'mysql',
  maxColumns: 1000,
  // Values are written into the text, so only the size of a packet limits them.
  maxValues: Number.POSITIVE_INFINITY,
  returning: false,
  nestsDeeply: true,
  plansSubqueries: false,
  nullsLowest: ['', ''],
  position: 'instr',
  double: 'DOUBLE',
  defaultRow: '() VALUES ()',
  quote: backQuoted,
  placeholder: () => '?',
  encode: ({ kind }, value) => (kind === 'datetime' ? mysqlTime(`${value}`) : value),
  // Text that meets a number is otherwise compared as a double.
  parameter(type, placeholder) {
    if (type.kind === 'decimal') return exact(placeholder)
    return isBigInteger(type) ? `CAST(${placeholder} AS SIGNED)` : placeholder
  },
  read: (_type, sql) => sql,
  bytewise: (sql) => `CAST(${sql} AS BINARY)`,
  // LOWER follows tables that differ between servers, so even ASCII letters are replaced one by one.
  foldValues: (folds) => folds.flat(),
  fold: replaceEach,
  foldAll: (sql) => `lower(${sql})`,
  sum: (_type, sql) => `sum(${sql})`,
  arithmetic(type, sql, operation, operand) {
    if (type.kind === 'decimal') {
      return `round(${exact(sql)} ${operation} ${operand}, ${type.scale})`
    }
    return isInteger(type)
      ? `CAST(${sql} AS SIGNED) ${operation === '/' ? 'DIV' : operation} ${operand}`
      : `${sql} ${operation} ${operand}`
  },
  lock: () => ' FOR UPDATE',
  indexHint: (kind, names) => ` ${kind} INDEX (${names})`,
  check,
  // Any unique index can set this off, so the first assignment makes sure that it was the one asked for.
  onConflict(table, columns, assignments) {
    const same = columns.map((column) => `${table}.${column} <=> VALUES(${column})`).join(' AND ')
    const first = `${table}.${columns[0]}`
    return `ON DUPLICATE KEY UPDATE ${[`${first} = IF(${check(same, 'skep_unique')}, ${first}, NULL)`, ...assignments].join(', ')}`
  },
  incoming: (column) => `VALUES(${column})`,
  lastKey: () => ({ keep: 'SET @skep_key = LAST_INSERT_ID()', recall: () => '@skep_key' }),
  violation,
}
