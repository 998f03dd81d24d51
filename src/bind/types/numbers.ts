import { parseBigInteger, parseNumber } from '../../base/scalars.ts'
import { fail, type Place } from '../core/issues.ts'
import { checkLimit } from '../core/limits.ts'
import type { Measure } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { ExactNumber } from '../wire/json.ts'
import { compareDecimals, formatDecimal, parseDecimal, significantPlaces } from './decimal-text.ts'
import { Type } from './type.ts'

/** The digits of a number that came as one, and not as text. */
function digitsOf(input: unknown): string | undefined {
  if (input instanceof ExactNumber) return input.text
  return typeof input === 'number' || typeof input === 'bigint' ? `${input}` : undefined
}

function integerInText(text: string | undefined): number | bigint | undefined {
  if (text === undefined) return undefined
  // Most are short, and need no bigint.
  return /^\d{1,15}$/.test(text) ? Number(text) : parseBigInteger(text)
}

function integerOf(input: unknown, takesStrings: boolean): number | bigint | undefined {
  // Adding zero turns -0 into 0.
  if (typeof input === 'number') return Number.isSafeInteger(input) ? input + 0 : undefined
  if (input instanceof Field) return integerInText(input.text)
  if (typeof input === 'string') return takesStrings ? integerInText(input) : undefined
  // In JSON, 1.0 and 1e3 are whole numbers.
  const digits = digitsOf(input)
  const decimal = digits === undefined ? undefined : parseDecimal(digits)
  if (!decimal || significantPlaces(decimal) > 0) return undefined
  return parseBigInteger(formatDecimal({ ...decimal, fraction: '' }))
}

function explain(end: 'min' | 'max', limit: unknown): string {
  return `Enter ${limit} or ${end === 'min' ? 'more' : 'less'}.`
}

const numberMeasure: Measure = {
  compare(value: number | bigint, limit: number | bigint) {
    if (value < limit) return -1
    return value > limit ? 1 : 0
  },
  explain,
  keywords: { min: 'minimum', max: 'maximum' },
}

/** An integer within a range. With bigint ends it gives a bigint, and is a string in JSON. */
export function integer<Output extends number | bigint, Input>(
  minimum: Output,
  maximum: Output,
): Type<Output, Input> {
  const isBig = typeof minimum === 'bigint'
  const isAnySafeInteger = maximum === Number.MAX_SAFE_INTEGER && minimum === -maximum
  const bounds = isAnySafeInteger ? {} : { minimum, maximum }
  return new Type({
    kind: 'scalar',
    expected: 'Enter a whole number.',
    keywords: isBig
      ? { type: 'string', format: 'int64', pattern: minimum < 0 ? '^-?[0-9]+$' : '^[0-9]+$' }
      : { type: 'integer', ...bounds },
    measure: numberMeasure,
    parse(input, place) {
      const value = integerOf(input, isBig)
      if (value === undefined) return undefined
      if (value < minimum) return fail(place, 'TOO_SMALL', explain('min', minimum))
      if (value > maximum) return fail(place, 'TOO_BIG', explain('max', maximum))
      return isBig ? BigInt(value) : Number(value)
    },
  })
}

/**
 * A whole number that a JavaScript number holds exactly.
 *
 * @example
 * t.object({ page: t.int().min(1).default(1) })
 */
export const int = (): Type<number, number> =>
  integer(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)
/** A whole number from -128 to 127. */
export const int8 = (): Type<number, number> => integer<number, number>(-128, 127)
/** A whole number from -32,768 to 32,767. */
export const int16 = (): Type<number, number> => integer<number, number>(-32_768, 32_767)
/** A whole number from -2³¹ to 2³¹ - 1. */
export const int32 = (): Type<number, number> => integer(-(2 ** 31), 2 ** 31 - 1)
/**
 * A bigint from -2⁶³ to 2⁶³ - 1. In JSON it is sent as a string, and read from a string or a
 * number.
 */
export const int64 = (): Type<bigint, string> => integer(-(2n ** 63n), 2n ** 63n - 1n)
/** A whole number from 0 to 255. */
export const uint8 = (): Type<number, number> => integer<number, number>(0, 255)
/** A whole number from 0 to 65,535. */
export const uint16 = (): Type<number, number> => integer<number, number>(0, 65_535)
/** A whole number from 0 to 2³² - 1. */
export const uint32 = (): Type<number, number> => integer(0, 2 ** 32 - 1)
/**
 * A bigint from 0 to 2⁶⁴ - 1. In JSON it is sent as a string, and read from a string or a number.
 */
export const uint64 = (): Type<bigint, string> => integer(0n, 2n ** 64n - 1n)

/**
 * A finite number.
 *
 * @example
 * t.float().min(0).max(1)
 */
export function float(): Type<number, number> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a number.',
    keywords: { type: 'number' },
    measure: numberMeasure,
    parse(input) {
      const text = input instanceof Field ? input.text : digitsOf(input)
      return text === undefined ? undefined : parseNumber(text)
    },
  })
}

/** A few characters such as `1e999` stand for many digits, so a request may only expand so many. */
function countExpansion(digits: number, { run }: Place): void {
  run.expandedDigits += Math.max(digits, 0)
  checkLimit(run.expandedDigits, run.settings, 'maxMemory')
}

/**
 * An exact decimal number, as text such as `'19.90'`. `precision` limits all its digits, `scale`
 * those after the point.
 *
 * @example
 * t.decimal(10, 2).min('0.01') // up to 99999999.99
 */
export function decimal(
  precision = Infinity,
  scale = Number.isFinite(precision) ? 0 : Infinity,
): Type<string, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a number, such as 12.50.',
    keywords: { type: 'string', format: 'decimal' },
    measure: { ...numberMeasure, compare: compareDecimals },
    parse(input, place) {
      const text = input instanceof Field ? input.text : (digitsOf(input) ?? input)
      if (typeof text !== 'string') return undefined
      const decimal = parseDecimal(text)
      if (!decimal) return undefined
      if (significantPlaces(decimal) > scale) {
        return fail(place, 'TOO_PRECISE', `Use at most ${scale} decimal places.`)
      }
      if (decimal.whole.length > precision - scale) {
        return fail(place, 'TOO_BIG', `Use at most ${precision - scale} digits before the point.`)
      }
      const value = formatDecimal(decimal)
      countExpansion(value.length - text.length, place)
      return value
    },
  })
}
