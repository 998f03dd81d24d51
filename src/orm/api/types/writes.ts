import type { WriteOptions } from '../../operations/change.ts'
import type { Plan } from '../../run/batch-planner.ts'
import type { EdgeAt, Invalid, KeyName, ValueAt, Values } from '../../schema/graph.ts'
import type { InsertValues } from '../../schema/row-types.ts'
import type { Fitting } from './evaluate.ts'
import type { CheckedExpression } from './expressions.ts'
import type { AnyExpression } from './lookups.ts'
import type { Scope } from './paths.ts'
import type {
  Change,
  Changes,
  FieldName,
  FilledIn,
  InsertOf,
  Key,
  NewValues,
  RelationsWhere,
  RowsOf,
} from './rows.ts'

/** Whether methods run at once, or give plans for a batch. */
export type Mode = 'now' | 'plan'
export type Outcome<When, Answer> = When extends 'plan' ? Plan<Answer> : Promise<Answer>

interface UpsertOptions<G, M> {
  /** The fields of the unique set that finds the existing row. The default is the key. */
  readonly conflict?: readonly FieldName<G, M>[]
  /**
   * What to change in an existing row: fields to take from the new one, or changes as for `update`.
   * The default is every field that was given; an empty list leaves the row alone.
   */
  readonly update?: readonly FieldName<G, M>[] | Changes<G, M>
}

/**
 * The links of one row. Each method takes keys or rows of the other side: one, a list or a query
 * set.
 */
export interface LinkManager<Other = unknown, When = 'now', Set = never> {
  /**
   * Adds the links that are missing. `values` fills the other fields of a through model.
   *
   * @example
   * await db.Post.m2m(post, 'tags').add([bees, wax])
   */
  add(others: Other | readonly Other[] | Set, values?: Record<string, unknown>): Outcome<When, void>
  /**
   * Makes these the only links, atomically. Those that stay are not touched.
   *
   * @example
   * await db.Post.m2m(post, 'tags').set([1, 2])
   */
  set(others: readonly Other[] | Set, values?: Record<string, unknown>): Outcome<When, void>
  /**
   * Removes links, and gives how many there were.
   *
   * @example
   * await db.Post.m2m(post, 'tags').remove(wax) // 1
   */
  remove(others: Other | readonly Other[] | Set): Outcome<When, number>
  /** Removes all links, and gives how many there were. */
  clear(): Outcome<When, number>
  has(other: Other): Outcome<When, boolean>
  count(): Outcome<When, number>
}

/** What changes with expressions in them must be. */
type CheckedChanges<G, M, Names, Given> = {
  readonly [Name in keyof Given]: Name extends Exclude<keyof Values<G, M>, KeyName<G, M>>
    ? Given[Name] extends AnyExpression
      ? CheckedExpression<Scope<G, M, Names>, Given[Name]> &
          Fitting<Scope<G, M, Names>, Given[Name], ValueAt<G, M, Name>>
      : Change<ValueAt<G, M, Name>>
    : Invalid<`${M & string} has no field '${Name & string}' that an update can change`>
}

type Rest<G, M, Match, Filled> = InsertValues<G, M, keyof Match | FilledIn<Filled, M>>
type Defaults<Remaining> = object extends Remaining ? [defaults?: Remaining] : [defaults: Remaining]
type OnlyFields<G, M, Match> = {
  [Name in keyof Match]: Name extends keyof Values<G, M>
    ? unknown
    : Invalid<`${M & string} has no field '${Name & string}'`>
}

/**
 * The methods of a query set that write. `Read` is a row as the set reads it, and `Stored` one with
 * no additions.
 */
