// The contract through which the ORM describes a model to binding, which may not import it.
import type { Schema } from './standard-schema.ts'

export type IntegerKind =
  'int' | 'int8' | 'int16' | 'int32' | 'int64' | 'uint8' | 'uint16' | 'uint32' | 'uint64'

/** What a stored value is. A foreign key has the kind of the key that it points at. */
export type ValueKind =
  | IntegerKind
  | 'string'
  | 'text'
  | 'bool'
  | 'float'
  | 'decimal'
  | 'date'
  | 'datetime'
  | 'json'
  | 'bytes'
  | 'enum'

/** How an existing column holds a time, where that is not skep's own way. */
export type TimeForm =
  'seconds' | 'milliseconds' | 'microseconds' | 'sqlite' | 'offset' | 'timestamp'

/** The text of a UUID, in either case. */
export const uuidPattern = /^[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$/

/** A time of day, with or without seconds and their fraction. */
export const timeOfDayPattern = /^(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6})?)?$/

/** One stored value of a model. */
export interface ValueShape {
  readonly kind: ValueKind
  readonly nullable: boolean
  /** Whether an insert may leave it out, because it is generated, has a default or is nullable. */
  readonly optional: boolean
  /** A value, or a function that gives one. */
  readonly default?: unknown
  /** For `string`: the most code points it holds. */
  readonly maxLength?: number
  /** For `decimal`: all digits, and those after the point. */
  readonly precision?: number
  readonly scale?: number
  /**
   * For `string`: that it is a UUID, padded text or a time of day. For `json`: that it is an array.
   * For `float`: that it has single precision. For `datetime`: the form that the column has.
   */
  readonly stored?: 'uuid' | 'char' | 'time' | 'array' | 'single' | TimeForm
  /** For an array: the type of its items. */
  readonly item?: ValueShape
  /** For `json`: what checks its values. */
  readonly schema?: Schema
  /** For `enum`. */
  readonly choices?: readonly string[]
  /** For `int` and the sized integers: the range that the column holds. */
  readonly range?: readonly [min: bigint, max: bigint]
}

/** A model's stored values by their name in a row (`userId` for the relation `user`). */
export interface ModelShape<Insert = Record<string, unknown>> {
  readonly name: string
  readonly values: Readonly<Record<string, ValueShape>>
  /** Carries the type of an insert's stored values. It is never set. */
  readonly '~insert'?: Insert
}
