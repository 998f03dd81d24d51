// All that differs between SQLite, PostgreSQL and MySQL. Shared code asks a dialect, and never
// tests its name. Strings that go in and out of a dialect's functions are SQL.
import type { Model, ValueType } from '../../schema/model.ts'
import type { SqlValue } from '../../schema/values.ts'
import type { Backend, ListPacking } from '../../tree/backend.ts'
import type { DatePart, IndexHint, JsonReading, Lock, Operation } from '../../tree/nodes.ts'
import type { Result, ValuePassing } from './statement.ts'

/** The words that `Dialect.check` puts into its error, so that we know the error again. */
export type Alarm =
  | 'skep_guard'
  | 'skep_no_row'
  | 'skep_range'
  | 'skep_unique'
  /** A guard's check, with its label. */
  | `skep_failed_${string}`

/** What a client's error says about a broken rule. */
export interface Violation {
  readonly kind: 'unique' | 'foreignKey' | 'notNull' | 'range' | Alarm
  readonly table?: string
  readonly columns?: readonly string[]
  /** The name of the index or constraint. */
  readonly constraint?: string
}

/** What a database's own query planner can be trusted with. */
export interface PlannerTraits {
  /** Whether it has statistics, and so picks the right index and join order by itself. */
  readonly hasStatistics: boolean
  /** Whether it also chooses well between running a subquery once and running it for each row. */
  readonly plansSubqueries: boolean
  /** Whether subqueries can nest to any useful depth. If not, deep ones go in a WITH clause. */
  readonly nestsDeeply: boolean
  /** Whether, given `a = 1 AND b < 5 ORDER BY b DESC`, it may read all of `a = 1` from the top. */
  readonly ignoresBoundAfterEquality?: boolean
}

/** How values are sorted, and how a cursor carries them. */
export interface Sorting {
  /** What makes null sort lowest. It is absent where null does so already, in indexes too. */
  readonly nullsLowest?: { readonly ascending: string; readonly descending: string }
  /** Whether `(a, b) >= (1, 2)` can start in the middle of an index. */
  readonly comparesRows: boolean
  /**
   * What to sort a value by, such that comparing gives the same order as sorting. With `grouped`,
   * the value is one that the rows are grouped by.
   */
  key(type: ValueType, sql: string, use: { grouped: boolean; cursor: boolean }): string
  /** Selects a sort key exactly as it is stored. */
  readStored(type: ValueType, sql: string): string
  /** What `readStored` gave, ready to send back. */
  storedValue?(type: ValueType, value: SqlValue): SqlValue
  /** The SQL that receives it. */
  storedParameter(type: ValueType, placeholder: string): string
}

/** How a database says that it will read one table. */
export interface TableAccess {
  readonly alias: string
  readonly access: 'search' | 'index scan' | 'scan'
  readonly index: string | null
}

export interface Explainer {
  /** The words that turn a select into a request for its plan. */
  readonly prefix: string
  read(result: Result): { tables: TableAccess[]; sorts: boolean }
}

/** The name that `explain` gives to the index of a table's key, on every database. */
export const primaryKeyIndex = 'primary key'

export interface Lists extends ListPacking {
  contains(sql: string, type: ValueType, placeholder: string): string
  /** Selects the packed items. It is needed with `packsRawLists`. */
  items?(placeholder: string): string
  /** Selects packed rows, for an insert. */
  rows?(types: readonly ValueType[], placeholder: string): string
}

/** How the later statements of a batch find the automatic key of the row just inserted. */
export interface LastKey {
  /** A statement that remembers the key, if one is needed. */
  readonly keep?: string
  /** The key, after `insertedSince` more rows have gone into the same table. */
  recall(insertedSince: number): string
}

export interface NewKeys {
  /** The insert in a form that remembers the keys, if that is needed. */
  remembering?(insert: string): string
  /** A condition for those rows, in the statement after the insert. */
  readonly condition: string
}

/** How a statement of a batch keeps a value, under a number, for the later ones. */
export interface Keeping {
  /** Statements for before the first value is kept, and for the end of the batch. */
  readonly setUp?: string
  readonly cleanUp?: string
  /** The statement that keeps the value of a select of one row. */
  keep(number: number, select: string): string
  recall(number: number, type: ValueType): string
}

/** How parts of a time are worked out. All but `seconds` take seconds since 1970. */
export interface Dates {
  /** A date or a time as whole seconds since 1970, rounded down. */
  seconds(type: ValueType, sql: string): string
  /** Adds the offset that a zone had at that time. The placeholders are for `zoneValues`. */
  inZone(seconds: string, placeholders: readonly string[]): string
  part(part: DatePart, seconds: string): string
}

export interface SelectTraits {
  readonly sorted: readonly ValueType[]
  /** Whether an aggregate over a group has a subquery inside a subquery. */
  readonly nestsInAggregate: boolean
}

/** A driver brings its dialect, so the other two are never bundled. */
export interface Dialect extends Backend, ValuePassing {
  readonly name: 'sqlite' | 'postgres' | 'mysql'
  readonly planner: PlannerTraits
  readonly sorting: Sorting
  readonly dates: Dates
  readonly keeping: Keeping
  readonly explain: Explainer
  readonly lists?: Lists
  quote(name: string): string

  // Values

