// The limits are D1's. They apply to every SQLite, so what works on a local file works deployed.
// The words TRUE and FALSE are avoided, because SQLite would take a column of that name for them.
import { nonAsciiFolds } from '../../schema/case-folding.ts'
import { exactDigits, hasLargeScale, significantDigits } from '../../schema/decimals.ts'
import { isBigInteger, isInteger, type ValueType } from '../../schema/model.ts'
import { invalid, type Subject } from '../../schema/values.ts'
import type { Dialect, Keeping, Lists, Sorting, Violation } from '../contract/dialect.ts'
import { chunk } from '../contract/statement.ts'
import {
  alarmIn,
  checkStoredForm,
  doubleQuoted,
  jsonStep,
  onConflict,
  replaceEach,
} from './common.ts'
import { sqliteExplainer } from './explain.ts'
import { packValues } from './sqlite-packing.ts'
import { dates, json, zoneValues } from './sqlite-values.ts'

/** In UTF-16 units. A value holds 2,000,000 bytes, and a unit takes at most three. */
const maxPackedLength = 600_000

/** A decimal is stored as a double. In its smallest unit it is a whole number, and so exact. */
const inSmallestUnit = (sql: string, scale = 0) => `round(${sql} * 1e${scale})`

/** A 64-bit integer travels as text, because D1 would round it. */
function storedParameter(type: ValueType, sql: string): string {
  return isBigInteger(type) ? `CAST(${sql} AS INTEGER)` : sql
}

function readStored(type: ValueType, sql: string): string {
  return isBigInteger(type) ? `CAST(${sql} AS TEXT)` : sql
}

/** A decimal travels in its smallest unit, or with a large scale as the double itself. */
function encodeDecimal(subject: Subject, text: string): number {
  if (hasLargeScale(subject)) {
    if (significantDigits(text) <= exactDigits) return Number(text)
  } else {
    const whole = Number(`${text}e${subject.scale}`)
    if (Math.abs(whole) < 10 ** exactDigits) return whole
  }
  return invalid(subject, `holds at most ${exactDigits} digits on SQLite`)
}

/**
 * How many digits after the point are exact in a double of this size. Printed with 15 digits, as
 * `1.23450000000000e+03`, it has its exponent from the 18th character on.
 */
const exactPlaces = (size: string) => `(14 - CAST(substr(printf('%.14e', ${size}), 18) AS INTEGER))`

function parameter(type: ValueType, sql: string): string {
  if (hasLargeScale(type)) return sql
  return type.kind === 'decimal' ? `(${sql} / 1e${type.scale})` : storedParameter(type, sql)
}

/** A time in ISO 8601 form, as the text that its column holds. */
export function sqliteTime(iso: string, { stored }: Pick<ValueType, 'stored'>): string {
  if (stored === 'offset') return iso.replace('Z', '+00:00')
  if (stored !== 'sqlite' && stored !== 'microseconds') return iso
  // The shortest spelling sorts before the others of the same time, so it also serves as a bound.
  const shortest = iso.replace('T', ' ').replace(/(\.000)?Z$/, '')
  // Django writes no fraction or six digits, and compares them as text.
  return stored === 'microseconds' && shortest.includes('.') ? `${shortest}000` : shortest
}

/** Times with different offsets do not sort as text, so they are turned to UTC. */
function comparable({ stored }: ValueType, sql: string): string {
  if (stored !== 'offset') return sql
  return `coalesce(strftime('%Y-%m-%dT%H:%M:%f+00:00', ${sql}), ${sql})`
}

/** A bad JSON path is the one error in which a select can choose the words. */
const check: Dialect['check'] = (condition, alarm) =>
  `json_extract('1', CASE WHEN NOT (${condition}) THEN '${alarm}' ELSE '$' END)`

const arithmetic: Dialect['arithmetic'] = (type, sql, operation, operand, operandScale) => {
  if (type.kind !== 'decimal') return `${sql} ${operation} ${operand}`
  if (hasLargeScale(type)) {
    const result = `CAST(${sql} AS REAL) ${operation} ${operand}`
    const isSum = operation === '+' || operation === '-'
    const size = isSum ? `max(abs(${sql}), abs(${operand}), abs(${result}))` : `abs(${result})`
    return `round(${result}, min(${type.scale}, ${exactPlaces(size)}))`
  }
  const left = inSmallestUnit(sql, type.scale)
  const right = inSmallestUnit(operand, operandScale)
  const results = {
    '+': `${left} + ${right}`,
    '-': `${left} - ${right}`,
    '*': `${left} * ${right} / 1e${operandScale}`,
    '/': `${left} * 1e${operandScale} / ${right}`,
  }
  return `round(${results[operation]}) / 1e${type.scale}`
}

