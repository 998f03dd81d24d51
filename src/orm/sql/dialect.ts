import type { SqlValue, Statement } from '../driver.ts'
import type { Fold } from '../schema/case-folding.ts'
import type { ValueType } from '../schema/model.ts'
import type { Plain, Subject } from '../schema/values.ts'

export type Operation = '+' | '-' | '*' | '/'

/** The words that `Dialect.check` raises, by which its error is known again. */
export type Alarm = 'skep_guard' | 'skep_no_row' | 'skep_range' | 'skep_unique'

/** What a client's error says about a broken rule. */
export interface Violation {
  readonly kind: 'unique' | 'foreignKey' | 'notNull' | 'range' | Alarm
  readonly table?: string
  readonly columns?: readonly string[]
  /** The name of the index or constraint. */
  readonly constraint?: string
}

/**
 * All that differs between SQLite, PostgreSQL and MySQL. A driver brings one, so the others are never bundled.
 * Strings that go in and out are SQL.
 */
export interface Dialect {
  readonly name: 'sqlite' | 'postgres' | 'mysql'
  /** The most columns in a result, and the most values in a statement. */
  readonly maxColumns: number
  readonly maxValues: number
  readonly returning: boolean
  /** Whether subqueries can nest to any useful depth. If not, they are listed side by side in a WITH clause. */
  readonly nestsDeeply: boolean
  /** Whether the planner can be left to choose between running a subquery once and running it for each row. */
  readonly plansSubqueries: boolean
  /** What makes null sort lowest, going up and going down. */
  readonly nullsLowest: readonly [ascending: string, descending: string]
  /** The function that finds text in text, and the type of a double. */
  readonly position: string
  readonly double: string
  /** What follows the table in an insert that gives no column. */
  readonly defaultRow: string

  quote(name: string): string
  placeholder(position: number): string
  /** Rewrites a statement that has more than `maxValues`. */
  pack?(statement: Statement): Statement

  /** A value as it is sent, the SQL that receives it, and the SQL that sends one back. */
  encode(subject: Subject, value: Plain): SqlValue
  parameter(type: ValueType, placeholder: string): string
  read(type: ValueType, sql: string): string
  /** Sends a list as few values, each of which `contains` can search. Without it each item is a value. */
  readonly lists?: {
    takes(type: ValueType): boolean
    pack(items: readonly unknown[]): string[]
    contains(sql: string, type: ValueType, placeholder: string): string
    /** Selects the packed items, for a list in raw SQL that has more than `maxValues`. */
    items?(placeholder: string): string
    /** Selects packed rows, for an insert. */
    rows?(types: readonly ValueType[], placeholder: string): string
  }

  /** Text that compares byte for byte. */
  bytewise(sql: string): string
  /** The values that `fold` needs to apply these folds, and text with them applied. */
  foldValues(folds: readonly Fold[]): string[]
  fold(sql: string, placeholders: readonly string[]): string
  /** Text with every letter folded, for sorting. It is given the alphabets of `foldAlphabets`. */
  foldAll(sql: string, from: string, to: string): string
  sum(type: ValueType, sql: string): string
  arithmetic(
    type: ValueType,
    sql: string,
    operation: Operation,
    operand: string,
    operandScale: number,
  ): string

  lock(table: string): string
  indexHint(kind: 'FORCE' | 'USE' | 'IGNORE', names: string): string
  /** True, unless `condition` is false: then the statement fails with the alarm in its message. */
  check(condition: string, alarm: Alarm): string
  /** Makes a write fail unless `test` passes for its count of rows. Without it, rows are counted beforehand. */
  guard?(write: string, test: (count: string) => string): string[]
  /** The clause that turns an insert into an update, and a column of the row that was to go in. */
  onConflict(table: string, columns: readonly string[], assignments: readonly string[]): string
  incoming(column: string): string
  /**
   * How later statements of a batch find the automatic key of the row just inserted: a statement that keeps it,
   * if one is needed, and SQL that gives it after `since` more rows have gone into the same table. Names are unquoted.
   */
  lastKey(table: string, column: string): { keep?: string; recall(since: number): string }
  /** A statement that keeps automatic keys above one that is given by hand. It takes names unquoted. */
  reserveKey?(table: string, column: string, key: string): string

  violation(error: Error): Violation | undefined
}

export const doubleQuoted = (name: string) => `"${name.replaceAll('"', '""')}"`

export const singleQuoted = (text: string) => `'${text.replaceAll("'", "''")}'`

export function onConflict(
  _table: string,
  columns: readonly string[],
  assignments: readonly string[],
): string {
  return `ON CONFLICT (${columns.join(', ')}) DO ${assignments.length ? `UPDATE SET ${assignments.join(', ')}` : 'NOTHING'}`
}

/** Wraps text in one `replace` for each pair of placeholders. */
export function replaceEach(sql: string, placeholders: readonly string[]): string {
  let text = sql
  for (let at = 0; at < placeholders.length; at += 2) {
    text = `replace(${text}, ${placeholders[at]}, ${placeholders[at + 1]})`
  }
  return text
}

/** The alarm that an error's message names. */
export function alarmIn(message: string): Violation | undefined {
  const kind = /skep_(guard|no_row|range|unique)/.exec(message)?.[0] as Alarm | undefined
  return kind && { kind }
}
