// The trees of inserts, updates and deletes.
import type { Column, Model } from '../schema/model.ts'
import type { Select, Slot } from './nodes.ts'

export type Operation = '+' | '-' | '*' | '/'

/** A column's present value, combined with a number that has `scale` digits after the point. */
export interface ArithmeticNode {
  readonly node: 'arithmetic'
  readonly operation: Operation
  readonly slot: Slot
  readonly scale: number
}

export interface Assignment {
  readonly column: Column
  /** `incoming` is the value in the row that an upsert tried to insert. */
  readonly value: Slot | ArithmeticNode | 'incoming'
}

/** An update, or with no `assignments` a delete. */
export interface Change {
  /** Selects the keys of the rows. */
  readonly rows: Select
  readonly assignments: readonly Assignment[] | undefined
}

/** The automatic key that a row of `model` got earlier in the batch. */
export interface NewKey {
  readonly model: Model
  /** How many more rows have gone into that table since. */
  readonly insertedSince: number
}

/** What an insert does with a row that clashes with an existing one. */
export type OnConflict =
  | {
      readonly action: 'update'
      /** The columns of the unique set. */
      readonly columns: readonly Column[]
      readonly assignments: readonly Assignment[]
      /** Whether the existing row is locked even with no assignments, because it is read next. */
      readonly lock: boolean
    }
  /** It fails as a plain insert would, but leaves the existing row locked for this transaction. */
  | { readonly action: 'lockAndFail' }

export interface Insert {
  readonly model: Model
  readonly columns: readonly Column[]
  /** A slot for each value of each row, or one slot that holds them all as a packed list. */
  readonly rows: readonly (readonly Slot[])[] | Slot
  /** A foreign key that is the same in all the rows. */
  readonly parent: { readonly column: Column; readonly key: Slot | NewKey } | undefined
  readonly onConflict: OnConflict | undefined
  /** The columns whose stored values the statement gives back. */
  readonly returned: readonly Column[]
}
