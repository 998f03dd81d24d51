// Copies of expressions and tests with their parts replaced. Neither looks into an aggregate, a
// subquery or the tests on related rows, whose parts are about other rows.
import type { Expression, SomeNode, Test } from './nodes.ts'

type Change = (expression: Expression) => Expression

/** The test with each expression in it changed, and each test on related rows too. */
export function mapTest(
  test: Test,
  change: Change,
  changeSome = (some: SomeNode): Test => some,
): Test {
  const inner = (child: Test) => mapTest(child, change, changeSome)
  if (test.node === 'some') return changeSome(test)
  if (test.node === 'not') return { ...test, test: inner(test.test) }
  if ('tests' in test) return { ...test, tests: test.tests.map(inner) }
  if (!('left' in test)) return test
  const left = change(test.left)
  if ('right' in test && typeof test.right !== 'number') {
    return { ...test, left, right: change(test.right) }
  }
  return { ...test, left } as Test
}

/** The expression with each of those directly inside it changed. */
export function mapOperands(
  expression: Expression,
  change: Change,
  changeSome?: (some: SomeNode) => Test,
): Expression {
  if ('of' in expression) return { ...expression, of: change(expression.of) }
  if (!('operands' in expression)) return expression
  const operands = expression.operands.map(change)
  if (expression.node === 'call') return { ...expression, operands }
  if (expression.node === 'when') {
    return { ...expression, operands, test: mapTest(expression.test, change, changeSome) }
  }
  const partition = expression.partition.map(change)
  const order = expression.order.map((term) => ({ ...term, expression: change(term.expression) }))
  return { ...expression, operands, partition, order }
}

/** Whether the expression, or any inside it, passes the check. */
export function containsExpression(
  expression: Expression,
  check: (expression: Expression) => boolean,
): boolean {
  let isFound = check(expression)
  mapOperands(expression, (inner) => {
    isFound ||= containsExpression(inner, check)
    return inner
  })
  return isFound
}