export interface Writes<G, M, Read, Stored, When, Names = object, Filled = unknown> {
  /**
   * Inserts a row, atomically with any children and links, and gives it.
   *
   * @example
   * const post = await db.Post.insert({ title: 'Bees', authorId: 1, tags: [1, 2] })
   */
  insert(row: InsertOf<G, M, Filled>): Outcome<When, Stored>
  /**
   * Inserts any number of rows, all or none, and gives how many.
   *
   * @example
   * await db.Tag.insertMany([{ name: 'bees' }, { name: 'wax' }]) // 2
   */
  insertMany(rows: readonly NewValues<G, M, FilledIn<Filled, M>>[]): Outcome<When, number>
  /** `insert` as a function to keep and pass around. */
  inserter(): (row: InsertOf<G, M, Filled>) => Outcome<When, Stored>
  /**
   * Inserts a row, or updates the one that it conflicts with, in one step. It gives the row as it
   * then is.
   *
   * @example
   * await db.Item.upsert({ sku: 'a1', price: '9.50' }, { conflict: ['sku'] })
   */
  upsert(
    row: NewValues<G, M, FilledIn<Filled, M>>,
    options?: UpsertOptions<G, M>,
  ): Outcome<When, Read>
  /**
   * Upserts any number of rows, all or none. Of two that conflict, the later one wins.
   *
   * @example
   * await db.Tag.upsertMany(tags, { conflict: ['name'], update: { uses: add(1) } })
   */
  upsertMany(
    rows: readonly NewValues<G, M, FilledIn<Filled, M>>[],
    options?: UpsertOptions<G, M>,
  ): Outcome<When, void>
  /**
   * Finds the row with these values, or inserts it. They must cover a unique set, which makes it
   * safe in a race.
   *
   * @example
   * const { row, created } = await db.Tag.getOrCreate({ name: 'bees' })
   */
  getOrCreate<Match extends Partial<InsertValues<G, M>>>(
    match: Match & NoInfer<OnlyFields<G, M, Match>>,
    ...defaults: When extends 'plan'
      ? [Invalid<'Use upsert in a batch'>]
      : Defaults<NoInfer<Rest<G, M, Match, Filled>>>
  ): Promise<{ row: Stored; created: boolean }>
  /**
   * Changes the set's rows, and gives how many matched. Undefined values are skipped.
   *
   * @example
   * await db.Post.filter({ author: user }).update({ status: 'draft' }) // 2
   */
  update(changes: Changes<G, M>, options?: WriteOptions): Outcome<When, number>
  /**
   * The same with expressions, which all see a row as it was before.
   *
   * @example
   * await db.Line.allRows().update({ total: multiply(ref('price'), ref('quantity')) })
   */
  update<const C extends CheckedChanges<G, M, Names, C>>(
    changes: C,
    options?: WriteOptions,
  ): Outcome<When, number>
  /**
   * Deletes the set's rows, and gives how many matched. Rows that only followed by cascade are not
   * counted.
   *
   * @example
   * await db.Comment.filter({ score__lt: 0 }).delete() // 1
   */
  delete(options?: WriteOptions): Outcome<When, number>
  /**
   * Changes the set's row with this key, and gives it. With `fields`, only those change. If the set
   * has no such row it throws `NoRowError` (404).
   *
   * @example
   * await db.Post.filter({ author: user }).updateOne(id, { title: 'Honey' })
   */
  updateOne(
    key: Key<G, M>,
    changes: Changes<G, M>,
    fields?: readonly (keyof Changes<G, M>)[],
  ): Outcome<When, Read>
  /** The same with expressions. */
  updateOne<const C extends CheckedChanges<G, M, Names, C>>(
    key: Key<G, M>,
    changes: C,
    fields?: readonly (keyof Changes<G, M>)[],
  ): Outcome<When, Read>
  /**
   * Deletes the set's row with this key. If it has none it throws `NoRowError` (404).
   *
   * @example
   * await db.Post.filter({ author: user }).deleteOne(id)
   */
  deleteOne(key: Key<G, M>): Outcome<When, void>
  /**
   * The many-to-many links of one row, from either side.
   *
   * @example
   * await db.Post.m2m(post, 'tags').add(tag)
   */
  m2m<Name extends RelationsWhere<G, M, { kind: 'manyToMany' }>>(
    key: Key<G, M>,
    relation: Name,
  ): LinkManager<Key<G, EdgeAt<G, M, Name>['to']>, When, RowsOf<G, EdgeAt<G, M, Name>['to']>>
}
