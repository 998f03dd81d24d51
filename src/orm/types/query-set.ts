import type { SqlValue } from '../driver.ts'
import type { CursorPage } from '../query/cursor.ts'
import type { Condition, Marked } from '../query/expressions.ts'
import type { Page } from '../query/results.ts'
import type { AnyGraph, EdgeAt, Flat, Relations, Values } from './graph.ts'
import type { AggregateValues, CheckedAggregates, CheckedWhere, Hinted } from './lookups.ts'
import type {
  AnyPath,
  CheckedOrders,
  CheckedPath,
  CheckedPaths,
  CheckedRelations,
  Scope,
  ValueOf,
} from './paths.ts'
import type {
  EveryToOne,
  Flagged,
  Holding,
  KeyOf,
  Loaded,
  Picked,
  Reference,
  RowOf,
} from './rows.ts'
import type { Mode, Outcome, Writes } from './writes.ts'

/** What a query set's type remembers: the parts of its rows, and the value that it stands for in an `in` lookup. */
type Parts<Fields = unknown, Extra = unknown, Related = unknown, Selected = unknown> = {
  fields: Fields
  extra: Extra
  related: Related
  selected: Selected
}

export type Whole<G, M> = Parts<RowOf<G, M>, object, unknown, KeyOf<G, M>>

type Item<P extends Parts> = Flat<P['fields'] & P['extra'] & P['related']>
type In<G, M, P extends Parts> = Scope<G, M, P['extra']>
type Adding<P extends Parts, Related> = Parts<
  P['fields'],
  P['extra'],
  P['related'] & Related,
  P['selected']
>
type Named<S extends Scope, Path> = Flat<
  { [Name in Extract<Path, string>]: ValueOf<S, Name> } & (Marked<'dynamic'> extends Path
    ? Record<string, unknown>
    : unknown)
>
type Choosing<G, M, P extends Parts, Paths extends readonly unknown[], Related> = Parts<
  Named<In<G, M, P>, Paths[number]>,
  P['extra'],
  Related,
  Paths extends readonly [infer Only] ? ValueOf<In<G, M, P>, Only> : unknown
>

/**
 * A description of some rows of one model. Each refinement gives a new query set, and nothing runs until a result
 * is asked for. With no type arguments it is that of `db.model(name)`, whose paths are checked at run time.
 */
export interface QuerySet<
  G = AnyGraph,
  M = string,
  P extends Parts = Whole<G, M>,
  When extends Mode = 'now',
