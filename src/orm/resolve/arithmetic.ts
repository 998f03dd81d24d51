// `add`, `subtract`, `multiply` and `divide`.
import { refuse } from '../errors.ts'
import { isNumeric } from '../schema/model.ts'
import type { Expression, Operation } from '../tree/nodes.ts'
import { resolveExpression } from './conditions.ts'
import { Arithmetic, Computed, isExpression, type Marked, type Place } from './expressions.ts'
import { readAs } from './json-paths.ts'
import { call, decimalType, numericType, plainValue, typeAt, widened } from './operands.ts'

function resolveNumber(place: Place, given: unknown): Expression {
  const expression = resolveExpression({ ...place, expected: undefined }, given)
  if (expression.node === 'json') return readAs(expression, 'number')
  const { model, name, kind } = expression.type
  if (isNumeric(expression.type)) return expression
  return refuse(`${model.name}.${name} is of the kind ${kind}, so it takes no arithmetic.`)
}

function resolveArithmetic(
  place: Place,
  operation: Operation,
  given: readonly unknown[],
): Expression {
  const resolved = given.map((each) =>
    isExpression(each) ? resolveNumber(place, each) : undefined,
  )
  const beside = resolved.find(Boolean)?.type ?? typeAt(place, 'int')
  const operands = resolved.map((each, index) => each ?? plainValue(place, given[index], beside))
  const types = operands.map(({ type }) => type)
  for (const { kind } of types.filter((type) => !isNumeric(type))) {
    refuse(`"${place.name}" has a value of the kind ${kind}, which takes no arithmetic.`)
  }
  const isByValue = operation === '/' && !resolved[1]
  if (isByValue && Number(given[1]) === 0) refuse(`"${place.name}" cannot be divided by zero.`)
  let type = numericType(place, types)
  if (type.kind === 'decimal' && operation === '*') {
    const digits = types.reduce((sum, { scale = 0 }) => sum + scale, 0)
    type = decimalType(place, digits, types)
  }
  const node = call(
    operation,
    type,
    operands.map((operand) => widened(operand, type)),
  )
  // A division by a field that is zero gives null.
  return operation === '/' && !isByValue ? { ...node, nullable: true } : node
}

/** A number, a decimal as text, or something that the database works out. */
type Plain = number | bigint | string
type Operand = Plain | Marked<'ref'> | Computed

export interface ArithmeticForm<Sign = Operation, Left = unknown, Right = unknown> {
  arithmetic: Sign
  left: Left
  right: Right
}

interface Operator<Sign> {
  /** In an update: combines the field's present value with this one. */
  <Value extends Plain>(operand: Value): Arithmetic<Value>
  /** An expression. It is null if either operand is. */
  <const Left extends Operand, const Right extends Operand>(
    left: Left,
    right: Right,
  ): Computed<NoInfer<ArithmeticForm<Sign, Left, Right>>>
}

function operator<Sign extends Operation>(sign: Sign): Operator<Sign> {
  function combine(...operands: unknown[]) {
    // `[1, 2].map(add)` gives three arguments, and has always meant the form with one.
    if (operands.length !== 2) return new Arithmetic(sign, operands[0])
    return new Computed((place) => resolveArithmetic(place, sign, operands), operands)
  }
  return combine as Operator<Sign>
}

/**
 * Adds. With one argument it adds to a field in an update, and the database does the sum, so
 * parallel updates are all kept.
 *
 * @example
 * await db.Post.filter({ id }).update({ views: add(1) })
 * db.Order.annotate({ due: add(ref('price'), ref('postage')) })
 */
export const add = /* @__PURE__ */ operator('+')
/** Subtracts the second argument from the first, or in an update one argument from the field. */
export const subtract = /* @__PURE__ */ operator('-')
/**
 * Multiplies. A product of decimals has the digits of both. One that is written to a field is
 * rounded to its scale, halves away from zero.
 */
export const multiply = /* @__PURE__ */ operator('*')
/**
 * Divides. Integers are cut toward zero, and decimals are rounded to the larger of their scales. A
 * division by a field that is zero gives null.
 */
export const divide = /* @__PURE__ */ operator('/')
