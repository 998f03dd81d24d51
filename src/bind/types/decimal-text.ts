// Decimal numbers as digits, so that none is ever rounded.

export interface Decimal {
  readonly negative: boolean
  /** The digits before the point, without leading zeros. Empty for a number below 1. */
  readonly whole: string
  /** The digits after the point. Trailing zeros are kept. */
  readonly fraction: string
}

const decimalText = /^([+-]?)(\d{0,400})(?:\.(\d{0,400}))?(?:e([+-]?\d{1,3}))?$/i

/** Reads text such as `-12.50` or `1.5e3`. */
export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = decimalText.exec(text.trim()) ?? []
  const digits = whole + fraction
  if (digits === '') return undefined
  const negative = sign === '-' && /[1-9]/.test(digits)
  const point = whole.length + Number(exponent)
  if (point < 0) return { negative, whole: '', fraction: '0'.repeat(-point) + digits }
  return {
    negative,
    whole: digits.slice(0, point).padEnd(point, '0').replace(/^0+/, ''),
    fraction: digits.slice(point),
  }
}

/** The plain form: no exponent, plus sign or leading zeros. */
export function formatDecimal({ negative, whole, fraction }: Decimal): string {
  return `${negative ? '-' : ''}${whole || '0'}${fraction && `.${fraction}`}`
}

/** How many decimal places it has, not counting trailing zeros. */
export function significantPlaces({ fraction }: Decimal): number {
  let places = fraction.length
  while (fraction[places - 1] === '0') places--
  return places
}

/** Negative, zero or positive, as a value in plain form is below, at or above the limit. */
export function compareDecimals(value: string, limit: string | number): number {
  const bound = parseDecimal(`${limit}`)
  // A limit such as Infinity has no digits.
  if (!bound) return Number(value) - Number(limit)
  const [whole = '0', fraction = ''] = value.split('.')
  const places = Math.max(fraction.length, bound.fraction.length)
  const scaledValue = BigInt(whole + fraction.padEnd(places, '0'))
  const scaledBound = BigInt(
    formatDecimal({ ...bound, fraction: '' }) + bound.fraction.padEnd(places, '0'),
  )
  return Number(scaledValue - scaledBound)
}