> extends Writes<
    G,
    M,
    Item<P>,
    Flat<RowOf<G, M> & Pick<P['fields'], keyof P['fields'] & keyof Values<G, M>>>,
    When
  > {
  /** Carry types. They are never set. */
  readonly '~selects': P['selected']
  readonly '~row': Item<P>

  /** All of its filters and exclusions, as one condition. */
  readonly condition: Condition

  /** Keeps the rows that match: an object of lookups, or a condition from `and`, `or`, `not` or `sql`. */
  filter<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this
  /** Keeps exactly the rows that `filter` would not, those with nulls included. */
  exclude<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this
  /** Says that an update or a delete is meant to touch every row. */
  allRows(): this
  /** Replaces the order. `-` before a path sorts it downward. Null is lowest, and the key settles ties. */
  orderBy<const Terms extends readonly (AnyPath | Marked<'ignoreCase'>)[]>(
    ...terms: CheckedOrders<In<G, M, P>, Terms>
  ): this
  /** At most this many rows, or with -1 all of them, past the row limit too. */
  limit(count: number): this
  /** Passes over this many rows. */
  offset(count: number): this
  /** Drops repeats among chosen values. Whole rows never repeat. */
  distinct(): this
  /** Locks the rows until the transaction or batch ends. */
  forUpdate(): this
  /** Tells the database to use an index, given by its name or its first field. */
  forceIndex(index: string): this
  /** Suggests an index to the database. */
  useIndex(index: string): this
  /** Tells the database not to use an index. */
  ignoreIndex(index: string): this

  /** Reads only these fields, which may be hidden ones or lie beyond to-one relations. */
  select<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): QuerySet<G, M, Choosing<G, M, P, Paths, P['related']>, When>
  /** Reads the model's hidden fields too. */
  withHidden(): QuerySet<
    G,
    M,
    Parts<
      P['fields'] & Picked<G, M, Flagged<G, M, 'hidden'>>,
      P['extra'],
      P['related'],
      P['selected']
    >,
    When
  >
  /** Adds aggregates to each row, or after `groupBy` to each group. Later filters and orders can name them. */
  annotate<const A extends CheckedAggregates<Scope<G, M, object>, A>>(
    aggregates: A,
  ): QuerySet<
    G,
    M,
    Parts<
      P['fields'],
      P['extra'] & AggregateValues<Scope<G, M, object>, A>,
      P['related'],
      P['selected']
    >,
    When
  >
  /** Gives one row for each different combination of these fields. */
  groupBy<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): QuerySet<G, M, Choosing<G, M, P, Paths, unknown>, When>
  /** Keeps the groups that match. */
  having<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this

  /**
   * Loads the relations along these paths: to-one by a join, and to-many by one more statement.
   * With none it loads every to-one relation, five deep.
   */
  related<const Paths extends readonly string[]>(
    ...paths: CheckedRelations<G, M, Paths>
  ): QuerySet<
    G,
    M,
    Adding<P, Paths extends readonly [] ? EveryToOne<G, M> : Loaded<G, M, Paths[number]>>,
    When
  >
  /** Loads one relation, refined by its own query set. A limit there is for each parent. */
  related<Name extends keyof Relations<G, M> & string, Refined>(
    name: Name,
    refine: (rows: QuerySet<G, EdgeAt<G, M, Name>['to']>) => { readonly '~row': Refined },
  ): QuerySet<
    G,
    M,
    Adding<P, string extends M ? unknown : { [K in Name]: Holding<EdgeAt<G, M, Name>, Refined> }>,
    When
  >

  /** The rows. With no `limit`, at most the row limit, and a warning is logged if that cut any. */
  all(): Outcome<When, Item<P>[]>
  /** The first row, or undefined. */
  first(): Outcome<When, Item<P> | undefined>
  /** The only row. It throws `NoRowError` (404) for none and `SeveralRowsError` for more. */
  one(): Outcome<When, Item<P>>
  /** The row of this set with this key. It throws `NoRowError` (404) if there is none. */
  get(key: Reference<G, M>): Outcome<When, Item<P>>
  /** How many rows or groups there are, within the set's own limit and offset. */
  count(): Outcome<When, number>
  /** Whether there is any row. */
  exists(): Outcome<When, boolean>
  /** An object of these paths for each row. */
  values<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): Outcome<When, Named<In<G, M, P>, Paths[number]>[]>
  /** A list of these paths' values for each row. */
  valuesList<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): Outcome<When, { -readonly [At in keyof Paths]: ValueOf<In<G, M, P>, Paths[At]> }[]>
  /** One path's value for each row. */
  valuesFlat<const Path extends AnyPath>(
    path: CheckedPath<In<G, M, P>, Path>,
  ): Outcome<When, ValueOf<In<G, M, P>, Path>[]>
  /** A map from one path's values to another's. Of rows with the same key, the last wins. */
  valuesMap<const Key extends AnyPath, const Value extends AnyPath>(
    key: CheckedPath<In<G, M, P>, Key>,
    value: CheckedPath<In<G, M, P>, Value>,
  ): Outcome<When, Map<ValueOf<In<G, M, P>, Key>, ValueOf<In<G, M, P>, Value>>>
  /** The same as an object. */
  valuesObject<const Key extends AnyPath, const Value extends AnyPath>(
    key: CheckedPath<In<G, M, P>, Key>,
    value: CheckedPath<In<G, M, P>, Value>,
  ): Outcome<When, Record<string, ValueOf<In<G, M, P>, Value>>>
  /** Aggregates over all the rows. */
  aggregate<const A extends CheckedAggregates<Scope<G, M, object>, A>>(
    aggregates: A,
  ): Outcome<When, AggregateValues<Scope<G, M, object>, A>>
  /** A page, counted from 1, with the total. The default size is 20. */
  page(number?: number, size?: number): Outcome<When, Page<Item<P>>>
  /** The page that follows a cursor, or with none the first. It stays right while rows come and go. */
  pageAfter(cursor: string | null | undefined, size?: number): Outcome<When, CursorPage<Item<P>>>
  /** Copies of rows that are in hand, with what `related` asks for added. */
  load<Given extends Partial<RowOf<G, M>>>(
    rows: readonly Given[],
  ): Outcome<When, Flat<Given & P['related']>[]>
  load<Given extends Partial<RowOf<G, M>>>(row: Given): Outcome<When, Flat<Given & P['related']>>
  /** Every row, however many, read 500 at a time. */
  [Symbol.asyncIterator](): AsyncIterator<Item<P>>
  /** The statement with which `all` would read the rows. */
  toSQL(): { sql: string; values: readonly SqlValue[] }
}
