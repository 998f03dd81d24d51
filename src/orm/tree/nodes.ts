// The tree of a select: plain data, with every name resolved and every value replaced by a slot,
// which is its position in the statement's list of values. Equal trees compile to equal SQL.
// A member that is added here must also be added to the cache key, in sql/cache-key.ts.
import type { Column, Hop, Model } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'

export type Slot = number

export type AggregateFunction = 'count' | 'countDistinct' | 'sum' | 'avg' | 'min' | 'max' | 'exists'

export type Operation = '+' | '-' | '*' | '/'

export type DatePart = 'year' | 'month' | 'day' | 'hour' | 'weekday' | 'date'

/** A hop as a statement takes it. */
export interface Join extends Hop {
  /** The tests that a row at its far end must pass to exist for the statement. */
  readonly scope?: readonly Test[]
}

interface Typed {
  readonly type: Subject
  readonly nullable: boolean
  /** The path or the annotation that a computed value came from. It has no effect on the SQL. */
  readonly label?: string | object
}

export interface ColumnNode extends Typed {
  readonly node: 'column'
  /** The joins that lead to the column's table. */
  readonly via: readonly Join[]
  readonly column: Column
}

export interface AggregateNode extends Typed {
  readonly node: 'aggregate'
  readonly function: AggregateFunction
  /** Whether it spans the rows of a group, and not just one row's related rows. */
  readonly grouped: boolean
  /** The joins that lead to the rows that it spans. */
  readonly via: readonly Join[]
  /** What it takes from each of them. Its paths start where `via` does. */
  readonly value: Expression
  /** A test on the model at the end of `via`. */
  readonly where: Test | undefined
}

/** Text with its case folded. `foldAll` folds every letter, and `fold` those of one term. */
export interface FoldNode extends Typed {
  readonly node: 'fold' | 'foldAll'
  readonly of: Expression
  /** The letters to replace, in the form that the database needs. */
  readonly slots: readonly Slot[]
}

/** A value that the program gave. */
export interface ValueNode extends Typed {
  readonly node: 'value'
  readonly slot: Slot
}

/** A value that an earlier statement of the batch has kept under a number. */
export interface KeptNode extends Typed {
  readonly node: 'kept'
  readonly number: number
}

/** A value of the select that stands in for the table, by its position there. */
export interface CellNode extends Typed {
  readonly node: 'cell'
  readonly index: number
}

/**
 * - `double` makes a float of a number.
 * - `text` makes plain text that compares by code point, as a text field does.
 * - `perGroup` gives a value that is the same in all the rows of a group.
 */
export interface CallNode extends Typed {
  readonly node: 'call'
  readonly function: Operation | 'coalesce' | 'double' | 'text' | 'perGroup'
  readonly operands: readonly Expression[]
}

/** The first operand where the test passes, and else the second or null. */
export interface WhenNode extends Typed {
  readonly node: 'when'
  readonly test: Test
  readonly operands: readonly Expression[]
}

export interface DatePartNode extends Typed {
  readonly node: 'datePart'
  readonly part: DatePart
  readonly of: Expression
  /** The zone's offsets, as `Backend.zoneValues` gives them. Empty if nothing is to be added. */
  readonly slots: readonly Slot[]
}

/** What is wanted of a JSON value. One of another type gives null. */
export type JsonReading = 'json' | 'number' | 'bool' | 'text'

export interface JsonNode extends Typed {
  readonly node: 'json'
  readonly of: Expression
  /** For each key of the path, the values that `Backend.jsonStep` gives. */
  readonly steps: readonly (readonly Slot[])[]
  readonly as: JsonReading
}

export type Ranking = 'rank' | 'dense_rank' | 'row_number'

export interface WindowNode extends Typed {
  readonly node: 'window'
  readonly function: Ranking | AggregateFunction
  /** The value of an aggregate. A ranking has none. */
  readonly operands: readonly Expression[]
  readonly partition: readonly Expression[]
  readonly order: readonly Order[]
}

/** A row's value in a select of the same model, which gives the key and then the value. */
export interface ByKeyNode extends Typed {
  readonly node: 'byKey'
  readonly select: Select
  /** How many of the query's filters that select has. */
  readonly filters: number
}

/** The one value of a select that gives at most one row. */
export interface SubqueryNode extends Typed {
  readonly node: 'subquery'
  readonly select: Select
  readonly readsOuterRow: boolean
}

/** Inside a subquery: a value of the row that the subquery is run for. */
export interface OuterNode extends Typed {
  readonly node: 'outer'
  readonly value: Expression
}

export type Expression =
  | ColumnNode
  | AggregateNode
  | FoldNode
  | ValueNode
  | KeptNode
  | CellNode
  | CallNode
  | WhenNode
  | DatePartNode
  | JsonNode
  | WindowNode
  | ByKeyNode
  | SubqueryNode
  | OuterNode

export type Comparison = '=' | '>' | '>=' | '<' | '<='

interface MayBeScope {
  /** Set on a scope's test, which is likely to leave more rows than a filter of its kind. */
  readonly isScope?: true
}

export interface CompareNode extends MayBeScope {
  readonly node: 'compare'
  readonly left: Expression
  readonly comparison: Comparison
  /** A value, or a field of the statement's own row. */
  readonly right: Slot | Expression
}

export type TextMatch = 'equals' | 'contains' | 'startswith' | 'endswith'

/** Compares text byte for byte, whatever the column's collation. */
export interface MatchNode {
  readonly node: 'match'
  readonly left: Expression
  readonly match: TextMatch
  readonly right: Slot | Expression
}

