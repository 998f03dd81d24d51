/** Significant digits, and the power of ten of the first. */
type Decimal = [digits: string, exponent: number]

function decimal(size: number, fractionDigits?: number): Decimal {
  const [mantissa = '', exponent = 0] = size.toExponential(fractionDigits).split('e')
  return [mantissa.replace('.', ''), +exponent]
}

/** Rounds to a count of digits, with ties to even as in Go. `toFixed` would round them up. */
function round([digits, exponent]: Decimal, count: number): Decimal {
  if (count < 0) return ['0', 0]
  if (count >= digits.length) return [digits, exponent]
  const kept = BigInt(digits.slice(0, count))
  const rest = digits.slice(count)
  const up = /^50*$/.test(rest) ? kept % 2n === 1n : rest > '5'
  if (!up) return kept === 0n ? ['0', 0] : [`${kept}`, exponent]
  const raised = `${kept + 1n}`
  return [raised, exponent + raised.length - count]
}

function fixed([digits, exponent]: Decimal, places: number): string {
  const point = Math.max(exponent, 0) + 1
  const all = ('0'.repeat(Math.max(-exponent, 0)) + digits).padEnd(point + places, '0')
  return all.slice(0, point) + (places > 0 ? `.${all.slice(point, point + places)}` : '')
}

function scientific([digits, exponent]: Decimal, places: number): string {
  return `${fixed([digits, 0], places)}e${exponent < 0 ? '-' : '+'}${`${Math.abs(exponent)}`.padStart(2, '0')}`
}

/** A finite number that is not negative, as Go's `%e`, `%f` or `%g` writes it. */
export function formatFloat(size: number, verb: string, precision?: number): string {
  const exact = decimal(size, 100)
  const places = precision ?? 6
  if (verb === 'e') return scientific(round(exact, places + 1), places)
  if (verb === 'f') return fixed(round(exact, exact[1] + 1 + places), places)
  const [padded, exponent] = precision === undefined ? decimal(size) : round(exact, precision || 1)
  const digits = padded.replace(/0+$/, '') || '0'
  if (exponent < -4 || exponent >= (places || 1)) {
    return scientific([digits, exponent], digits.length - 1)
  }
  return fixed([digits, exponent], Math.max(digits.length - 1 - exponent, 0))
}

/** A number as Go prints a `float64`. */
export function printFloat(value: number): string {
  const size = Math.abs(value)
  if (size === Infinity) return value > 0 ? '+Inf' : '-Inf'
  return size >= 1e6 || size < 1e-4 ? (value < 0 ? '-' : '') + formatFloat(size, 'g') : `${value}`
}
