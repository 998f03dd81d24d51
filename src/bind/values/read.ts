// The rules that all types share: what missing, blank and null input mean, and when rules are
// checked.
import { after, fail, failed, inside, isFull, type Place } from '../core/issues.ts'
import { Field } from '../wire/field.ts'
import { type Definition, type Rule, requiredMessage } from './definition.ts'

/** What a third-party schema's reader is given for a control that a form left out. */
export const absent = /* @__PURE__ */ Symbol()

/** Text longer than this is held to its `max` before any other rule runs. */
const longText = 1024

/** Whether the input counts as no value, though something was sent. */
function isBlank(definition: Definition, input: unknown): boolean {
  const { kind, nullable, optional, rules } = definition
  if (!(input instanceof Field)) {
    return kind === 'scalar' && typeof input === 'string' && input.trim() === ''
  }
  if (!input.isBlank(kind)) return false
  if (kind !== 'text') return true
  if (nullable && !input.text) return true
  // An optional control that was left empty is missing. It is not a malformed email address.
  if (!optional || !rules) return false
  return rules.some((rule) => !rule.test('' as never))
}

function failAsRequired(definition: Definition, place: Place): typeof failed {
  const usual = place.key === undefined ? 'The request has no content.' : requiredMessage
  return fail(place, 'REQUIRED', definition.message ?? usual)
}

function readMissing(definition: Definition, place: Place, inForm: boolean): unknown {
  const { fallback } = definition
  if (inForm && definition.absentMeansFalse) return checkRules(definition, false, place)
  if (typeof fallback === 'function') return fallback()
  if (definition.optional) {
    // A copy, or one request's changes to a default list would show in the next.
    return typeof fallback === 'object' ? structuredClone(fallback) : fallback
  }
  if (!inForm || !definition.names) return failAsRequired(definition, place)
  // An object of unticked boxes sends nothing at all, so see whether it can be read from nothing.
  const trialPlace = { ...place, run: { ...place.run, failures: [] } }
  return after(readValue(definition, new Field(), trialPlace), (value) =>
    value === failed ? failAsRequired(definition, place) : value,
  )
}

function inOrder(rules: readonly Rule[], value: unknown): readonly Rule[] {
  if (typeof value !== 'string' || value.length <= longText) return rules
  return [...rules.filter((rule) => rule.isMaximum), ...rules.filter((rule) => !rule.isMaximum)]
}

function checkRules(definition: Definition, value: unknown, place: Place): unknown {
  if (value === failed) return failed
  if (value === undefined) {
    return fail(place, 'WRONG_TYPE', definition.message ?? definition.expected)
  }
  if (value === null || !definition.rules) return value
  let result: unknown = value
  for (const { test, code, message, field } of inOrder(definition.rules, value)) {
    if (test(value as never) === true) continue
    if (!field) return fail(place, code, message)
    // A rule that blames one field does not stop the rules about other fields.
    result = fail(inside(place, field), code, message)
  }
  return result
}

/** Whether JSON writes this type without quotes. */
function isUnquoted({ keywords }: Definition): boolean {
  const type = keywords?.type
  return type === 'integer' || type === 'number' || type === 'boolean'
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
  if (isFull(place.run)) return failed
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
  if (value === undefined && typeof input === 'string' && isUnquoted(definition)) {
    const message = definition.message ?? `${definition.expected} Leave out the quotes.`
    return fail(place, 'WRONG_TYPE', message)
  }
  if (value instanceof Promise) {
    return value.then((settled) => checkRules(definition, settled, place))
  }
  return checkRules(definition, value, place)
}

/** Builds a value from the results of `readValue` once all are there, unless one has failed. */
export function assemble(parts: unknown[], build: (parts: unknown[]) => unknown): unknown {
  if (parts.some((part) => part instanceof Promise)) {
    return Promise.all(parts).then((settled) => assemble(settled, build))
  }
  return parts.includes(failed) ? failed : build(parts)
}

/** An object from keys and their values. A value that is undefined gets no key. */
export function zipObject<Value>(
  keys: readonly string[],
  values: readonly Value[],
): Record<string, Value> {
  const object: Record<string, Value> = {}
  keys.forEach((key, index) => {
    const value = values[index]
    if (value !== undefined) object[key] = value
  })
  return object
}
