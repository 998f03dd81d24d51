import { utf8 } from '../../base/bytes.ts'
import { refuse } from '../core/error.ts'
import { isTrusted, trusted } from '../core/trusted.ts'
import { entity, hex } from '../escape/html.ts'
import { percentEncode } from '../escape/url.ts'
import { isRecord, member } from '../values/members.ts'
import { print, printValue } from '../values/print.ts'
import { sprintf, unprintable } from '../values/printf.ts'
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
  const [a, b] = [unwrap(left), unwrap(right)]
  if (a instanceof Date && b instanceof Date) return +a - +b
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.NaN
  const alike = (isNumeric(a) && isNumeric(b)) || (typeof a === 'string' && typeof b === 'string')
  return alike ? order(a, b) : incomparable(a, b)
}

function equal(a: unknown, b: unknown): boolean {
  if (isNil(a) || isNil(b)) return isNil(a) && isNil(b)
  if (typeof a === typeof b && typeof a !== 'object') return a === b
  const byIdentity = (value: unknown) =>
    isRecord(value) &&
    !(isPlain(value) || value instanceof Map || value instanceof Date || value instanceof String)
  return byIdentity(a) && byIdentity(b) ? a === b : compare(a, b) === 0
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
  return index >= least && index <= most
    ? Number(index)
    : refuse(`The index ${index} is out of range.`)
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
  if (indexes.length > (items === value ? 3 : 2)) refuse('slice has too many indexes.')
  let least = 0
  const [start, end] = indexes.map((index) => (least = position(index, least, items.length)))
  if (items === value) return items.slice(start, end)
  const text = new TextDecoder('utf-8', { fatal: false, ignoreBOM: true }).decode(
    (items as Uint8Array).subarray(start, end),
  )
  return isTrusted(value, 'html') ? trusted.html(text) : text
}

const joined = (values: unknown[]) => print(...values.map((value) => value ?? '<no value>'))

const upperEscape = (text: string) =>
  text.replace(/./gs, (unit) => `\\u${hex(unit).toUpperCase().padStart(4, '0')}`)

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
  printf: (layout: unknown, ...values: unknown[]) =>
    typeof unwrap(layout) === 'string'
      ? sprintf(String(layout), values)
      : refuse('printf needs a format first.'),
  html: (...values: unknown[]) => joined(values).replace(/[\0"&'<>]/g, entity),
  js: (...values: unknown[]) =>
    joined(values)
      .replace(/[\\'"]/g, '\\$&')
      .replace(/[<>&=]/g, upperEscape)
      .replace(unprintable, (character) =>
        character === '\x7f' ? character : upperEscape(character),
      ),
  urlquery: (...values: unknown[]) =>
    joined(values)
      .replace(/[^\w.~ -]+/g, (text) => percentEncode(text).toUpperCase())
      .replaceAll(' ', '+'),
}
