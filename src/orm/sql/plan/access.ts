// Lists the ways to find the rows of one table that pass some tests: by one of its indexes, or by
// first finding related rows. planner.ts chooses among them.
import { hasCompositeKey } from '../../schema/keys.ts'
import type { Column, Model } from '../../schema/model.ts'
import { containsTest, flatten, ownColumn, shorten } from '../../tree/inspect.ts'
import {
  columnNode,
  type Expression,
  type Join,
  none,
  type Order,
  type SomeNode,
  type Test,
} from '../../tree/nodes.ts'
import { breadth, type Constraint, constraintOf, isSelective } from './breadth.ts'

interface AccessBase {
  /** How many rows it is guessed to give. */
  readonly breadth: number
  /** The tests that it applies. */
  readonly tests: readonly Test[]
  /** Whether it gives the rows in the order that is wanted. */
  readonly sorted: boolean
}

export type Access = AccessBase &
  (
    | { readonly by: 'index'; readonly matched: readonly Column[] }
    /** `some` may be a to-one relation with all the tests that go through it. */
    | { readonly by: 'relation'; readonly some: SomeNode; readonly relatedBreadth: number }
    /** An `or` in which each branch has a way of its own, and some go through a relation. */
    | { readonly by: 'union'; readonly branches: readonly (readonly Test[])[] }
  )

/** Whether a test compares something with a value that may depend on the statement's own row. */
export function readsOwnRow(test: Test): boolean {
  return containsTest(
    test,
    (each) => 'right' in each && typeof each.right !== 'number' && each.right.node !== 'kept',
  )
}

/** Whether a test means the same in a subquery that cannot see the outer row. */
function standsAlone(test: Test): boolean {
  return !readsOwnRow(test) && !containsTest(test, ({ node }) => node === 'raw')
}

/** The access that gives the fewest rows. A tie goes to a sorted one, then to the earlier one. */
export function narrowest(accesses: readonly Access[]): Access | undefined {
  const isBetter = (a: Access, b: Access) => {
    if (a.breadth !== b.breadth) return a.breadth < b.breadth
    if (a.sorted !== b.sorted) return a.sorted
    return a.by === b.by && a.tests.length > b.tests.length
  }
  let best: Access | undefined
  for (const access of accesses) {
    if (!best || isBetter(access, best)) best = access
  }
  return best
}

/** How many rows must be read to find those that pass the tests. */
export function breadthOf(model: Model, tests: readonly Test[]): number {
  return narrowest(accessesTo(model, flatten(tests, 'and')))?.breadth ?? breadth.all
}

function constraintsOf(tests: readonly Test[]): Constraint[] {
  return tests.flatMap((test) => {
    const constraint = constraintOf(test)
    if (!constraint || test.node !== 'inSelect') return constraint ?? []
    const { model, where, goal } = test.select
    const listed = goal === 'all' ? Math.min(breadthOf(model, where), breadth.broad) : breadth.few
    return { ...constraint, breadth: Math.max(constraint.breadth, listed) }
  })
}

const isSingleValue = ({ kind }: Constraint) => kind === 'equal' || kind === 'null'

/** An index is searched by equality on its first columns, and by a range on the next one. */
function indexAccess(
  columns: readonly Column[],
  unique: boolean,
  constraints: readonly Constraint[],
): { breadth: number; tests: Test[]; matched: Column[] } {
  const used: Constraint[] = []
  const matched: Column[] = []
  const breadths = [breadth.all]
  for (const column of columns) {
    const own = constraints.filter((constraint) => constraint.column === column)
    if (!own.length) break
    used.push(...own)
    matched.push(column)
    const has = (kind: Constraint['kind']) => own.some((constraint) => constraint.kind === kind)
    if (has('above') && has('below')) breadths.push(breadth.range)
    if (!has('equal') && !has('null') && !has('list')) break
  }
  const isPinned = (column: Column) =>
    used.some((constraint) => constraint.column === column && constraint.kind === 'equal')
  if (unique && columns.every(isPinned)) breadths.push(breadth.one)
  return {
    breadth: used.reduce((least, each) => Math.min(least, each.breadth), Math.min(...breadths)),
    tests: used.flatMap(({ test }) => test ?? []),
    matched,
  }
}

/** The same expression, seen from the far end of its first join. */
function pastFirstHop(expression: Expression): { hop: Join; rest: Expression } | undefined {
  if ('of' in expression) {
    const inner = pastFirstHop(expression.of)
    return inner && { hop: inner.hop, rest: { ...expression, of: inner.rest } }
  }
  if (expression.node !== 'column') return undefined
  const { column, via } = shorten(expression)
  const [hop, ...rest] = via
  return hop && { hop, rest: columnNode(column, rest) }
}

/** A test that fails without a joined row, as a test on that row. */
function onJoinedRow(test: Test): { hop: Join; test: Test } | undefined {
  if (test.node === 'some') {
    const [hop, ...via] = test.via
    return hop && via.length ? { hop, test: { ...test, via } } : undefined
  }
  if (!('left' in test) || test.node === 'null') return undefined
  const split = pastFirstHop(test.left)
  return split && { hop: split.hop, test: { ...test, left: split.rest } as Test }
}

export function lastHop({ via }: Pick<SomeNode, 'via'>): Join {
  const hop = via.at(-1)
  if (!hop) throw new TypeError('A test on related rows has no hop.')
  return hop
}

