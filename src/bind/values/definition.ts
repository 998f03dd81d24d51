import type { Direction, JsonSchema } from '../../base/standard-schema.ts'
import { after, fail, failed, inside, type Place } from '../core/issues.ts'
import { Field, type TypeOutline } from '../wire/field.ts'

export interface Rule {
  test(value: never): boolean
  readonly code: string
  readonly message: string
  /** The field of an object that a failure is put on. */
  readonly field?: string
}

/** What `min` and `max` mean for a type. */
export interface Scale {
  /** Negative, zero or positive, as the value is below, at or above the limit. */
  compare(value: never, limit: never): number
  explain(end: 'min' | 'max', limit: never): string
  /** What follows `min` or `max` in the JSON Schema keyword. */
  readonly keyword?: string
}

/** All that a type is. The readers of every source work from this plain data. */
export interface Definition extends TypeOutline {
  /** The value; undefined for input of the wrong kind; `failed` once it has noted a failure itself. */
  parse(input: unknown, place: Place): unknown
  /** The message for input of the wrong kind. */
  readonly expected: string
  readonly keywords?: JsonSchema
  /** The keywords that depend on inner types. */
  structure?(direction: Direction): JsonSchema
  /** The value as it is sent: declared fields only, under their names on the wire. */
  write?(value: never): unknown
  readonly rules?: readonly Rule[]
  readonly scale?: Scale
  readonly message?: string
  readonly name?: string
  readonly optional?: boolean
  readonly nullable?: boolean
  readonly fallback?: unknown
  /** Whether a form says false by leaving it out. */
  readonly absentMeansFalse?: boolean
  /** Whether `parse` also decides what null, blank and missing input mean, as another library's schema does. */
  readonly thirdParty?: boolean
}

export const requiredMessage = 'This field is required.'

function isBlank(definition: Definition, input: unknown): boolean {
  const { kind } = definition
  if (!(input instanceof Field)) {
    return kind === 'scalar' && typeof input === 'string' && !input.trim()
  }
  if (!input.isBlank(kind)) return false
  if (kind !== 'text' || (definition.nullable && !input.text)) return true
  // An optional control that was left empty is not a malformed email address.
  return !!definition.optional && !!definition.rules?.some((rule) => !rule.test('' as never))
}

function readMissing(definition: Definition, place: Place, inForm: boolean): unknown {
  const { fallback } = definition
  if (inForm && definition.absentMeansFalse) return checkRules(definition, false, place)
  if (typeof fallback === 'function') return fallback()
  // A copy, or one request's changes to a default list would show in the next.
  if (definition.optional) {
    return typeof fallback === 'object' ? structuredClone(fallback) : fallback
  }
  const usual = place.key === undefined ? 'The request has no content.' : requiredMessage
  const refuse = () => fail(place, 'REQUIRED', definition.message ?? usual)
  if (!inForm || !definition.names) return refuse()
  // A group of unticked boxes sends nothing at all.
  const trial = readValue(definition, new Field(), {
    ...place,
    run: { ...place.run, failures: [] },
  })
  return after(trial, (value) => (value === failed ? refuse() : value))
}

function checkRules(definition: Definition, value: unknown, place: Place): unknown {
  if (value === failed) return value
  if (value === undefined) {
    return fail(place, 'WRONG_TYPE', definition.message ?? definition.expected)
  }
  if (value === null || !definition.rules) return value
  let result: unknown = value
  for (const { test, code, message, field } of definition.rules) {
    if (test(value as never) === true) continue
    if (!field) return fail(place, code, message)
    result = fail(inside(place, field), code, message)
  }
  return result
}

/**
 * The value of an input, or `failed`, or a promise of either.
 * `inForm` says that the input is a form's control, and not a member of JSON text inside one.
 */
export function readValue(
  definition: Definition,
  input: unknown,
  place: Place,
  inForm = false,
): unknown {
  if (input instanceof Field && input.isNull) return readValue(definition, null, place)
  if (definition.thirdParty) {
    return definition.parse(inForm && input === undefined ? absent : input, place)
  }
  if (input === undefined) return readMissing(definition, place, inForm)
  if (input === null && definition.nullable) return null
  if (isBlank(definition, input)) {
    return definition.nullable ? null : readMissing(definition, place, inForm)
  }
  const value = definition.parse(input, place)
  if (
    value === undefined &&
    typeof input === 'string' &&
    /^(?:integer|number|boolean)$/.test(`${definition.keywords?.type}`)
  ) {
    return fail(
      place,
      'WRONG_TYPE',
      definition.message ?? `${definition.expected} Leave out the quotes.`,
    )
  }
  if (value instanceof Promise) {
    return value.then((settled) => checkRules(definition, settled, place))
  }
  return checkRules(definition, value, place)
}

/** What another library's schema is given for a control that a form left out. */
export const absent = /* @__PURE__ */ Symbol()

/** Builds a value from its parts once all are there, unless one has failed. */
export function assemble(parts: unknown[], build: (parts: unknown[]) => unknown): unknown {
  if (parts.some((part) => part instanceof Promise)) {
    return Promise.all(parts).then((all) => assemble(all, build))
  }
  return parts.includes(failed) ? failed : build(parts)
}

/** The scale of a type that is limited by how many of something it has. */
export function countScale(unit: string, count: (value: never) => number, keyword?: string): Scale {
  return {
    compare: (value, limit: number) => count(value) - limit,
    explain: (end, limit: number) =>
      `Use at ${end === 'min' ? 'least' : 'most'} ${limit} ${unit}${limit === 1 ? '' : 's'}.`,
    keyword,
  }
}
