// Questions about a tree that several stages ask.
import type { Column } from '../schema/model.ts'
import type { Expression, Join, Test } from './nodes.ts'

/** The terms of a conjunction or a disjunction, without needless nesting. */
export function flatten(tests: readonly Test[], node: 'and' | 'or'): Test[] {
  return tests.flatMap((test) => {
    if (test.node !== 'and' && test.node !== 'or') return [test]
    const isRedundant = test.node === node || test.tests.length === 1
    return isRedundant ? flatten(test.tests, node) : [test]
  })
}

/** The tests directly inside a test. Those of a subquery are not among them. */
export function childrenOf(test: Test): readonly Test[] {
  if (test.node === 'not') return [test.test]
  return 'tests' in test ? test.tests : []
}

/** Whether the test, or any test inside it, passes the check. */
export function containsTest(test: Test, check: (test: Test) => boolean): boolean {
  return check(test) || childrenOf(test).some((child) => containsTest(child, check))
}

/** A column and the joins that lead to it. */
export interface Location {
  readonly column: Column
  readonly via: readonly Join[]
}

/**
 * The same value with fewer joins: a foreign key already holds the related row's key. It cannot
 * tell whether that row is inside a scope.
 */
export function shorten(location: Location): Location {
  const { column, via } = location
  const last = via.at(-1)
  if (!last?.forward || last.to !== column || last.scope) return location
  return shorten({ column: last.from, via: via.slice(0, -1) })
}

/** The column of the table itself that an expression reads, if it is nothing more than that. */
export function ownColumn(expression: Expression): Column | undefined {
  if (expression.node !== 'column') return undefined
  const { column, via } = shorten(expression)
  return via.length ? undefined : column
}

/** Whether an expression has one value for all the rows that its select reads. */
export function isConstant({ node }: Expression): boolean {
  return node === 'value' || node === 'kept' || node === 'outer'
}

/** Whether both expressions read the same column of the same row, or have the same label. */
export function sameValue(a: Expression, b: Expression): boolean {
  if (a.node !== 'column' || b.node !== 'column') {
    return a === b || (a.label !== undefined && a.label === b.label)
  }
  const left = shorten(a)
  const right = shorten(b)
  return (
    left.column === right.column &&
    left.via.length === right.via.length &&
    left.via.every((hop, index) => hop === right.via[index])
  )
}

/** True or false for a test that is the same for every row, such as `{}` or `not(or())`. */
export function constantValue(test: Test): boolean | undefined {
  if (test.node === 'not') {
    const inner = constantValue(test.test)
    return inner === undefined ? undefined : !inner
  }
  if (test.node !== 'and' && test.node !== 'or') return undefined
  // One true term decides an `or`, and one false term decides an `and`.
  const deciding = test.node === 'or'
  const values = test.tests.map(constantValue)
  if (values.includes(deciding)) return deciding
  return values.includes(undefined) ? undefined : !deciding
}

/** Members that lead out of a tree, into the schema or back to the query. */
const outward = /* @__PURE__ */ new Set(['model', 'type', 'label'])

/** Every object of a tree at any depth, those of subqueries and scopes too, with its columns. */
export function partsOf(tree: unknown): object[] {
  if (typeof tree !== 'object' || tree === null) return []
  const isColumn = 'column' in tree && typeof tree.column === 'string'
  if (isColumn) return [tree]
  const members = Object.entries(tree).filter(([name]) => !outward.has(name))
  return [tree, ...members.flatMap(([, member]) => partsOf(member))]
}

/** Whether a tree has a node of this kind anywhere. */
export function hasNode(tree: unknown, kind: (Expression | Test)['node']): boolean {
  return partsOf(tree).some((part) => 'node' in part && part.node === kind)
}