/** All that a related row must pass: the tests that were asked for, and those of its scope. */
export function testsOnRelated(some: SomeNode): readonly Test[] {
  const { scope } = lastHop(some)
  return scope ? [...some.tests, ...scope] : some.tests
}

/** The column that a search for related rows gives values for. */
export function ownEnd(some: Pick<SomeNode, 'via'>): Expression {
  return columnNode(lastHop(some).from, some.via.slice(0, -1))
}

function relationAccess(model: Model, some: SomeNode, tests: readonly Test[]) {
  const hop = lastHop(some)
  const relatedBreadth = some.keys ? breadth.few : breadthOf(hop.to.model, testsOnRelated(some))
  let guess = relatedBreadth
  // Many rows can point at one related row.
  if (some.via.some(({ forward }) => forward)) guess = Math.max(guess, breadth.few)
  if (hop.forward && relatedBreadth === breadth.all) {
    // A scan of the table that is pointed at tests each of its rows once, and not once for each
    // row that points at it. Behind a link table, as with tags, that table is mostly small.
    const isLinkTable = hasCompositeKey(model)
    guess = isLinkTable && some.tests.some(isSelective) ? breadth.range : breadth.broad
  }
  return { by: 'relation', some, tests, relatedBreadth, breadth: guess } as const
}

/** One access for each to-many test, and one for all the tests behind each to-one relation. */
function relationAccesses(model: Model, tests: readonly Test[]) {
  const toMany: SomeNode[] = []
  const toOne = new Map<Join, { some: SomeNode; tests: Test[] }>()
  for (const test of tests.filter(standsAlone)) {
    if (test.node === 'some' && ownColumn(ownEnd(test))) {
      toMany.push(test)
      continue
    }
    const joined = onJoinedRow(test)
    if (!joined) continue
    const { hop } = joined
    const some: SomeNode = { node: 'some', path: hop.id, via: [hop], tests: [] }
    const group = toOne.get(hop) ?? { some, tests: [] }
    group.some.tests.push(joined.test)
    group.tests.push(test)
    toOne.set(hop, group)
  }
  return [
    ...[...toOne.values()].map((group) => relationAccess(model, group.some, group.tests)),
    ...toMany.map((some) => relationAccess(model, some, [some])),
  ]
}

/**
 * The required relation whose table has an index in this order, as for `orderBy('author__name')`.
 */
export function sortingRelation([first]: readonly Order[]): Join | undefined {
  if (first?.expression.node !== 'column') return undefined
  const { column, via } = shorten(first.expression)
  const [hop, further] = via
  if (!hop?.forward || hop.optional || further) return undefined
  return column.model.indexes.some(({ columns }) => columns[0] === column) ? hop : undefined
}

/** The most selects that D1 takes in one UNION. */
const maxUnionBranches = 5

/** An `or` can use indexes if every branch can. It gives as many rows as its widest branch. */
function orAccess(model: Model, test: Test): Access[] {
  if (test.node !== 'or' || !standsAlone(test)) return []
  const byIndex: Test[] = []
  const branches: Test[][] = []
  let widest = breadth.few
  for (const branch of flatten(test.tests, 'or')) {
    const tests = flatten([branch], 'and')
    const access = narrowest(accessesTo(model, tests))
    if (!access || access.breadth === breadth.all) return []
    widest = Math.max(widest, access.breadth)
    if (access.by === 'index') {
      byIndex.push(branch)
    } else {
      branches.push(tests)
    }
  }
  const base = { breadth: widest, tests: [test], sorted: false }
  // Every database can combine the indexes of one table by itself.
  if (!branches.length) return [{ ...base, by: 'index', matched: none }]
  if (byIndex.length) branches.push([{ node: 'or', tests: byIndex }])
  const fits = branches.length <= maxUnionBranches && !hasCompositeKey(model)
  // Finding a large share of the rows by an index, and then reading them, is worse than a scan.
  return fits && widest < breadth.broad ? [{ ...base, by: 'union', branches }] : []
}

/**
 * All the ways into a table for a flat list of tests that must all pass.
 * In a subquery, `tied` is the column that must equal a value of the outer row.
 */
export function accessesTo(
  model: Model,
  tests: readonly Test[],
  order: readonly Order[] = none,
  tied?: Column,
): Access[] {
  const constraints = constraintsOf(tests)
  if (tied) constraints.push({ column: tied, kind: 'equal', breadth: breadth.few })
  // A column with one value in all the rows has no effect on their order.
  const isFixed = (column: Column | undefined) =>
    constraints.some((constraint) => constraint.column === column && isSingleValue(constraint))
  const sortColumns = order.map(({ expression }) => ownColumn(expression))
  const varying = sortColumns.filter((column) => !isFixed(column))
  // The entries of an index are sorted by its columns, and then by the table's key.
  const sorts = (columns: readonly Column[]) =>
    !varying.length ||
    varying[0] === [...columns, ...model.primary].find((column) => !isFixed(column))

  const indexes = [{ columns: model.primary, unique: true }, ...model.indexes]
  const byIndex = indexes.map(({ columns, unique }): Access => {
    return { by: 'index', sorted: sorts(columns), ...indexAccess(columns, unique, constraints) }
  })
  const byRelation = relationAccesses(model, tests).map((access) => ({ ...access, sorted: false }))
  return [...byIndex, ...byRelation, ...tests.flatMap((test) => orAccess(model, test))]
}