  /** The SQL that receives a value which `encode` gave. */
  parameter(type: ValueType, placeholder: string): string
  /** Gives a value its type, where there is no column beside it for it to take that from. */
  typed?(type: ValueType, sql: string): string
  /** The SQL that receives a whole number in raw SQL. */
  rawInteger(placeholder: string): string
  /** Selects a value in the form that its decoder expects. */
  read(type: ValueType, sql: string): string
  /** A column in a form that compares and sorts rightly, if it is not in one already. */
  comparable?(type: ValueType, sql: string): string
  /** A text field's value as plain text, if the database has another type for it. */
  asText?(type: ValueType, sql: string): string
  /** The types of a double and of a 64-bit integer, for CAST. */
  readonly double: string
  readonly integer: string
  /** `over` is the clause of a window, or empty. */
  sum(type: ValueType, sql: string, over: string): string
  /** The value that all the rows of a group have, where `min` cannot give it. */
  perGroup?(type: ValueType, sql: string): string | undefined
  /** The value at a path in JSON. Each step has the placeholders for `jsonStep`. */
  json(sql: string, steps: readonly (readonly string[])[], as: JsonReading): string
  /** The result is of `type`, and so is `sql`. The operand of a sum has its scale too. */
  arithmetic(
    type: ValueType,
    sql: string,
    operation: Operation,
    operand: string,
    operandScale: number,
  ): string
  /** A condition that a result of `arithmetic` has lost no digits, where it may have. */
  isExact?(type: ValueType, sql: string): string | undefined

  // Text

  /** The function that finds text in text. */
  readonly position: string
  /** The function that counts the characters of text. */
  readonly length: string
  /** Text that compares by code point, as that of a column which skep made does. */
  byCodePoint(sql: string): string
  /** Text that compares byte for byte. */
  bytewise(sql: string): string
  /** An exact test for a prefix that can use an index. `PrefixNode` explains the values. */
  hasPrefix(column: string, values: Record<'prefix' | 'end' | 'pattern', string>): string
  /** Text with the folds applied that `foldValues` describes. */
  fold(sql: string, placeholders: readonly string[]): string
  /** Text with every letter folded, for sorting. It is given the two texts of `foldAlphabets`. */
  foldAll(sql: string, from: string, to: string): string

  // Conditions and joins

  /** True where the condition is false or null. */
  isNotTrue(condition: string): string
  /** The same condition, in a form that the planner can only check row by row. */
  unindexed(condition: string): string
  /** Tests a value against selects that are run once. Each is given without its word SELECT. */
  inSearch(sql: string, selects: readonly string[], alias: string): string
  /**
   * The same selects as a table of distinct values, named `c0`. Where this is given, a search that
   * drives a select is joined in front of it, since the database would not start at an IN.
   */
  searchTable?(selects: readonly string[]): string
  /** An inner join that reads its left side first. */
  readonly orderedJoin: string
  /** The names are quoted. */
  indexHint(kind: IndexHint['kind'], names: readonly string[]): string
  lock(table: string, strength: Lock): string

  // Writes

  /** Whether writers run side by side and lock rows, so that they can deadlock. */
  readonly locksRows: boolean
  /** Whether it locks rows in the order that it finds them, and the gaps between them too. */
  readonly locksGaps?: true
  /** Whether a delete acts on each row as it finds it, so that its own cascades change its rows. */
  readonly cascadesRowByRow: boolean
  /** Whether a cascade that goes round two or more tables cannot be left to the database. */
  readonly missesCascadeCycles?: true
  /** Whether an update or a delete must join the keys of its rows, if a subquery finds them. */
  readonly joinsToWrite: boolean
  /** Whether there is WITH RECURSIVE. */
  readonly recursive: boolean
  readonly returning: boolean
  /** What follows the table in an insert that gives no column. */
  readonly defaultRow: string
  /** True, unless `condition` is false: then the statement fails with the alarm in its message. */
  check(condition: string, alarm: Alarm): string
  /**
   * A select of one value, such that all its tables are read as they are now, and not in a
   * snapshot.
   */
  readLatest?(select: string, model: Model): string
  /** Makes a write fail unless `test` passes for its count of rows. Else they are counted first. */
  guard?(write: string, test: (count: string) => string): string[]
  /**
   * The clause that turns an insert into an update. With `lock`, it locks a row that it leaves. It
   * fails as a clash does if the existing row does not pass `required`, which is never null.
   */
  onConflict(
    table: string,
    columns: readonly string[],
    assignments: readonly string[],
    lock: boolean,
    required: string | undefined,
  ): string
  /** The clause that makes a clashing insert lock the existing row for update before it fails. */
  lockAndFail?(column: string): string
  /** The name that `incoming` uses for the row that was to go in, if it uses one. */
  readonly incomingAlias?: string
  incoming(column: string): string
  /** The names are not quoted. */
  lastKey(table: string, column: string): LastKey
  /** Finds the `count` rows that an insert has given automatic keys. The names are quoted. */
  newKeys(table: string, column: string, count: number): NewKeys
  /** A statement that keeps automatic keys above one given by hand. The names are not quoted. */
  reserveKey?(table: string, column: string, key: string): string

  /** Adds the settings that a whole statement on `model` needs, given what it does. */
  withSettings?(sql: string, model: Model, traits?: SelectTraits): string

  violation(error: Error): Violation | undefined
}
