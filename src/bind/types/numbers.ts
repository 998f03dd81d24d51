import { parseBigInteger, parseNumber } from '../../base/scalars.ts'
import { fail } from '../core/issues.ts'
import type { Scale } from '../values/definition.ts'
import { Field } from '../wire/field.ts'
import { ExactNumber } from '../wire/json.ts'
import { Type } from './type.ts'

/** Decimal text in its plain form: no exponent, plus sign or leading zeros. Trailing zeros are kept. */
function plainDecimal(text: string): string | undefined {
  const [, sign, whole = '', fraction = '', exponent = 0] =
    /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?$/i.exec(text.trim()) ?? []
  if (!whole && !fraction) return undefined
  const point = whole.length + Number(exponent)
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0')
  const decimals = digits.slice(Math.max(0, point))
  const units = digits.slice(0, Math.max(0, point)).replace(/^0+/, '') || '0'
  return `${sign === '-' && /[1-9]/.test(digits) ? '-' : ''}${units}${decimals && `.${decimals}`}`
}

/** The digits of a number that came as one, and not as text. */
function digitsOf(input: unknown): string | undefined {
  if (input instanceof ExactNumber) return input.text
  return typeof input === 'number' || typeof input === 'bigint' ? `${input}` : undefined
}

function integerOf(input: unknown, quoted: boolean): number | bigint | undefined {
  if (typeof input === 'number') return Number.isSafeInteger(input) ? input + 0 : undefined
  const text = input instanceof Field ? input.text : quoted && typeof input === 'string' && input
  if (typeof text === 'string') {
    return /^\d{1,15}$/.test(text) ? Number(text) : parseBigInteger(text)
  }
  // In JSON, 1.0 and 1e3 are whole numbers.
  return parseBigInteger(plainDecimal(digitsOf(input) ?? '')?.replace(/\.0+$/, '') ?? '')
}

const explain = (end: 'min' | 'max', limit: unknown) =>
  `Enter ${limit} or ${end === 'min' ? 'more' : 'less'}.`
const order = (value: number | bigint, limit: number | bigint) =>
  Number(value > limit) - Number(value < limit)
const numberScale: Scale = { compare: order, explain, keyword: 'imum' }

/** An integer within a range. With bigint ends it gives a bigint, and is a string in JSON. */
export function integer<Output extends number | bigint, Input>(
  minimum: Output,
  maximum: Output,
): Type<Output, Input> {
  const wide = typeof minimum === 'bigint'
  const bounds =
    maximum === Number.MAX_SAFE_INTEGER && minimum === -maximum ? {} : { minimum, maximum }
  return new Type({
    kind: 'scalar',
    expected: 'Enter a whole number.',
    keywords: wide
      ? { type: 'string', format: 'int64', pattern: minimum < 0 ? '^-?[0-9]+$' : '^[0-9]+$' }
      : { type: 'integer', ...bounds },
    scale: numberScale,
    parse(input, place) {
      const value = integerOf(input, wide)
      if (value === undefined) return undefined
      if (value < minimum) return fail(place, 'TOO_SMALL', explain('min', minimum))
      if (value > maximum) return fail(place, 'TOO_BIG', explain('max', maximum))
      return wide ? BigInt(value) : Number(value)
    },
  })
}

/** A whole number that a JavaScript number holds exactly. */
export const int = (): Type<number, number> =>
  integer(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER)
/** A whole number from -128 to 127. */
export const int8 = (): Type<number, number> => integer<number, number>(-128, 127)
/** A whole number from -32,768 to 32,767. */
export const int16 = (): Type<number, number> => integer<number, number>(-32_768, 32_767)
/** A whole number from -2³¹ to 2³¹ - 1. */
export const int32 = (): Type<number, number> => integer(-(2 ** 31), 2 ** 31 - 1)
/** A bigint from -2⁶³ to 2⁶³ - 1. In JSON it is sent as a string, and read from a string or a number. */
export const int64 = (): Type<bigint, string> => integer(-(2n ** 63n), 2n ** 63n - 1n)
/** A whole number from 0 to 255. */
export const uint8 = (): Type<number, number> => integer<number, number>(0, 255)
/** A whole number from 0 to 65,535. */
export const uint16 = (): Type<number, number> => integer<number, number>(0, 65_535)
/** A whole number from 0 to 2³² - 1. */
export const uint32 = (): Type<number, number> => integer(0, 2 ** 32 - 1)
/** A bigint from 0 to 2⁶⁴ - 1. In JSON it is sent as a string, and read from a string or a number. */
export const uint64 = (): Type<bigint, string> => integer(0n, 2n ** 64n - 1n)

/** A finite number. */
export function float(): Type<number, number> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a number.',
    keywords: { type: 'number' },
    scale: numberScale,
    parse: (input) => parseNumber((input instanceof Field ? input.text : digitsOf(input)) ?? ''),
  })
}

function compareDecimals(value: string, limit: string | number): number {
  const [a = 0n, b = 0n] = [value, plainDecimal(`${limit}`) ?? ''].map((text) => {
    const [units, decimals = ''] = text.split('.')
    return BigInt(units + decimals.padEnd(1800, '0'))
  })
  return order(a, b)
}

/** An exact decimal number, as text such as `'19.90'`. `precision` limits all its digits, `scale` those after the point. */
export function decimal(
  precision = Infinity,
  scale = Number.isFinite(precision) ? 0 : Infinity,
): Type<string, string> {
  return new Type({
    kind: 'scalar',
    expected: 'Enter a number, such as 12.50.',
    keywords: { type: 'string', format: 'decimal' },
    scale: { compare: compareDecimals, explain, keyword: 'imum' },
    parse(input, place) {
      const text = input instanceof Field ? input.text : (digitsOf(input) ?? input)
      const value = typeof text === 'string' ? plainDecimal(text) : undefined
      const [, units = '', decimals = ''] =
        /([1-9]\d*)?0?(?:\.(\d*))?$/.exec(value?.replace('-', '') ?? '') ?? []
      if (/[1-9]/.test(decimals.slice(scale))) {
        return fail(place, 'TOO_PRECISE', `Use at most ${scale} decimal places.`)
      }
      if (units.length > precision - scale) {
        return fail(place, 'TOO_BIG', `Use at most ${precision - scale} digits before the point.`)
      }
      return value
    },
  })
}
