// SQLite stores a decimal as a double, which is exact to 15 digits.
import type { ValueType } from './model.ts'

export const exactDigits = 15

/** This scale still leaves nine exact digits before the point. */
const largestOrdinaryScale = 6

/**
 * Whether so many digits are declared after the point that ordinary values would not fit. Only a
 * value's own digits then count: 1234.5 has five, even in a `decimal(65, 30)`.
 */
export function hasLargeScale({ kind, precision = 0, scale = 0 }: ValueType): boolean {
  return kind === 'decimal' && precision > exactDigits && scale > largestOrdinaryScale
}

/** How many digits a decimal has from its first to its last that is not zero. */
export function significantDigits(text: string): number {
  return text.replace(/[-.]/g, '').replace(/^0+|0+$/g, '').length
}

/** The first 15 digits of a double, written out without an exponent. */
export function decimalText(value: number): string {
  const [mantissa = '', exponent] = Math.abs(value)
    .toExponential(exactDigits - 1)
    .split('e')
  const digits = mantissa.replace('.', '')
  const point = Number(exponent) + 1
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0'
  const fraction = point > 0 ? digits.slice(point) : '0'.repeat(-point) + digits
  return `${value < 0 ? '-' : ''}${whole}.${fraction}`
}
