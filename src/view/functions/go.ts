// The functions that Go's templates have built in.
import { utf8 } from '../../base/bytes.ts'
import { replaceCharacters } from '../../base/long-text.ts'
import { refuse } from '../core/error.ts'
import { isTrusted, trusted } from '../core/trusted.ts'
import { entity, hex } from '../escape/html.ts'
import { percentEncode } from '../escape/url.ts'
import { Duration } from '../values/duration.ts'
import { unprintable } from '../values/format-value.ts'
import { isRecord, member } from '../values/members.ts'
import { print, printValue } from '../values/print.ts'
import { sprintf } from '../values/printf.ts'
import {
  isList,
  isNil,
  isNumeric,
  isPlain,
  isTrue,
  kindOf,
  order,
  sizeOf,
  unwrap,
} from '../values/values.ts'

function incomparable(a: unknown, b: unknown): never {
  return refuse(`Cannot compare ${kindOf(a)} with ${kindOf(b)}.`)
}

function compare(left: unknown, right: unknown): number {
  const a = unwrap(left)
  const b = unwrap(right)
  if (a instanceof Date && b instanceof Date) return a.getTime() - b.getTime()
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.NaN
  const alike = (isNumeric(a) && isNumeric(b)) || (typeof a === 'string' && typeof b === 'string')
  return alike ? order(a, b) : incomparable(a, b)
}

/** Whether a value is like a Go pointer, which equals only itself. */
function isClassInstance(value: unknown): boolean {
  const comparedByValue = [Map, Date, String, Duration].some((type) => value instanceof type)
  return isRecord(value) && !isPlain(value) && !comparedByValue
}

function equal(a: unknown, b: unknown): boolean {
  if (isNil(a) || isNil(b)) return isNil(a) && isNil(b)
  if (typeof a === typeof b && typeof a !== 'object') return a === b
  return isClassInstance(a) && isClassInstance(b) ? a === b : compare(a, b) === 0
}

/** Go measures, indexes and slices a string by its UTF-8 bytes. */
function bytesIfText(value: unknown): unknown {
  return typeof unwrap(value) === 'string' ? utf8(String(value)) : value
}

const isIndexed = (value: unknown): value is unknown[] | Uint8Array =>
  isList(value) && !(value instanceof Set)

function position(index: unknown, least: number, most: number): number {
  if (!isNumeric(index) || !Number.isInteger(Number(index))) {
    refuse(`An index must be an integer, not ${kindOf(index)}.`)
  }
  if (index < least || index > most) refuse(`The index ${index} is out of range.`)
  return Number(index)
}

function itemOf(collection: unknown, key: unknown): unknown {
  const items = bytesIfText(collection)
  if (isIndexed(items)) return items[position(key, 0, items.length - 1)]
  if (!isRecord(items) || items instanceof Promise) refuse(`Cannot index ${kindOf(items)}.`)
  if (isNil(key) && !(items instanceof Map)) refuse('A key cannot be nil.')
  return member(items, unwrap(key))
}

function slice(value: unknown, ...indexes: unknown[]): unknown {
  const items = bytesIfText(value)
  if (!isIndexed(items)) refuse(`Cannot slice ${kindOf(value)}.`)
  const isText = items !== value
  // On a list, Go takes a third index for the capacity. It is checked, and has no other effect.
  if (indexes.length > (isText ? 2 : 3)) refuse('slice has too many indexes.')
  const positions: number[] = []
  for (const index of indexes) positions.push(position(index, positions.at(-1) ?? 0, items.length))
  const [start, end] = positions
  const part = items.slice(start, end)
  if (!isText) return part
  const text = new TextDecoder('utf-8', { fatal: false, ignoreBOM: true }).decode(
    part as Uint8Array,
  )
  return isTrusted(value, 'html') ? trusted.html(text) : text
}

/** The text that `html`, `js` and `urlquery` escape. */
const joined = (values: unknown[]): string => print(...values.map((value) => value ?? '<no value>'))

function unicodeEscape(character: string): string {
  return character.replace(/./gs, (unit) => `\\u${hex(unit).toUpperCase().padStart(4, '0')}`)
}

function js(...values: unknown[]): string {
  const slashed = replaceCharacters(joined(values), /[\\'"]/g, '\\$&')
  const withoutMarkup = replaceCharacters(slashed, /[<>&=]/g, unicodeEscape)
  // Go leaves DEL as it is.
  return replaceCharacters(withoutMarkup, unprintable, (character) =>
    character === '\x7f' ? character : unicodeEscape(character),
  )
}

function urlquery(...values: unknown[]): string {
  const encoded = replaceCharacters(joined(values), /[^\w.~ -]+/g, (run) =>
    percentEncode(run).toUpperCase(),
  )
  return replaceCharacters(encoded, / /g, '+')
}

function printf(format: unknown, ...values: unknown[]): string {
  if (typeof unwrap(format) !== 'string') refuse('printf needs a format first.')
  return sprintf(String(format), values)
}

/** Go's functions that take a fixed number of arguments. */
export const goFixed = {
  not: (value: unknown) => !isTrue(value),
  ne: (a: unknown, b: unknown) => !equal(a, b),
  lt: (a: unknown, b: unknown) => compare(a, b) < 0,
  le: (a: unknown, b: unknown) => compare(a, b) <= 0,
  gt: (a: unknown, b: unknown) => compare(a, b) > 0,
  ge: (a: unknown, b: unknown) => compare(a, b) >= 0,
  len: (value: unknown) =>
    sizeOf(bytesIfText(value)) ?? refuse(`Cannot take the length of ${kindOf(value)}.`),
}

/** Go's functions that take any number of arguments after their named ones. */
export const goVariadic = {
  eq: (a: unknown, b: unknown, ...more: unknown[]) =>
    equal(a, b) || more.some((other) => equal(a, other)),
  index: (value: unknown, ...keys: unknown[]) =>
    keys.reduce(itemOf, value ?? refuse('Cannot index nil.')),
  slice,
  call: (callee: unknown, ...args: unknown[]): unknown =>
    typeof callee === 'function' ? callee(...args) : refuse(`Cannot call ${kindOf(callee)}.`),
  print,
  println: (...values: unknown[]) => `${values.map(printValue).join(' ')}\n`,
  printf,
  html: (...values: unknown[]) => replaceCharacters(joined(values), /[\0"&'<>]/g, entity),
  js,
  urlquery,
}
