// JavaScript's values as Go's templates would see them: their truth, size, order and kind.
import { refuse } from '../core/error.ts'
import { Duration } from './duration.ts'

export const isNil = (value: unknown): value is null | undefined =>
  value === null || value === undefined

export const isNumeric = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint'

export const isList = (value: unknown): value is Iterable<unknown> =>
  Array.isArray(value) || value instanceof Set || value instanceof Uint8Array

export function isPlain(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Trusted text as its string, a duration as its nanoseconds, and anything else as it is. */
export function unwrap(value: unknown): unknown {
  if (value instanceof String) return String(value)
  return value instanceof Duration ? value.Nanoseconds() : value
}

/** `slice` by code points, without making a list of them. */
export function sliceCodePoints(text: string, start: number, count: number): string {
  const from = skipCodePoints(text, 0, start)
  return text.slice(from, skipCodePoints(text, from, count))
}

function skipCodePoints(text: string, from: number, count: number): number {
  let index = from
  for (let skipped = 0; skipped < count && index < text.length; skipped++) {
    index += (text.codePointAt(index) as number) > 0xffff ? 2 : 1
  }
  return index
}

/** Whether an object says how it is printed, as a Go value does with a `String` method. */
export function hasOwnText(value: object): boolean {
  return typeof value.toString === 'function' && value.toString !== Object.prototype.toString
}

/** Refuses what would print as source code or as `[object Promise]`. */
export function checkPrintable(value: unknown): unknown {
  if (value instanceof Promise) refuse('This value is a promise. Await it before rendering.')
  if (typeof value === 'function') refuse('This value is a function. Give it its arguments.')
  return value
}

/** A value's kind, for messages. */
export function kindOf(value: unknown): string {
  if (isNil(value)) return 'nil'
  if (value instanceof Promise) return 'a promise'
  if (isList(value)) return 'a list'
  const kind = typeof unwrap(value)
  return kind === 'object' ? 'an object' : `a ${kind}`
}

/** The number of items in a collection, or undefined for anything else. */
export function sizeOf(value: unknown): number | undefined {
  if (Array.isArray(value) || value instanceof Uint8Array) return value.length
  if (value instanceof Map || value instanceof Set) return value.size
  return isPlain(value) ? Object.keys(value).length : undefined
}

/** Go's truth: false, zero, nil and whatever is empty are false. */
export function isTrue(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value)
  if (value instanceof Promise) checkPrintable(value)
  if (value instanceof Duration) return value.Milliseconds() !== 0
  return value instanceof String ? value.length > 0 : sizeOf(value) !== 0
}

/** Orders numbers by size and text by code point, as Go does. */
export function order(a: unknown, b: unknown): number {
  if (isNumeric(a) && isNumeric(b)) {
    if (a < b) return -1
    return a > b ? 1 : 0
  }
  const left = String(a)
  const right = String(b)
  let at = 0
  while (at < left.length && left[at] === right[at]) at++
  return (left.codePointAt(at) ?? -1) - (right.codePointAt(at) ?? -1)
}

/** The entries of a Map or an object, in key order. */
export function entriesOf(value: object): [unknown, unknown][] {
  const entries = value instanceof Map ? [...value] : Object.entries(value)
  return entries.sort(([a], [b]) => order(a, b))
}
