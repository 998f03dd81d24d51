// Lists, objects and untyped data, from whatever a format gave: a Field, or data of the kind that
// JSON holds.
import { parseBigInteger } from '../../base/scalars.ts'
import { fail, type failed, malformed, type Place } from '../core/issues.ts'
import { checkedText } from './charset.ts'
import { Field, type TypeOutline, type Value } from './field.ts'
import { ExactNumber, parseEmbeddedJson } from './json.ts'
import { decodeFormText } from './percent.ts'

/** A list's item, with the index that errors name it by. */
type Item = [index: number, input: unknown]

export function isPlainObject(input: unknown): input is Record<string, unknown> {
  if (typeof input !== 'object' || input === null) return false
  const prototype = Object.getPrototypeOf(input)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** The data in a value's JSON text, or undefined if it has none. */
export function jsonIn(value: Value | undefined, place: Place): unknown {
  if (!value) return undefined
  return parseEmbeddedJson(value.readJson ? value.readJson() : checkedText(value), place.run)
}

/** An input as something with keys, or undefined if it is not an object. */
export function objectOf(
  input: unknown,
  place: Place,
): Field | Record<string, unknown> | undefined {
  if (!(input instanceof Field)) return isPlainObject(input) ? input : undefined
  if (input.children) return input
  const [value] = input.values
  if (value?.readJson || value?.text.trim()) {
    const data = jsonIn(value, place)
    return isPlainObject(data) ? data : undefined
  }
  // A blank field is an object with no keys.
  return input.appended || value?.file ? undefined : input
}

/** An object's entries, without `__proto__`, which a later copy could turn into a prototype. */
export function entriesOf(object: Field | Record<string, unknown>): [string, unknown][] {
  const entries = object instanceof Field ? [...(object.children ?? [])] : Object.entries(object)
  return entries.filter(([key]) => key !== '__proto__')
}

/**
 * Whether one value may be a whole list in JSON. For a list of strings, only a part marked as JSON
 * is.
 */
function mayBeJsonList(value: Value, item: TypeOutline): boolean {
  if (value.readJson) return !item.binary
  return item.kind !== 'text' && !value.garbled && /^\s*\[/.test(value.text)
}

/**
 * The items that one value of a list's key stands for: those of its JSON, those between its commas,
 * or itself.
 */
function itemsIn(value: Value, item: TypeOutline, place: Place): unknown[] {
  const json = mayBeJsonList(value, item) ? jsonIn(value, place) : undefined
  if (Array.isArray(json)) return json
  const { source, run } = place
  if (item.kind === 'compound' || source === 'form' || source === 'body') return [new Field(value)]
  const most = run.settings.maxListLength + 1
  // Strings are split before they are decoded, so that %2C stays inside an item.
  if (item.kind === 'text' && typeof value.raw === 'string') {
    return value.raw.split(',', most).map((raw) => new Field(decodeFormText(raw)))
  }
  return checkedText(value)
    .split(',', most)
    .map((text) => new Field({ text: source === 'header' ? text.trim() : text }))
}

/** The items written `k[0]`, `k[1]` and so on, in order. Undefined if any key is not an index. */
function indexedItems(field: Field): Item[] | undefined {
  const items: Item[] = []
  for (const [key, child] of field.children ?? []) {
    if (!/^\d+$/.test(key)) return undefined
    items.push([Number(key), child])
  }
  return items.sort(([a], [b]) => a - b)
}

/** The items written `k` and `k[]`. It stops early once there are too many. */
function unindexedItems(field: Field, item: TypeOutline, place: Place): unknown[] {
  const items: unknown[] = []
  for (const value of field.values) {
    for (const inner of itemsIn(value, item, place)) items.push(inner)
    if (items.length > place.run.settings.maxListLength) return items
  }
  return items.concat(field.appended ?? [])
}

/** A list's items. Those with no index come last. Undefined if the input is not a list. */
export function listOf(
  input: unknown,
  item: TypeOutline,
  place: Place,
): Item[] | undefined | typeof failed {
  const list = input instanceof Field && input.asList ? input.asList(item) : input
  const items = list instanceof Field ? indexedItems(list) : []
  if (!items) return undefined
  const rest = list instanceof Field ? unindexedItems(list, item, place) : list
  if (!Array.isArray(rest)) return undefined

  const { maxListLength } = place.run.settings
  const nextIndex = (items.at(-1)?.[0] ?? -1) + 1
  if (nextIndex + rest.length > maxListLength) {
    return fail(place, 'TOO_BIG', `Give at most ${maxListLength} items.`)
  }
  for (const [offset, inner] of rest.entries()) items.push([nextIndex + offset, inner])
  return items
}

function numberOf({ text }: ExactNumber): number | bigint {
  const number = Number(text)
  if (!Number.isFinite(number)) throw malformed('A number in the body is too large.')
  return Number.isSafeInteger(number) ? number : (parseBigInteger(text) ?? number)
}

function objectDataOf(object: Field | Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(entriesOf(object).map(([key, inner]) => [key, dataOf(inner)]))
}

function fieldDataOf(field: Field): unknown {
  if (field.isNull) return null
  if (field.asData) return field.asData()
  if (field.children) return objectDataOf(field)
  const values = field.values.map((value) => value.file ?? checkedText(value))
  if (field.appended) return [...values, ...field.appended.map(dataOf)]
  return values.length === 1 ? values[0] : values
}

/**
 * An input as plain data, for when no type says more. An integer too large for a number is a
 * bigint.
 */
export function dataOf(input: unknown): unknown {
  if (input instanceof ExactNumber) return numberOf(input)
  if (input instanceof Field) return fieldDataOf(input)
  if (Array.isArray(input)) return input.map(dataOf)
  return isPlainObject(input) ? objectDataOf(input) : input
}
