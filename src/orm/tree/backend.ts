import type { Fold } from '../schema/case-folding.ts'
import type { ValueType } from '../schema/model.ts'
import type { Plain, SqlValue, Subject } from '../schema/values.ts'
import type { ZoneOffsets } from '../schema/zone-offsets.ts'

/** Sends a list as one value, or a few. A database without this gets a value for each item. */
export interface ListPacking {
  takes(type: ValueType): boolean
  pack(items: readonly unknown[]): string[]
}

/**
 * What must be known of a database to build a tree for it: its limits, and the form in which it
 * takes values. It holds no SQL. Each dialect is one.
 */
export interface Backend {
  /** The most columns in a result. */
  readonly maxColumns: number
  /** The most values in a statement. */
  readonly maxValues: number
  /** The most letters that one case-insensitive lookup can have replaced. */
  readonly maxFolds: number
  readonly lists?: ListPacking
  /** Whether raw SQL can be given a packed list in place of one with more than `maxValues`. */
  readonly packsRawLists: boolean
  /** A checked value, as it is sent. */
  encode(subject: Subject, value: Plain): SqlValue
  /** The values that tell the database to apply these folds. */
  foldValues(folds: readonly Fold[]): string[]
  /** The values that tell the database a zone's offsets. There is at least one change. */
  zoneValues(zone: ZoneOffsets): SqlValue[]
  /** The values for one key of a JSON path. There are two if it can also be an array's index. */
  jsonStep(key: string, canBeIndex: boolean): string[]
}
