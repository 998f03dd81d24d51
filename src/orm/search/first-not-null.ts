import { chunk } from '../sql/contract/statement.ts'
import type { Expression } from '../tree/nodes.ts'

/** D1 takes 32 arguments in a call. */
const maxArguments = 30

/** A `coalesce` of at least one operand. It stays shallow, since SQLite limits nesting. */
export function firstNotNull(operands: readonly Expression[]): Expression {
  const [first, second] = operands
  if (!first) throw new RangeError('coalesce needs an operand.')
  if (!second) return first
  if (operands.length > maxArguments) {
    return firstNotNull(chunk(operands, maxArguments).map(firstNotNull))
  }
  const nullable = operands.every((operand) => operand.nullable)
  return { node: 'call', function: 'coalesce', type: first.type, nullable, operands }
}