/** A `startswith` on a column that has an index, in a form that can use it. */
export interface PrefixNode {
  readonly node: 'prefix'
  readonly left: ColumnNode
  readonly prefix: Slot
  /** The lowest text that sorts after all that start with the prefix. */
  readonly end: Slot
  /** The prefix as a LIKE pattern, escaped with `!`. */
  readonly pattern: Slot
}

export interface InNode extends MayBeScope {
  readonly node: 'in'
  readonly left: Expression
  readonly slots: readonly Slot[]
  /** Whether each slot holds a whole list, and not one item. */
  readonly packed: boolean
}

export interface InSelectNode {
  readonly node: 'inSelect'
  readonly left: Expression
  readonly select: Select
}

/** The row is among those whose whole keys a select on the same model gives. */
export interface KeyInNode {
  readonly node: 'keyIn'
  readonly select: Select
}

export interface NullNode {
  readonly node: 'null'
  readonly left: Expression
}

/** A test of one value of a row. */
export type ValueTest = CompareNode | MatchNode | PrefixNode | InNode | InSelectNode | NullNode

/** Some row at the end of `via` passes all the tests. Only the last hop may be to-many. */
export interface SomeNode {
  readonly node: 'some'
  /** The path to the relation, such as `author__posts`. */
  readonly path: string
  readonly via: readonly Join[]
  readonly tests: Test[]
  /**
   * Selects, each without its first word, that a search for the related rows runs instead of one
   * for `tests`. Their `c0` has the keys of a few rows, among them all that pass the tests beside
   * it.
   */
  readonly keys?: readonly RawNode[]
}

/** A value inside raw SQL. */
export interface RawValue {
  readonly slot: Slot
  /** `list` is a packed list, which stands for a select of its items. */
  readonly form: 'plain' | 'integer' | 'bigInteger' | 'list'
}

export interface RawNode {
  readonly node: 'raw'
  readonly pieces: readonly (string | RawValue)[]
  /** Set if it is known to find its rows by this key. */
  readonly key: Column | undefined
}

export type Test =
  | ValueTest
  | SomeNode
  | KeyInNode
  | RawNode
  | { readonly node: 'and' | 'or'; readonly tests: readonly Test[] }
  | { readonly node: 'not'; readonly test: Test }

export interface Output {
  readonly name: string
  readonly expression: Expression
}

/** What one object of a result is made of. */
export interface Shape {
  /** Which of the model's own fields come first. */
  readonly fields: 'none' | 'visible' | 'all'
  /** Chosen paths and annotations. */
  readonly outputs: readonly Output[]
  readonly joins: readonly { readonly name: string; readonly hop: Join; readonly shape: Shape }[]
  /**
   * Relations that other statements load: their number, and the column that rows are matched by.
   */
  readonly loads: readonly { readonly index: number; readonly column: Column }[]
}

export interface Order {
  readonly expression: Expression
  readonly descending: boolean
}

export interface Slice {
  readonly limit: Slot
  readonly offset: Slot | undefined
}

/** Where a read by cursor starts. The select also gives each row's sort values. */
export interface Cursor {
  /** The sort values of the last row seen, one for each term of the order. Empty at the start. */
  readonly after: readonly (Slot | null)[]
  /**
   * Whether they are as the database stores them. In a cursor of format 1 they are field values.
   */
  readonly stored: boolean
}

/**
 * How many of the matching rows a select is expected to read, which decides how they are found.
 * - `all`: every one.
 * - `page`: the first few, while another statement counts them all.
 * - `first`: the first few.
 * - `step`: the next few, in one of many such reads.
 * - `any`: one of them, to learn that there is one.
 */
export type Goal = 'all' | 'page' | 'first' | 'step' | 'any'

export interface IndexHint {
  readonly kind: 'FORCE' | 'USE' | 'IGNORE'
  readonly names: readonly string[]
}

/** The user's choice of where a to-many filter starts: at the set's rows, or the related ones. */
export type Start = 'self' | 'related'

/**
 * As in PostgreSQL, the weaker `noKeyUpdate` still lets others add rows that point at the row.
 * `latest` only makes sure that the read is not of an older snapshot.
 */
export type Lock = 'forUpdate' | 'noKeyUpdate' | 'latest'

export interface Select {
  readonly model: Model
  /** A select whose rows stand in for the model's table. */
  readonly from?: Select
  readonly shape: Shape
  /** For related rows: the key of the row that each belongs to. A slice is then for each owner. */
  readonly owner: ColumnNode | undefined
  readonly where: readonly Test[]
  /** Absent for plain rows, and empty for one group of them all. */
  readonly groups: readonly Expression[] | undefined
  readonly having: readonly Test[]
  readonly order: readonly Order[]
  readonly slice: Slice | undefined
  readonly cursor: Cursor | undefined
  readonly lock: Lock | undefined
  readonly goal: Goal
  readonly start: Start | undefined
  readonly hint: IndexHint | undefined
}

/** An empty list to share, so that building a query allocates less. */
export const none: readonly never[] = []

export function columnNode(column: Column, via: readonly Join[] = none): ColumnNode {
  const nullable = column.nullable || via.some((hop) => hop.optional)
  return { node: 'column', type: column, nullable, via, column }
}

/** A shape with these values and nothing else. */
export function flatShape(outputs: readonly Output[]): Shape {
  return { fields: 'none', outputs, joins: none, loads: none }
}
