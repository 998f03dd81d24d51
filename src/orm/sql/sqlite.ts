// The limits are D1's. They apply to every SQLite, so that what works on a local file works when deployed.
import { toHex } from '../../base/bytes.ts'
import type { SqlValue, Statement } from '../driver.ts'
import { isBigInteger, isInteger, type ValueType } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import {
  alarmIn,
  type Dialect,
  doubleQuoted,
  onConflict,
  replaceEach,
  type Violation,
} from './dialect.ts'
import { chunk } from './statement.ts'

/** A value takes 2,000,000 bytes, and a UTF-16 unit at most three. */
const maxPacked = 600_000

/** A decimal is stored as a double, which holds 15 digits. Times its scale it is a whole number, and so exact. */
const scaled = (sql: string, scale = 0) => `round(${sql} * 1e${scale})`

function parameter(type: ValueType, sql: string): string {
  if (type.kind === 'decimal') return `(${sql} / 1e${type.scale})`
  return isBigInteger(type) ? `CAST(${sql} AS INTEGER)` : sql
}

/** A double as a whole number and a power of two, since SQLite may read its decimal text as a neighbour. */
function exactDouble(value: number, item: (whole: string) => string): string {
  const exponent = Math.max(Math.floor(Math.log2(Math.abs(value))) - 53, -1074)
  let sql = `${item(`${BigInt(value / 2 ** exponent)}`)}*1.0`
  for (let left = Math.abs(exponent); left > 0; left -= 62) {
    sql += `${exponent < 0 ? '/' : '*'}(1<<${Math.min(left, 62)})`
  }
  return `(${sql})`
}

/** Sends values as items of one JSON list. Those that JSON carries badly keep a parameter while any is left. */
function pack({ parts, values, kind }: Statement): Statement {
  const packed: SqlValue[] = []
  const own: SqlValue[] = []
  const item = (value: SqlValue) => `(?1->>${packed.push(value) - 1})`
  const place = (value: SqlValue) => {
    const awkward =
      typeof value === 'string'
        ? value.length > 2000
        : value !== null && !Number.isSafeInteger(value)
    if (awkward && own.length < 99) return `?${own.push(value) + 1}`
    if (awkward && typeof value === 'number') return exactDouble(value, item)
    return value instanceof Uint8Array ? `unhex${item(toHex(value))}` : item(value)
  }
  const sql = parts
    .map((part, index) => (index ? place(values[index - 1] ?? null) + part : part))
    .join('')
  return { sql, parts: [sql], values: [JSON.stringify(packed), ...own], kind }
}

/** A bad path is the one error that SQL can raise here with words of its own. */
const check: Dialect['check'] = (condition, alarm) =>
  `json_extract('1', CASE WHEN NOT (${condition}) THEN '${alarm}' ELSE '$' END)`

const arithmetic: Dialect['arithmetic'] = (type, sql, operation, operand, operandScale) => {
  const checked = (exact: string, result: string) =>
    `CASE WHEN ${check(exact, 'skep_range')} THEN ${result} END`
  if (type.kind === 'float') return `${sql} ${operation} ${operand}`
  if (isInteger(type)) {
    // A bound number is a REAL, which would make 7 / 2 into 3.5. So is a result past 64 bits.
    const result = `${sql} ${operation} CAST(${operand} AS INTEGER)`
    return checked(`typeof(${result}) <> 'real'`, result)
  }
  const [left, right, unit] = [
    scaled(sql, type.scale),
    scaled(operand, operandScale),
    `1e${operandScale}`,
  ]
  const rescaled = { '*': `${left} * ${right} / ${unit}`, '/': `${left} * ${unit} / ${right}` }
  const result =
    operation === '+' || operation === '-' ? `${left} ${operation} ${right}` : rescaled[operation]
  return checked(`abs(${result}) < 1e15`, `round(${result}) / 1e${type.scale}`)
}

function violation({ message }: Error): Violation | undefined {
  const [, rule, names = ''] =
    /(UNIQUE|NOT NULL|FOREIGN KEY) constraint failed(?:: ([^:]+))?/.exec(message) ?? []
  if (!rule) return message.includes('JSON path') ? alarmIn(message) : undefined
  if (rule === 'FOREIGN KEY') return { kind: 'foreignKey' }
  const pairs = names.split(', ').map((name) => name.split('.'))
  const columns = pairs.map((pair) => pair.at(-1) ?? '')
  return { kind: rule === 'UNIQUE' ? 'unique' : 'notNull', table: pairs[0]?.[0], columns }
}

