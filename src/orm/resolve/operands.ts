// The operands of an expression: plain values, and the type that several of them have in common.
import { refuse } from '../errors.ts'
import { decimalText, exactDigits, hasLargeScale } from '../schema/decimals.ts'
import { isBigInteger, isNumeric, isText } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'
import type { CallNode, Expression } from '../tree/nodes.ts'
import type { Place } from './expressions.ts'
import { checkComparable } from './lookups.ts'

export function call(
  name: CallNode['function'],
  type: Subject,
  operands: readonly Expression[],
  nullable = operands.some((operand) => operand.nullable),
): CallNode {
  return { node: 'call', function: name, type, nullable, operands }
}

export function typeAt({ name, namespace }: Place, kind: Subject['kind']): Subject {
  return { kind, name, model: namespace.model }
}

/** The most digits after the point that MySQL has. */
const maxScale = 30

/** A decimal that SQLite holds exactly up to 15 digits, unless one of `from` is already rounded. */
export function decimalType(place: Place, scale: number, from: readonly Subject[] = []): Subject {
  const precision = from.some(hasLargeScale) ? 65 : exactDigits
  return { ...typeAt(place, 'decimal'), precision, scale: Math.min(scale, maxScale) }
}

/** A number as the text of a decimal, with no exponent and at most 15 digits. */
function decimalDigits(value: unknown): string {
  if (typeof value !== 'number' || !Number.isFinite(value)) return `${value}`
  return decimalText(value).replace(/\.?0*$/, '')
}

/** The type of a plain value. Beside a decimal, a fraction or text is a decimal too. */
function plainType(place: Place, value: unknown, beside: Subject | undefined): Subject {
  if (beside && !isNumeric(beside)) {
    return isText(beside) && !beside.stored ? typeAt(place, 'text') : beside
  }
  if (typeof value === 'bigint') return typeAt(place, 'int64')
  if (typeof value === 'boolean') return typeAt(place, 'bool')
  if (value instanceof Date) return typeAt(place, 'datetime')
  if (Number.isSafeInteger(value)) return typeAt(place, 'int')
  if (typeof value === 'number' && beside?.kind !== 'decimal') return typeAt(place, 'float')
  if (typeof value === 'string' && !beside) return typeAt(place, 'text')
  if (typeof value !== 'string' && typeof value !== 'number') {
    const fault = `A value in "${place.name}" is ${value === undefined ? 'undefined' : 'an object'}.`
    refuse(`${fault} Give text, a number, a boolean, a Date, a ref or an expression.`)
  }
  return decimalType(place, decimalDigits(value).split('.')[1]?.length ?? 0, beside && [beside])
}

/** A plain value as an expression. `beside` is the type of what it is combined with. */
export function plainValue(place: Place, value: unknown, beside?: Subject): Expression {
  const { context } = place
  const type = plainType(place, value, beside)
  const plain = type.kind === 'decimal' ? decimalDigits(value) : value
  return { node: 'value', type, nullable: false, slot: context.add(context.encode(type, plain)) }
}

/** The narrowest type that holds numbers of all these types. */
export function numericType(place: Place, types: readonly Subject[]): Subject {
  const has = (kind: Subject['kind']) => types.some((type) => type.kind === kind)
  if (has('float')) return typeAt(place, 'float')
  if (!has('decimal')) return typeAt(place, types.some(isBigInteger) ? 'int64' : 'int')
  return decimalType(place, Math.max(...types.map(({ scale = 0 }) => scale)), types)
}

/** The type of a value that can be any one of these. */
export function commonType(
  place: Place,
  [first, ...others]: readonly [Subject, ...Subject[]],
): Subject {
  for (const other of others) checkComparable(first, other)
  if (isNumeric(first)) return numericType(place, [first, ...others])
  if (isText(first) && (first.stored ?? 'char') === 'char') return typeAt(place, 'text')
  if (first.kind === 'json' || others.some(({ local }) => local !== first.local)) {
    refuse(
      `"${place.name}" cannot choose among JSON values, or between a local time and an instant.`,
    )
  }
  const { kind, stored, local, maxLength } = first
  return { ...typeAt(place, kind), stored, local, maxLength }
}

/** An expression in a form that every database takes to be of a wider type. */
export function widened(expression: Expression, type: Subject): Expression {
  if (type.kind === 'text') return call('text', type, [expression])
  // A bound 2.0 is no double on MySQL.
  const isDouble = expression.type.kind === 'float' && expression.node !== 'value'
  return type.kind === 'float' && !isDouble ? call('double', type, [expression]) : expression
}
