import { defaultLayout, formatDate } from './dates.ts'
import { printFloat } from './floats.ts'
import { checkPrintable, entriesOf, hasOwnText, isList, isNil, unwrap } from './values.ts'

/** A collection in Go's notation, with `leaf` writing whatever is not one. */
export function printNested(value: unknown, leaf: (value: unknown) => string): string {
  const inner = (item: unknown) => printNested(item, leaf)
  if (isList(value)) return `[${Array.from(value, inner).join(' ')}]`
  if (typeof checkPrintable(value) !== 'object' || !value || hasOwnText(value)) return leaf(value)
  const entries = entriesOf(value).filter(([, item]) => typeof item !== 'function')
  return `map[${entries.map((entry) => entry.map(inner).join(':')).join(' ')}]`
}

export function printScalar(value: unknown): string {
  if (isNil(value)) return '<nil>'
  if (typeof value === 'number' && !Number.isSafeInteger(value)) return printFloat(value)
  return value instanceof Date ? formatDate(value, defaultLayout) : String(value)
}

/** A value as Go's `%v` prints it. */
export const printValue = (value: unknown) => printNested(value, printScalar)

/** What an action shows of a value before escaping: nothing for nil. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value
  return isNil(value) ? '' : printValue(value)
}

/** What an action shows of a value in a plain-text template. */
export const printOrNoValue = (value: unknown) => (isNil(value) ? '<no value>' : textOf(value))

/** Go's `print`, which puts a space between two operands when neither is a string. */
export function print(...values: unknown[]): string {
  const isText = (index: number) => typeof unwrap(values[index]) === 'string'
  const pieces = values.map((value, index) => {
    const isSpaced = index > 0 && !isText(index) && !isText(index - 1)
    return (isSpaced ? ' ' : '') + printValue(value)
  })
  return pieces.join('')
}
