import type { CursorPage } from '../../operations/cursor.ts'
import type { Explanation } from '../../operations/explain.ts'
import type { Page } from '../../operations/pages.ts'
import type { Condition, Marked } from '../../resolve/expressions.ts'
import type { AnyGraph, EdgeAt, Flat, Relations, Values } from '../../schema/graph.ts'
import type { Flagged, KeyOf, Picked, RowOf } from '../../schema/row-types.ts'
import type { SqlValue } from '../../schema/values.ts'
import type { CheckedExpressions, ExpressionTypes, ExpressionValues } from './expressions.ts'
import type { CheckedWhere, Hinted } from './lookups.ts'
import type {
  AnyPath,
  CheckedOrders,
  CheckedPath,
  CheckedPaths,
  CheckedRelations,
  Scope,
  ValueOf,
} from './paths.ts'
import type { FieldName, Holding, Key, RelatedBy } from './rows.ts'
import type { Mode, Outcome, Writes } from './writes.ts'

/**
 * What a query set's type remembers: the parts of its rows, its value in an `in` lookup, the types
 * of the annotations that it can name, and the fields that its scope fills in.
 */
type Parts<
  Fields = unknown,
  Extra = unknown,
  Related = unknown,
  Selected = unknown,
  Names = unknown,
  Filled = unknown,
> = {
  fields: Fields
  extra: Extra
  related: Related
  selected: Selected
  names: Names
  filled: Filled
}

/**
 * `Filled` has those fields as keys, by model, so a scoped set fits where a plain one is wanted.
 */
export type Whole<G, M, Filled = unknown> = Parts<
  RowOf<G, M>,
  object,
  unknown,
  KeyOf<G, M>,
  object,
  Filled
>

type OwnValues<P extends Parts> = P['fields'] & P['extra']
type Item<P extends Parts> = Flat<P['fields'] & P['extra'] & P['related']>
type In<G, M, P extends Parts> = Scope<G, M, P['names']>
type Adding<P extends Parts, Related> = Parts<
  P['fields'],
  P['extra'],
  P['related'] & Related,
  P['selected'],
  P['names'],
  P['filled']
>
type Named<S extends Scope, Path> = Flat<
  { [Name in Extract<Path, string>]: ValueOf<S, Name> } & (Marked<'dynamic'> extends Path
    ? Record<string, unknown>
    : unknown)
>
type Choosing<G, M, P extends Parts, Paths extends readonly unknown[], Extra, Related> = Parts<
  Named<In<G, M, P>, Paths[number]>,
  Extra,
  Related,
  Paths extends readonly [infer Only] ? ValueOf<In<G, M, P>, Only> : unknown,
  P['names'],
  P['filled']
>