const isExact: Dialect['isExact'] = (type, sql) => {
  // A result past 64 bits becomes a REAL.
  if (isInteger(type)) return `typeof(${sql}) <> 'real'`
  if (type.kind !== 'decimal' || hasLargeScale(type)) return undefined
  return `abs(${sql}) < 1e${exactDigits - (type.scale ?? 0)}`
}

/** SQLite has no variables, and D1 has no temporary tables. The table is empty between batches. */
const keeping: Keeping = {
  setUp: 'CREATE TABLE IF NOT EXISTS skep_batch_values (id INTEGER PRIMARY KEY, value)',
  cleanUp: 'DELETE FROM skep_batch_values',
  keep: (number, select) => `INSERT INTO skep_batch_values VALUES (${number}, (${select}))`,
  recall: (number) => `(SELECT value FROM skep_batch_values WHERE id = ${number})`,
}

function violation({ message }: Error): Violation | undefined {
  const [, rule, names] =
    /(UNIQUE|NOT NULL|FOREIGN KEY) constraint failed(?:: ([^:]+))?/.exec(message) ?? []
  if (!rule) return message.includes('JSON path') ? alarmIn(message) : undefined
  if (rule === 'FOREIGN KEY') return { kind: 'foreignKey' }
  // Such as `post.slug, post.author_id`.
  const qualified = names?.split(', ') ?? []
  return {
    kind: rule === 'UNIQUE' ? 'unique' : 'notNull',
    table: qualified[0]?.split('.')[0],
    columns: qualified.map((name) => name.slice(name.lastIndexOf('.') + 1)),
  }
}

/** Calls nest only so deep, so more folds than this go as one JSON list to loop over. */
const maxNestedFolds = 8

/** Text with the folds of a JSON list of pairs applied, one pair at each turn of a loop. */
function foldByList(sql: string, list: string): string {
  const pair = `${list}->_i`
  const turn = `SELECT replace(_s, ${pair}->>0, ${pair}->>1), _i + 1 FROM skep_fold WHERE ${pair} IS NOT NULL`
  const loop = `WITH RECURSIVE skep_fold(_s, _i) AS (SELECT lower(${sql}), 0 UNION ALL ${turn})`
  return `(${loop} SELECT _s FROM skep_fold ORDER BY _i DESC LIMIT 1)`
}

/**
 * `_s` is the text so far, and `_r` has the letters that remain. Each turn folds the first. The
 * loop tests `length`, which stops at a NUL, since no turn could remove one.
 */
const foldAll: Dialect['foldAll'] = (sql, from, to) => {
  const letter = 'substr(_r, 1, 1)'
  const position = `instr(${from}, ${letter})`
  const replaced = `replace(_s, ${letter}, substr(${to}, ${position}, 1))`
  const folded = `CASE WHEN unicode(_r) > 127 AND ${position} THEN ${replaced} ELSE _s END`
  const turn = `SELECT ${folded}, replace(_r, ${letter}, '') FROM skep_fold WHERE length(_r) > 0`
  const loop = `WITH RECURSIVE skep_fold(_s, _r) AS (SELECT lower(${sql}), ${sql} UNION ALL ${turn})`
  const isAscii = `length(${sql}) = length(CAST(${sql} AS BLOB))`
  return `CASE WHEN ${isAscii} THEN lower(${sql}) ELSE (${loop} SELECT _s FROM skep_fold WHERE length(_r) = 0) END`
}

const lists: Lists = {
  // SQLite does not always read the text of a double back to the same double.
  takes: (type) => type.kind !== 'float' && type.kind !== 'bytes' && !hasLargeScale(type),
  pack(items) {
    const texts = items.map((item) => JSON.stringify(item))
    return chunk(texts, maxPackedLength, (text) => text.length + 1).map((run) => `[${run}]`)
  },
  contains: (sql, type, list) =>
    `${sql} IN (SELECT ${parameter(type, 'value')} FROM json_each(${list}))`,
  items: (list) => `SELECT value FROM json_each(${list})`,
  rows(types, list) {
    const values = types.map((type, index) => parameter(type, `value->>${index}`))
    // The WHERE keeps a following ON CONFLICT from being read as part of a join.
    return `${values.join(', ')} FROM json_each(${list}) WHERE 1`
  },
}

