// SQL text with its values kept apart, and what a database answers to it.
import { refuse } from '../../errors.ts'
import type { Model } from '../../schema/model.ts'
import type { SqlValue } from '../../schema/values.ts'

/** One SQL statement, with its text and its values kept apart. */
export interface Statement {
  /** The text, with the dialect's placeholders. */
  readonly sql: string
  /** The text before, between and after the values, for a client that takes no parameters. */
  readonly parts: readonly string[]
  readonly values: readonly SqlValue[]
  /** A `read` changes nothing, so it may be repeated. `raw` is the user's own SQL. */
  readonly kind: 'read' | 'write' | 'raw'
  /**
   * On a delete for a driver without foreign keys, which then always comes in a transaction: a
   * select that gives and locks the keys of its rows.
   */
  readonly removes?: { readonly model: Model; readonly keys: Statement }
  /** Asks for `Result.rowsRead`, from a driver that must do extra work to tell it. */
  readonly countsRowsRead?: boolean
  /** For skep's own use: other forms of the statement. Drivers can ignore it. */
  readonly '~variants'?: Variants
  /** For skep's own use: makes the error for each alarm that a guard can raise. */
  readonly '~alarms'?: Readonly<Record<string, (cause: unknown) => Error>>
}

/** Slower ways to do what a statement does, for when the plain one fails or is likely to. */
export interface Variants {
  /** The same write, locking its rows in one fixed order so that two of them cannot deadlock. */
  inLockOrder?(): Statement
  /** The same delete as a series of shallow ones, for a cascade too deep for the database. */
  inSteps?(read: (statement: Statement) => Promise<Result>, locked: boolean): Promise<Steps>
  /** Set where the plain delete would go wrong without an error, so that it is not tried. */
  onlyInSteps?: boolean
  /** Set on a statement that only looks into the cost of another one. */
  readonly diagnostic?: true
}

/** Statements that stand in for one, and the number of rows that it would have reported. */
export interface Steps {
  readonly statements: readonly Statement[]
  readonly changes: number
}

/** What one statement gave. */
export interface Result {
  /** Cells by position. Times, decimals and JSON are as the database sent them, never rounded. */
  readonly rows: readonly ArrayLike<unknown>[]
  /** The names of the columns. Only `raw` statements need them. */
  readonly columns: readonly string[]
  /** The rows that a write matched, without those of cascades and triggers. */
  readonly changes: number
  /** The automatic key of an insert, where the dialect has no RETURNING. */
  readonly insertId?: number | string
  /** The rows that the database read to answer, where it tells. */
  readonly rowsRead?: number
}

/** How a database takes a statement's values. */
export interface ValuePassing {
  readonly name: string
  readonly maxValues: number
  placeholder(position: number): string
  /** Rewrites a statement that has more than `maxValues`. */
  pack?(statement: Statement): Statement
}

/**
 * Stands for a value while SQL is put together, so that pieces can be repeated and reordered.
 * NUL is refused in names and in raw SQL, so nothing else can look like this.
 */
export function mark(slot: number): string {
  return `\0${slot}\0`
}

/** A statement without its values. `slots` says which value goes in each gap. */
export interface Template {
  readonly sql: string
  readonly parts: readonly string[]
  readonly slots: readonly number[]
}

export function toTemplate(dialect: ValuePassing, marked: string): Template {
  const parts: string[] = []
  const slots: number[] = []
  // Splitting at NUL gives text and slot numbers in turn.
  const pieces = marked.split('\0').map((piece, index) => {
    if (index % 2 === 0) {
      parts.push(piece)
      return piece
    }
    slots.push(Number(piece))
    return dialect.placeholder(slots.length)
  })
  return { sql: pieces.join(''), parts, slots }
}

export function fill(
  dialect: ValuePassing,
  { sql, parts, slots }: Template,
  values: readonly SqlValue[],
  kind: Statement['kind'],
): Statement {
  const statement = { sql, parts, values: slots.map((slot) => values[slot] ?? null), kind }
  if (slots.length <= dialect.maxValues) return statement
  if (dialect.pack) return dialect.pack(statement)
  const fault = `A statement has ${slots.length} values, and ${dialect.name} takes ${dialect.maxValues}.`
  return refuse(`${fault} Use an in list.`, 'TOO_MANY_VALUES')
}

/** The statement for SQL with marks in it. */
export function toStatement(
  dialect: ValuePassing,
  marked: string,
  values: readonly SqlValue[],
  kind: Statement['kind'] = 'write',
): Statement {
  return fill(dialect, toTemplate(dialect, marked), values, kind)
}

/** A statement that has no values. */
export function plainStatement(sql: string): Statement {
  return { sql, parts: [sql], values: [], kind: 'write' }
}

/** Splits items into runs whose weights stay within `limit`. A heavier item is a run of its own. */
export function chunk<Item>(
  items: readonly Item[],
  limit: number,
  weigh: (item: Item) => number = () => 1,
): Item[][] {
  const runs: Item[][] = []
  let run: Item[] = []
  let total = 0
  for (const item of items) {
    const weight = weigh(item)
    if (run.length && total + weight > limit) {
      runs.push(run)
      run = []
      total = 0
    }
    run.push(item)
    total += weight
  }
  if (run.length) runs.push(run)
  return runs
}