/** SQLite, as D1 and libSQL run it. */
export const sqliteDialect: Dialect = {
  name: 'sqlite',
  maxColumns: 100,
  maxValues: 100,
  returning: true,
  nestsDeeply: false,
  plansSubqueries: false,
  nullsLowest: ['', ''],
  position: 'instr',
  double: 'REAL',
  defaultRow: 'DEFAULT VALUES',
  quote: doubleQuoted,
  placeholder: () => '?',
  pack,
  encode(subject, value) {
    if (typeof value === 'boolean') return Number(value)
    if (subject.kind !== 'decimal') return value
    const whole = Number(`${value}e${subject.scale}`)
    return Math.abs(whole) < 1e15 ? whole : invalid(subject, 'holds at most 15 digits on SQLite')
  },
  parameter,
  read(type, sql) {
    if (type.kind === 'decimal') return `CAST(${sql} AS REAL)`
    return isBigInteger(type) ? `CAST(${sql} AS TEXT)` : sql
  },
  lists: {
    // SQLite does not always read the text of a double back to the same double.
    takes: ({ kind }) => kind !== 'float' && kind !== 'bytes',
    pack(items) {
      const texts = items.map((item) => JSON.stringify(item))
      return chunk(texts, maxPacked, (text) => text.length + 1).map((run) => `[${run}]`)
    },
    contains: (sql, type, list) =>
      `${sql} IN (SELECT ${parameter(type, 'value')} FROM json_each(${list}))`,
    items: (list) => `SELECT value FROM json_each(${list})`,
    // The WHERE keeps a following ON CONFLICT from being read as part of a join.
    rows: (types, list) =>
      `${types.map((type, index) => parameter(type, `value->>${index}`)).join(', ')} FROM json_each(${list}) WHERE true`,
  },
  bytewise: (sql) => sql,
  foldValues(folds) {
    const wide = folds.filter(([from]) => from > '\x7f')
    // Calls nest only so deep, so many folds go as a list to loop over. One value tells `fold` so.
    return wide.length > 8 ? [JSON.stringify(wide)] : wide.flat()
  },
  fold(sql, placeholders) {
    if (placeholders.length !== 1) return replaceEach(`lower(${sql})`, placeholders)
    const [list] = placeholders
    return `(WITH RECURSIVE _f(_s, _i) AS (SELECT lower(${sql}), 0 UNION ALL SELECT replace(_s, ${list}->_i->>0, ${list}->_i->>1), _i + 1 FROM _f WHERE ${list}->_i IS NOT NULL) SELECT _s FROM _f ORDER BY _i DESC LIMIT 1)`
  },
  // Each turn folds the first letter of `_r` throughout, and drops it from what is left to do.
  foldAll: (sql, from, to) =>
    `CASE WHEN length(${sql}) = length(CAST(${sql} AS BLOB)) THEN lower(${sql}) ELSE (WITH RECURSIVE _f(_s, _r) AS (SELECT lower(${sql}), ${sql} UNION ALL SELECT CASE WHEN unicode(_r) > 127 AND instr(${from}, substr(_r, 1, 1)) THEN replace(_s, substr(_r, 1, 1), substr(${to}, instr(${from}, substr(_r, 1, 1)), 1)) ELSE _s END, replace(_r, substr(_r, 1, 1), '') FROM _f WHERE _r <> '') SELECT _s FROM _f WHERE _r = '') END`,
  sum: ({ kind, scale }, sql) =>
    kind === 'decimal'
      ? `(sum(CAST(${scaled(sql, scale)} AS INTEGER)) / 1e${scale})`
      : `sum(${sql})`,
  arithmetic,
  // A transaction or a batch already holds the one write lock.
  lock: () => '',
  indexHint: (kind, names) => (kind === 'IGNORE' ? ' NOT INDEXED' : ` INDEXED BY ${names}`),
  check,
  guard: (write, test) => [write, `SELECT ${test('changes()')}`],
  onConflict,
  incoming: (column) => `excluded.${column}`,
  // There is one writer at a time, and each automatic key is one above the highest so far.
  lastKey: (table, column) => ({
    recall: (since) =>
      `(SELECT max(${doubleQuoted(column)}) - ${since} FROM ${doubleQuoted(table)})`,
  }),
  violation,
}
