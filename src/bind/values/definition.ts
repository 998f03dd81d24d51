import { toJsonValue } from '../../base/json.ts'
import { type Direction, type JsonSchema, makeDefault } from '../../base/standard-schema.ts'
import type { Place } from '../core/issues.ts'
import type { TypeOutline } from '../wire/field.ts'

/** A check on a value that is already of the right type. */
export interface Rule {
  test(value: never): boolean
  readonly code: string
  readonly message: string
  /** The field of an object that a failure is put on. */
  readonly field?: string
  /** Set by `max`. On long text such a rule goes first, so that no pattern has to search it. */
  readonly isMaximum?: boolean
}

/** What `min` and `max` mean for a type. */
export interface Measure {
  /** Negative, zero or positive, as the value is below, at or above the limit. */
  compare(value: never, limit: never): number
  /** The message for a value that is past the limit. */
  explain(end: 'min' | 'max', limit: never): string
  /** The JSON Schema keywords for the two limits, if it has any. */
  readonly keywords?: { readonly min: string; readonly max: string }
}

/** A type as plain data. `t` types and third-party schemas both become one of these. */
export interface Definition extends TypeOutline {
  /**
   * Gives the value, or undefined for input of the wrong kind, or `failed` after calling `fail`
   * itself.
   */
  parse(input: unknown, place: Place): unknown
  /** The message for input of the wrong kind. */
  readonly expected: string
  /** Its JSON Schema. */
  readonly keywords?: JsonSchema
  /** The part of its JSON Schema that depends on inner types. */
  structure?(direction: Direction): JsonSchema
  /** The value as it is sent: declared fields only, under their names on the wire. */
  write?(value: never): unknown
  readonly rules?: readonly Rule[]
  readonly measure?: Measure
  /** The app's own message for a value that is missing or of the wrong kind. */
  readonly message?: string
  /** Its name on the wire, if that is not its key. */
  readonly name?: string
  readonly optional?: boolean
  readonly nullable?: boolean
  /** The default, or a function that makes it. */
  readonly fallback?: unknown
  /** A default that a form shows but binding does not fill in, because the model will. */
  readonly modelDefault?: unknown
  /** Whether a form that leaves it out means false, as with an unticked box. */
  readonly absentMeansFalse?: boolean
  /**
   * Whether `parse` also decides what null, blank and missing input mean, as a third-party schema
   * does.
   */
  readonly thirdParty?: boolean
}

export const requiredMessage = 'This field is required.'

/** The measure of a type that is limited by how many of something it has. */
export function countOf(
  unit: string,
  count: (value: never) => number,
  keywords?: Measure['keywords'],
): Measure {
  return {
    compare: (value, limit: number) => count(value) - limit,
    explain: (end, limit: number) =>
      `Use at ${end === 'min' ? 'least' : 'most'} ${limit} ${unit}${limit === 1 ? '' : 's'}.`,
    keywords,
  }
}

/** A value as a response sends it. */
export function writeValue({ write }: Definition, value: unknown): unknown {
  return write && value !== null && value !== undefined ? write(value as never) : value
}

export function jsonSchemaOf(definition: Definition, direction: Direction): JsonSchema {
  const { nullable, fallback, modelDefault } = definition
  const schema: JsonSchema = { ...definition.structure?.(direction), ...definition.keywords }
  if (nullable && schema.type) schema.type = [schema.type, 'null'].flat()
  if (nullable && schema.enum) schema.enum = [...schema.enum, null]
  const shownDefault = fallback === undefined ? modelDefault : fallback
  if (shownDefault !== undefined && typeof shownDefault !== 'function') {
    schema.default = toJsonValue(writeValue(definition, shownDefault))
  }
  if (fallback === undefined && typeof modelDefault === 'function') {
    schema[makeDefault] = () => toJsonValue(modelDefault())
  }
  return schema
}
