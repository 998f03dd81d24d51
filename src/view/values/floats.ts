// Fractions as Go formats them. JavaScript's `toFixed` and `toPrecision` round ties differently.

/** A number that is not negative. 0.0125 has the digits `125` and the exponent -2. */
interface Digits {
  readonly digits: string
  /** The power of ten of the first digit. */
  readonly exponent: number
}

const zero: Digits = { digits: '0', exponent: 0 }

/** With no count of places, the fewest digits that identify the number. */
function digitsOf(size: number, places?: number): Digits {
  const text = size.toExponential(places)
  const mark = text.indexOf('e')
  return { digits: text.slice(0, mark).replace('.', ''), exponent: Number(text.slice(mark + 1)) }
}

/** Rounds to a count of digits, with ties to even. */
function round({ digits, exponent }: Digits, count: number): Digits {
  if (count < 0) return zero
  if (count >= digits.length) return { digits, exponent }
  const kept = BigInt(digits.slice(0, count))
  const rest = digits.slice(count)
  const isTie = /^50*$/.test(rest)
  const roundsUp = isTie ? kept % 2n === 1n : rest.charAt(0) >= '5'
  if (!roundsUp) return kept === 0n ? zero : { digits: `${kept}`, exponent }
  // Rounding 99 up gives one digit more.
  const raised = `${kept + 1n}`
  return { digits: raised, exponent: exponent + raised.length - count }
}

function fixed({ digits, exponent }: Digits, places: number): string {
  const point = Math.max(exponent, 0) + 1
  const leadingZeros = '0'.repeat(Math.max(-exponent, 0))
  const all = (leadingZeros + digits).padEnd(point + places, '0')
  const whole = all.slice(0, point)
  return places > 0 ? `${whole}.${all.slice(point, point + places)}` : whole
}

function scientific({ digits, exponent }: Digits, places: number): string {
  const power = `${Math.abs(exponent)}`.padStart(2, '0')
  return `${fixed({ digits, exponent: 0 }, places)}e${exponent < 0 ? '-' : '+'}${power}`
}

/** A finite number that is not negative, as Go's `%e`, `%f` or `%g` writes it. */
export function formatFloat(size: number, verb: string, precision?: number): string {
  const exact = digitsOf(size, 100)
  const places = precision ?? 6
  if (verb === 'e') return scientific(round(exact, places + 1), places)
  if (verb === 'f') return fixed(round(exact, exact.exponent + 1 + places), places)

  // For %g the precision counts significant digits, and trailing zeros are dropped.
  const significant = Math.max(places, 1)
  const rounded = precision === undefined ? digitsOf(size) : round(exact, significant)
  const { exponent } = rounded
  const digits = rounded.digits.replace(/0+$/, '') || '0'
  if (exponent < -4 || exponent >= significant) {
    return scientific({ digits, exponent }, digits.length - 1)
  }
  return fixed({ digits, exponent }, Math.max(digits.length - 1 - exponent, 0))
}

/** A number as Go prints a `float64`. */
export function printFloat(value: number): string {
  const size = Math.abs(value)
  if (size === Infinity) return value > 0 ? '+Inf' : '-Inf'
  if (size >= 1e6 || size < 1e-4) return (value < 0 ? '-' : '') + formatFloat(size, 'g')
  return `${value}`
}
