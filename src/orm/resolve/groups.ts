// What a grouped select can give: its groups' own values, and aggregates.
import { refuse } from '../errors.ts'
import { isConstant, sameValue } from '../tree/inspect.ts'
import type { Expression, SomeNode, Test } from '../tree/nodes.ts'
import { mapOperands, mapTest } from '../tree/rewrite.ts'
import { pathFault } from './paths.ts'

function refuseRelation({ path }: SomeNode): never {
  return refuse(`having cannot follow the relation "${path}". Use filter for that.`)
}

/**
 * The expression as a value of each group. One that can differ within a group is refused, which
 * only PostgreSQL would notice by itself.
 */
export function perGroup(
  groups: readonly Expression[],
  expression: Expression,
  untrusted = false,
): Expression {
  const { node, type, nullable, label } = expression
  if (groups.some((group) => sameValue(group, expression))) {
    // A database cannot tell that two expressions with bound values are the same one.
    if (node === 'column') return expression
    return { node: 'call', function: 'perGroup', type, nullable, label, operands: [expression] }
  }
  if ('of' in expression || 'operands' in expression) {
    return mapOperands(expression, (inner) => perGroup(groups, inner, untrusted), refuseRelation)
  }
  const isOnePerGroup =
    isConstant(expression) ||
    (expression.node === 'aggregate' && expression.grouped) ||
    (expression.node === 'subquery' && !expression.readsOuterRow)
  if (isOnePerGroup) return expression
  if (node === 'subquery') {
    refuse('A subquery with outer() is about a row, so annotate it before groupBy.')
  }
  return pathFault(untrusted, `"${type.name}" is not among the grouped or distinct fields.`)
}

export function testPerGroup(groups: readonly Expression[], test: Test): Test {
  return mapTest(test, (expression) => perGroup(groups, expression), refuseRelation)
}

export function checkGroupable({ node, type }: Expression): void {
  if (type.kind === 'json' && node !== 'json') {
    refuse(`"${type.name}" is JSON, so it cannot be grouped or distinct. Name a path into it.`)
  }
}
