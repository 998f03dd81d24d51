// Lists, objects and untyped data, from whatever a format gave: a Field, or data of the kind that JSON holds.
import { HttpError } from '../../base/errors.ts'
import { parseBigInteger } from '../../base/scalars.ts'
import { fail, type failed, malformed, type Place } from '../core/issues.ts'
import { Field, type TypeOutline, type Value } from './field.ts'
import { ExactNumber, parseJson } from './json.ts'
import { percentText } from './urlencoded.ts'

export function isRecord(input: unknown): input is Record<string, unknown> {
  if (typeof input !== 'object' || input === null) return false
  const prototype = Object.getPrototypeOf(input)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** The data in a field's JSON text, or undefined if it has none. */
export function jsonIn(field: Field, place: Place): unknown {
  try {
    return parseJson(field.text ?? '', place.run.settings)
  } catch (error) {
    if (error instanceof HttpError && error.code === 'BODY_MALFORMED') return undefined
    throw error
  }
}

/** The keyed form of an input, or undefined if it has none. */
export function objectOf(
  input: unknown,
  place: Place,
): Field | Record<string, unknown> | undefined {
  if (input instanceof Field && (input.children || !input.text?.trim())) {
    return input.children || !(input.appended || input.values[0]?.file) ? input : undefined
  }
  const data = input instanceof Field ? jsonIn(input, place) : input
  return isRecord(data) ? data : undefined
}

/** An object's entries, less the one key that a later copy could turn into a prototype. */
export function entriesOf(object: Field | Record<string, unknown>): [string, unknown][] {
  const entries = object instanceof Field ? [...(object.children ?? [])] : Object.entries(object)
  return entries.filter(([key]) => key !== '__proto__')
}

/** The items that one value of a list's key stands for. */
function itemsIn(value: Value, { kind }: TypeOutline, place: Place): unknown[] {
  const field = new Field(value)
  const list = kind !== 'text' && /^\s*\[/.test(value.text) && jsonIn(field, place)
  if (Array.isArray(list)) return list
  const { source, run } = place
  if (kind === 'compound' || source === 'form' || source === 'body') return [field]
  const most = run.settings.maxListLength + 1
  const texts =
    kind === 'text' && typeof value.raw === 'string'
      ? value.raw.split(',', most).map((raw) => percentText(raw))
      : value.text.split(',', most)
  return texts.map((text) => new Field({ text: source === 'header' ? text.trim() : text }))
}

/** A list's items, each with the index that errors name it by. Undefined if the input is no list. */
export function listOf(
  input: unknown,
  item: TypeOutline,
  place: Place,
): [number, unknown][] | undefined | typeof failed {
  const { maxListLength } = place.run.settings
  const tooLong = (): typeof failed =>
    fail(place, 'TOO_BIG', `Give at most ${maxListLength} items.`)
  const items: [number, unknown][] = []
  let rest = input instanceof Field && input.asList ? input.asList(item) : input
  if (rest instanceof Field) {
    for (const [key, child] of rest.children ?? []) {
      if (!/^\d+$/.test(key)) return undefined
      items.push([Number(key), child])
    }
    items.sort(([a], [b]) => a - b)
    const unindexed: unknown[] = []
    for (const value of rest.values) {
      for (const inner of itemsIn(value, item, place)) {
        if (unindexed.push(inner) > maxListLength) return tooLong()
      }
    }
    rest = unindexed.concat(rest.appended ?? [])
  }
  if (!Array.isArray(rest)) return undefined
  let next = (items.at(-1)?.[0] ?? -1) + 1
  if (next + rest.length > maxListLength) return tooLong()
  for (const inner of rest) items.push([next++, inner])
  return items
}

/** An input as plain data, where no type says more. An integer too large for a number is a bigint. */
export function dataOf(input: unknown): unknown {
  if (input instanceof ExactNumber) {
    const number = Number(input.text)
    if (!Number.isFinite(number)) throw malformed('A number in the body is too large.')
    return Number.isSafeInteger(number) ? number : (parseBigInteger(input.text) ?? number)
  }
  if (Array.isArray(input)) return input.map(dataOf)
  if (input instanceof Field) {
    if (input.isNull) return null
    if (input.asData) return input.asData()
    if (!input.children) {
      const all = [
        ...input.values.map((value) => value.file ?? value.text),
        ...(input.appended ?? []).map(dataOf),
      ]
      return all.length === 1 && !input.appended ? all[0] : all
    }
  } else if (!isRecord(input)) return input
  return Object.fromEntries(entriesOf(input).map(([key, inner]) => [key, dataOf(inner)]))
}
