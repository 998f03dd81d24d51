import type { Plan } from '../run/batch.ts'
import type { WriteOptions } from '../write/change.ts'
import type { EdgeAt, Invalid, Values } from './graph.ts'
import type {
  Changes,
  FieldName,
  InsertOf,
  InsertValues,
  Reference,
  RelationsWhere,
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

/** The links of one row. Each method takes keys or rows of the other side, one or a list. */
export interface LinkManager<Other = unknown, When = 'now'> {
  /** Adds the links that are missing. `values` fills the other fields of a through model. */
  add(others: Other | readonly Other[], values?: Record<string, unknown>): Outcome<When, void>
  /** Makes these the only links, atomically. Those that stay are not touched. */
  set(others: readonly Other[], values?: Record<string, unknown>): Outcome<When, void>
  /** Removes links, and gives how many there were. */
  remove(others: Other | readonly Other[]): Outcome<When, number>
  /** Removes all links, and gives how many there were. */
  clear(): Outcome<When, number>
  has(other: Other): Outcome<When, boolean>
  count(): Outcome<When, number>
}

type Rest<G, M, Match> = InsertValues<G, M, keyof Match>
type Defaults<Remaining> = object extends Remaining ? [defaults?: Remaining] : [defaults: Remaining]
type OnlyFields<G, M, Match> = {
  [Name in keyof Match]: Name extends keyof Values<G, M>
    ? unknown
    : Invalid<`${M & string} has no field '${Name & string}'`>
}

/** The methods of a query set that write. `Read` is a row as the set reads it, and `Stored` one with no additions. */
export interface Writes<G, M, Read, Stored, When> {
  /** Inserts a row, atomically with any children and links, and gives it. */
  insert(row: InsertOf<G, M>): Outcome<When, Stored>
  /** Inserts any number of rows, all or none, and gives how many. */
  insertMany(rows: readonly InsertValues<G, M>[]): Outcome<When, number>
  /** `insert` as a function to keep and pass around. */
  inserter(): (row: InsertOf<G, M>) => Outcome<When, Stored>
  /** Inserts a row, or updates the one that it conflicts with, in one step. It gives the row as it then is. */
  upsert(row: InsertValues<G, M>, options?: UpsertOptions<G, M>): Outcome<When, Read>
  /** The same for any number of rows, all or none. */
  upsertMany(
    rows: readonly InsertValues<G, M>[],
    options?: UpsertOptions<G, M>,
  ): Outcome<When, void>
  /** Finds the row with these values, which must cover a unique set, or inserts it. It is safe in a race. */
  getOrCreate<Match extends Partial<InsertValues<G, M>>>(
    match: Match & NoInfer<OnlyFields<G, M, Match>>,
    ...defaults: When extends 'plan'
      ? [Invalid<'Use upsert in a batch'>]
      : Defaults<NoInfer<Rest<G, M, Match>>>
  ): Promise<{ row: Stored; created: boolean }>
  /** Changes the set's rows, and gives how many matched. Undefined values are passed over. */
  update(changes: Changes<G, M>, options?: WriteOptions): Outcome<When, number>
  /** Deletes the set's rows, and gives how many there were, without those that followed by cascade. */
  delete(options?: WriteOptions): Outcome<When, number>
  /** Changes the set's row with this key, in `fields` alone if given, and gives it. With none it throws `NoRowError`. */
  updateOne(
    key: Reference<G, M>,
    changes: Changes<G, M>,
    fields?: readonly (keyof Changes<G, M>)[],
  ): Outcome<When, Read>
  /** Deletes the set's row with this key. With none it throws `NoRowError`. */
  deleteOne(key: Reference<G, M>): Outcome<When, void>
  /** The many-to-many links of one row, from either side. */
  m2m<Name extends RelationsWhere<G, M, { kind: 'manyToMany' }>>(
    key: Reference<G, M>,
    relation: Name,
  ): LinkManager<Reference<G, EdgeAt<G, M, Name>['to']>, When>
}