/**
 * A description of some rows of one model. Each refinement gives a new query set, and nothing runs
 * until a result is asked for. With no type arguments it is that of `db.model(name)`, whose paths
 * are checked at run time.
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
    When,
    P['names'],
    P['filled']
  > {
  /** These three only carry types. They are never set. */
  readonly '~selects': P['selected']
  readonly '~row': Item<P>
  readonly '~names': In<G, M, P>

  /** All of its filters and exclusions, as one condition. The scope is not among them. */
  readonly condition: Condition

  /**
   * Keeps the rows that match. A key is a field, a path through relations, or either of those
   * followed by a lookup such as `gt` or `contains`. It also takes `and`, `or`, `not` and `sql`.
   *
   * @example
   * db.Post.filter({ status: 'live', views__gt: 100 }) // both must hold
   * db.Post.filter({ author__name: 'Ann' }) // through a foreign key
   * db.Post.filter({ tags__name__in: ['bees', 'wax'] }) // posts with either tag, each once
   */
  filter<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this
  /**
   * Keeps exactly the rows that `filter` would not, those with nulls included.
   *
   * @example
   * db.Post.exclude({ colour: 'red' }) // also the posts with no colour
   */
  exclude<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this
  /**
   * Says that an update or a delete is meant to touch every row.
   *
   * @example
   * await db.Post.allRows().update({ views: 0 })
   */
  allRows(): this
  /**
   * Lets an update move its rows out of the scope by these fields, as a soft delete does.
   *
   * @example
   * await db.Ticket.leaveScope('deletedAt').updateOne(id, { deletedAt: new Date() })
   */
  leaveScope(field: FieldName<G, M>, ...more: FieldName<G, M>[]): this
  /**
   * Sets the order. `-` before a path sorts it downward. Null is lowest, and the key settles ties.
   *
   * @example
   * db.Post.orderBy('-views', 'author__name')
   */
  orderBy<const Terms extends readonly (AnyPath | Marked<'ignoreCase'>)[]>(
    ...terms: CheckedOrders<In<G, M, P>, Terms>
  ): this
  /**
   * At most this many rows, after skipping `offset`. With -1 it is all rows, past the row limit
   * too.
   *
   * @example
   * db.Post.orderBy('-id').limit(10) // the newest ten
   * db.Post.orderBy('-id').limit(10, 20) // the 21st to the 30th
   */
  limit(count: number, offset?: number): this
  /**
   * Skips this many rows.
   *
   * @example
   * db.Post.orderBy('-id').offset(20).limit(10)
   */
  offset(count: number): this
  /**
   * Drops repeats among chosen values. Whole rows never repeat.
   *
   * @example
   * await db.Post.distinct().valuesFlat('colour') // [null, 'blue', 'red']
   */
  distinct(): this
  /**
   * Locks the rows until the transaction or batch ends.
   *
   * @example
   * await db.transaction(async (tx) => {
   *   const { balance } = await tx.Account.forUpdate().get(1)
   * })
   */
  forUpdate(): this
  /**
   * Tells the database to use one of these indexes. Each is given by its name or its first field.
   *
   * @example
   * db.Post.filter({ status: 'draft' }).forceIndex('status')
   */
  forceIndex(index: string, ...more: string[]): this
  /** Suggests these indexes to the database. */
  useIndex(index: string, ...more: string[]): this
  /** Tells the database not to use these indexes. */
  ignoreIndex(index: string, ...more: string[]): this
  /**
   * Overrules how the set's to-many filters are run. From `'related'`, the matching related rows
   * are found first, which suits a rare value. From `'self'`, each row of the set is checked in
   * turn, which suits a common value under a limit. The result is the same.
   *
   * @example
   * db.Post.filter({ tags__name: 'news' }).startFrom('self').orderBy('-id').limit(20)
   */
  startFrom(start: 'self' | 'related'): this

  /**
   * Reads only these fields, which may be hidden ones or lie beyond to-one relations.
   *
   * @example
   * await db.Post.select('id', 'author__name').all() // [{ id: 1, author__name: 'Ann' }]
   */
  select<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): QuerySet<G, M, Choosing<G, M, P, Paths, P['extra'], P['related']>, When>
  /**
   * Reads the model's hidden fields too.
   *
   * @example
   * const { passwordHash } = await db.User.withHidden().get(id)
   */
  withHidden(): QuerySet<
    G,
    M,
    Parts<
      P['fields'] & Picked<G, M, Flagged<G, M, 'hidden'>>,
      P['extra'],
      P['related'],
      P['selected'],
      P['names'],
      P['filled']
    >,
    When
  >
  /**
   * Adds aggregates or expressions to each row, or after `groupBy` to each group. Later calls can
   * name them.
   *
   * @example
   * db.Post.annotate({ replies: count('comments') }).orderBy('-replies')
   */
  annotate<const A extends CheckedExpressions<In<G, M, P>, A>>(
    aggregates: A,
  ): QuerySet<
    G,
    M,
    Parts<
      P['fields'],
      P['extra'] & ExpressionValues<In<G, M, P>, A>,
      P['related'],
      P['selected'],
      P['names'] & ExpressionTypes<In<G, M, P>, A>,
      P['filled']
    >,
    When
  >
  /**
   * Gives one row for each different combination of these fields, parts of dates or annotations.
   *
   * @example
   * await db.Post.groupBy('authorId').annotate({ n: count() }).all() // [{ authorId: 1, n: 2 }]
   */
  groupBy<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): QuerySet<G, M, Choosing<G, M, P, Paths, object, unknown>, When>
  /**
   * Keeps the groups that match.
   *
   * @example
   * db.Post.groupBy('authorId').annotate({ n: count() }).having({ n__gt: 1 })
   */
  having<const W extends CheckedWhere<In<G, M, P>, W>>(condition: Hinted<In<G, M, P>, W>): this

  /**
   * Loads the relations along these paths: to-one by a join, and to-many by one more statement.
   * With no paths it loads every to-one relation, five deep.
   *
   * @example
   * const post = await db.Post.related('author', 'comments__author').get(1)
   * console.log(post.author.name, post.comments.length)
   * db.Comment.related(2) // the post, and the post's author
   */
  related<const Paths extends readonly (string | number)[]>(
    ...paths: CheckedRelations<G, M, Paths>
  ): QuerySet<G, M, Adding<P, RelatedBy<G, M, Paths>>, When>
  /**
   * Loads one relation, refined by its own query set. A limit there is for each parent.
   *
   * @example
   * db.Post.related('comments', (comments) => comments.orderBy('-score').limit(3))
   */
  related<Name extends keyof Relations<G, M> & string, Refined>(
    name: Name,
    refine: (rows: QuerySet<G, EdgeAt<G, M, Name>['to']>) => { readonly '~row': Refined },
  ): QuerySet<
    G,
    M,
    Adding<P, string extends M ? unknown : { [K in Name]: Holding<EdgeAt<G, M, Name>, Refined> }>,
    When
  >

  /**
   * The rows. With no `limit` it gives at most the row limit, and logs a warning if more matched.
   *
   * @example
   * const posts = await db.Post.filter({ status: 'live' }).all()
   */
  all(): Outcome<When, Item<P>[]>
  /**
   * The first row, or undefined.
   *
   * @example
   * const newest = await db.Post.orderBy('-id').first()
   */
  first(): Outcome<When, Item<P> | undefined>
  /**
   * The only row. It throws `NoRowError` (404) for none and `SeveralRowsError` for more.
   *
   * @example
   * const post = await db.Post.filter({ slug }).one()
   */
  one(): Outcome<When, Item<P>>
  /**
   * The row of this set with this key. It throws `NoRowError` (404) if there is none.
   *
   * @example
   * const post = await db.Post.filter({ author: user }).get(id) // 404 for another's post
   */
  get(key: Key<G, M>): Outcome<When, Item<P>>
  /**
   * How many rows or groups there are, within the set's own limit and offset.
   *
   * @example
   * await db.Post.filter({ status: 'draft' }).count() // 3
   */
  count(): Outcome<When, number>
  /**
   * Whether there is any row.
   *
   * @example
   * const isTaken = await db.User.filter({ name }).exists()
   */
  exists(): Outcome<When, boolean>
  /**
   * An object of these paths for each row. With no paths it has every field and annotation.
   *
   * @example
   * await db.Post.values('title', 'author__name') // [{ title: 'Bees', author__name: 'Ann' }]
   */
  values<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): Outcome<
    When,
    (Paths extends readonly [] ? Flat<OwnValues<P>> : Named<In<G, M, P>, Paths[number]>)[]
  >
  /**
   * A list of these paths' values for each row. With no paths it has every field and annotation.
   *
   * @example
   * await db.Post.valuesList('id', 'title') // [[1, 'Bees'], [2, 'Honey']]
   */
  valuesList<const Paths extends readonly AnyPath[]>(
    ...paths: CheckedPaths<In<G, M, P>, Paths>
  ): Outcome<
    When,
    (Paths extends readonly []
      ? OwnValues<P>[keyof OwnValues<P>][]
      : { -readonly [At in keyof Paths]: ValueOf<In<G, M, P>, Paths[At]> })[]
  >
  /**
   * One path's value for each row.
   *
   * @example
   * await db.Post.valuesFlat('title') // ['Bees', 'Honey']
   */
  valuesFlat<const Path extends AnyPath>(
    path: CheckedPath<In<G, M, P>, Path>,
  ): Outcome<When, ValueOf<In<G, M, P>, Path>[]>
  /**
   * A map from one path's values to another's. Of rows with the same key, the last wins.
   *
   * @example
   * const titles = await db.Post.valuesMap('id', 'title')
   * titles.get(1) // 'Bees'
   */
  valuesMap<const Key extends AnyPath, const Value extends AnyPath>(
    key: CheckedPath<In<G, M, P>, Key>,
    value: CheckedPath<In<G, M, P>, Value>,
  ): Outcome<When, Map<ValueOf<In<G, M, P>, Key>, ValueOf<In<G, M, P>, Value>>>
  /**
   * The same as `valuesMap`, as an object.
   *
   * @example
   * await db.Setting.valuesObject('name', 'value') // { theme: 'dark' }
   */
  valuesObject<const Key extends AnyPath, const Value extends AnyPath>(
    key: CheckedPath<In<G, M, P>, Key>,
    value: CheckedPath<In<G, M, P>, Value>,
  ): Outcome<When, Record<string, ValueOf<In<G, M, P>, Value>>>
  /**
   * Aggregates over all the rows, or after `groupBy` over the groups.
   *
   * @example
   * await db.Post.aggregate({ posts: count(), views: sum('views') }) // { posts: 3, views: 11 }
   */
  aggregate<const A extends CheckedExpressions<In<G, M, P>, A>>(
    aggregates: A,
  ): Outcome<When, ExpressionValues<In<G, M, P>, A>>
  /**
   * A page, counted from 1, with the total. The default size is 20.
   *
   * @example
   * const { rows, total, pages } = await db.Post.orderBy('-id').page(2, 10)
   */
  page(number?: number, size?: number): Outcome<When, Page<Item<P>>>
  /**
   * The page that follows a cursor, or with none the first. No row is skipped or repeated when
   * others come and go, and a deep page costs no more than the first.
   *
   * @example
   * const { rows, next } = await db.Post.orderBy('-id').pageAfter(c.req.query('after'))
   */
  pageAfter(cursor: string | null | undefined, size?: number): Outcome<When, CursorPage<Item<P>>>
  /**
   * Copies of rows that you already have, with what `related` asks for added.
   *
   * @example
   * const withTags = await db.Post.related('tags').load(posts)
   */
  load<Given extends Partial<RowOf<G, M>>>(
    rows: readonly Given[],
  ): Outcome<When, Flat<Given & P['related']>[]>
  /** The same for one row. */
  load<Given extends Partial<RowOf<G, M>>>(row: Given): Outcome<When, Flat<Given & P['related']>>
  /**
   * Every row, however many, read 500 at a time.
   *
   * @example
   * for await (const post of db.Post) console.log(post.title)
   */
  [Symbol.asyncIterator](): AsyncIterator<Item<P>>
  /**
   * The statement with which `all` would read the rows.
   *
   * @example
   * const { sql, values } = db.Post.filter({ id: 1 }).toSQL()
   */
  toSQL(): { sql: string; values: readonly SqlValue[] }
  /**
   * How the database would run that statement: which tables it searches, and which it scans.
   *
   * @example
   * const { text } = await db.Post.filter({ author: 7 }).explain()
   * // search post by post_author_id_idx
   */
  explain(): Outcome<When, Explanation>
}