const sorting: Sorting = {
  comparesRows: true,
  key: (_type, sql) => sql,
  readStored,
  storedParameter,
}

/** SQLite, as D1 and libSQL run it. */
export const sqliteDialect: Dialect = {
  name: 'sqlite',
  maxColumns: 100,
  maxValues: 100,
  maxFolds: Number.POSITIVE_INFINITY,
  planner: { hasStatistics: false, plansSubqueries: false, nestsDeeply: false },
  sorting,
  dates,
  keeping,
  explain: sqliteExplainer,
  quote: doubleQuoted,
  placeholder: () => '?',
  pack: packValues,

  encode(subject, value) {
    checkStoredForm('sqlite', subject)
    if (typeof value === 'boolean') return Number(value)
    if (subject.kind === 'datetime' && typeof value === 'string') return sqliteTime(value, subject)
    return subject.kind === 'decimal' ? encodeDecimal(subject, `${value}`) : value
  },
  parameter,
  // D1 binds every number as a REAL.
  typed: (type, sql) => (isInteger(type) ? `CAST(${sql} AS INTEGER)` : sql),
  // D1 binds every number as a REAL. A CAST would also change how it compares with a text column.
  rawInteger: (placeholder) => `(${placeholder} | 0)`,
  read: (type, sql) => (type.kind === 'decimal' ? `CAST(${sql} AS REAL)` : readStored(type, sql)),
  comparable,
  packsRawLists: true,
  lists,
  double: 'REAL',
  integer: 'INTEGER',
  sum(type, sql, over) {
    const { kind, scale } = type
    const sumOf = (term: string) => `sum(${term})${over}`
    if (hasLargeScale(type)) return `round(${sumOf(sql)}, ${exactPlaces(sumOf(`abs(${sql})`))})`
    if (kind !== 'decimal') return sumOf(sql)
    return `(${sumOf(`CAST(${inSmallestUnit(sql, scale)} AS INTEGER)`)} / 1e${scale})`
  },
  arithmetic,
  isExact,
  zoneValues,
  json,
  jsonStep,

  position: 'instr',
  length: 'length',
  byCodePoint: (sql) => sql,
  bytewise: (sql) => sql,
  hasPrefix: (column, { prefix, end }) =>
    `(${column} >= ${prefix} COLLATE BINARY AND ${column} < ${end} COLLATE BINARY)`,
  foldValues(folds) {
    const wide = nonAsciiFolds(folds)
    return wide.length > maxNestedFolds ? [JSON.stringify(wide)] : wide.flat()
  },
  fold(sql, placeholders) {
    // `foldValues` gives either pairs of letters or a single list.
    const list = placeholders.length === 1 ? placeholders[0] : undefined
    return list ? foldByList(sql, list) : replaceEach(`lower(${sql})`, placeholders)
  },
  foldAll,

  isNotTrue: (condition) => `(NOT (${condition})) IS NOT 0`,
  // A unary plus changes no value, but SQLite does not look through it for an index.
  unindexed: (sql) => `+(${sql})`,
  inSearch: (sql, selects) => `${sql} IN (SELECT ${selects.join(' UNION ALL SELECT ')})`,
  orderedJoin: 'CROSS JOIN',
  indexHint(kind, [first, second]) {
    if (kind === 'IGNORE') return ' NOT INDEXED'
    // SQLite can be told of one index only. Given several, it chooses for itself.
    return second ? '' : ` INDEXED BY ${first}`
  },
  // A transaction or a batch already holds the one write lock.
  lock: () => '',

  locksRows: false,
  cascadesRowByRow: true,
  joinsToWrite: false,
  recursive: true,
  returning: true,
  defaultRow: 'DEFAULT VALUES',
  check,
  guard: (write, test) => [write, `SELECT ${test('changes()')}`],
  onConflict: (table, columns, assignments, _lock, required) =>
    onConflict(table, columns, assignments, required && check(required, 'skep_unique')),
  incomingAlias: 'excluded',
  incoming: (column) => `excluded.${column}`,
  // There is one writer at a time, and each automatic key is one above the highest so far.
  lastKey: (table, column) => ({
    recall: (insertedSince) =>
      `(SELECT max(${doubleQuoted(column)}) - ${insertedSince} FROM ${doubleQuoted(table)})`,
  }),
  newKeys: (table, column, count) => ({
    condition: `${table}.${column} > (SELECT max(${column}) - ${count} FROM ${table})`,
  }),
  violation,
}
