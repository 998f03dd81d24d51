// Go's templates have no arithmetic, so most sites add functions of these names themselves.
import { parseBigInteger } from '../../base/scalars.ts'
import { refuse } from '../core/error.ts'
import { isNumeric, kindOf, unwrap } from '../values/values.ts'

type Numeric = number | bigint

/**
 * A whole number as a bigint, so that it stays exact. Text of digits counts, as it comes from a
 * query.
 */
function operandOf(given: unknown): Numeric {
  const value = unwrap(given)
  if (isNumeric(value)) return Number.isSafeInteger(value) ? BigInt(value) : value
  const parsed = typeof value === 'string' ? parseBigInteger(value) : undefined
  return parsed ?? refuse(`Expected a number, but found ${kindOf(given)}.`)
}

/** A function that works through its arguments from the left, with integers while all are whole. */
function operation(
  onIntegers: (a: bigint, b: bigint) => bigint,
  onFractions: (a: number, b: number) => number,
) {
  function apply(a: Numeric, b: Numeric): Numeric {
    if (typeof a === 'bigint' && typeof b === 'bigint') return onIntegers(a, b)
    return onFractions(Number(a), Number(b))
  }
  return (first: unknown, second: unknown, ...more: unknown[]): Numeric => {
    const result = [first, second, ...more].map(operandOf).reduce(apply)
    return Number.isSafeInteger(Number(result)) ? Number(result) : result
  }
}

function divisor<Value extends Numeric>(value: Value): Value {
  return Number(value) === 0 ? refuse('Cannot divide by zero.') : value
}

/** Negative, zero or positive. `Math.min` and `Math.max` take no bigints. */
const compare = (a: bigint, b: bigint): number => Number(a - b)

// biome-ignore format: a table
export const arithmetic = {
  add: operation((a, b) => a + b, (a, b) => a + b),
  sub: operation((a, b) => a - b, (a, b) => a - b),
  mul: operation((a, b) => a * b, (a, b) => a * b),
  div: operation((a, b) => a / divisor(b), (a, b) => a / divisor(b)),
  mod: operation((a, b) => a % divisor(b), (a, b) => a % divisor(b)),
  min: operation((a, b) => (compare(a, b) < 0 ? a : b), Math.min),
  max: operation((a, b) => (compare(a, b) > 0 ? a : b), Math.max),
}
