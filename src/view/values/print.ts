import { formatDate } from './dates.ts'
import { printFloat } from './floats.ts'
import { entriesOf, hasOwnText, isList, isNil, printable, unwrap } from './values.ts'

/** A collection in Go's notation, with `leaf` writing whatever is not one. */
export function printNested(value: unknown, leaf: (value: unknown) => string): string {
  const inner = (item: unknown) => printNested(item, leaf)
  if (isList(value)) return `[${Array.from(value, inner).join(' ')}]`
  if (typeof printable(value) !== 'object' || !value || hasOwnText(value)) return leaf(value)
  const entries = entriesOf(value).filter(([, item]) => typeof item !== 'function')
  return `map[${entries.map((entry) => entry.map(inner).join(':')).join(' ')}]`
}

export function printScalar(value: unknown): string {
  if (isNil(value)) return '<nil>'
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return printFloat(value)
  return value instanceof Date
    ? formatDate(value, '2006-01-02 15:04:05.999 -0700 MST')
    : String(value)
}

/** A value as Go's `%v` prints it. */
export const printValue = (value: unknown) => printNested(value, printScalar)

/** What an action shows of a value before escaping: nothing for nil. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value
  return isNil(value) ? '' : printValue(value)
}

export const printOrNoValue = (value: unknown) => (isNil(value) ? '<no value>' : textOf(value))

/** Go's `print`, which puts a space between two operands when neither is a string. */
export function print(...values: unknown[]): string {
  const isText = (index: number) => typeof unwrap(values[index]) === 'string'
  return values
    .map((value, at) => (at === 0 || isText(at) || isText(at - 1) ? '' : ' ') + printValue(value))
    .join('')
}
