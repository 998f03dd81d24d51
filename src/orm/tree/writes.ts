// The trees of inserts, updates and deletes.
import type { Column, Model } from '../schema/model.ts'
import type { Expression, Operation, Select, Slot, Test } from './nodes.ts'

/** A column's present value, combined with a number that has `scale` digits after the point. */
export interface ArithmeticNode {
  readonly node: 'arithmetic'
  readonly operation: Operation
  readonly slot: Slot
  readonly scale: number
}

/** A value that the database works out. The statement checks that its column can hold it. */
export interface ComputedNode {
  readonly node: 'computed'
  readonly value: Expression
  /** The choices of an enum column. */
  readonly choices: readonly Slot[]
}

export interface Assignment {
  readonly column: Column
  /** `incoming` is the value in the row that an upsert tried to insert. */
  readonly value: Slot | ArithmeticNode | ComputedNode | 'incoming'
}

/** An update, or with no `assignments` a delete. */
export interface Change {
  /** Selects the keys of the rows, and then the cells that computed values read. */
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
      /** The scope. An existing row that is outside it fails the insert, as a clash does. */
      readonly scope: readonly Test[]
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
  /** More columns that have one computed value in all the rows. */
  readonly computed: readonly { readonly column: Column; readonly value: ComputedNode }[]
  /** Makes the one row go in once for each row of this select, whose cells it can read. */
  readonly from: Select | undefined
  readonly onConflict: OnConflict | undefined
  /** The columns whose stored values the statement gives back. */
  readonly returned: readonly Column[]
}

/** A statement that changes nothing, and fails the batch unless a select's rows are as expected. */
export interface Guard {
  readonly rows: Select
  /** The model's columns that the cells of `rows` stand for in a check's test. */
  readonly columns: readonly Column[]
  /** They are tried in order. */
  readonly checks: readonly GuardCheck[]
}

export type GuardCheck = {
  /** Tells its failure from that of other checks. It has only ASCII letters, digits and `_`. */
  readonly label: string
} & (
  | { readonly eachPasses: Test }
  /** With `orIsNull`, any number of rows will do if that value is null. */
  | { readonly count: number; readonly orIsNull?: Expression }
)
