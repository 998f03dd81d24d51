// The centre of the resolving stage: turns a query, as the user gave it, into the tree of a select.
// Every name is looked up and every value is checked here, before anything is sent.
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import {
  type ColumnNode,
  type Cursor,
  columnNode,
  type Expression,
  flatShape,
  type Goal,
  type IndexHint,
  none,
  type Order,
  type Select,
  type Shape,
  type Slice,
  type Test,
} from '../tree/nodes.ts'
import { mapOperands } from '../tree/rewrite.ts'
import { resolveConditions } from './conditions.ts'
import { ResolveContext, type Resolvers, type Target } from './context.ts'
import { checkGroupable, perGroup, testPerGroup } from './groups.ts'
import { joinOf } from './joins.ts'
import { inList, nullTest } from './lookups.ts'
import { resolveOrder, resolveTerm } from './order.ts'
import { groupShape, havingBeforeWindows, rowsOf } from './over-groups.ts'
import { isGrouped, isSliced, type Owners, type Position, type Query, ungrouped } from './query.ts'
import { resolveScope } from './scope-tests.ts'
import { pathOutputs } from './shape.ts'

const resolvers: Resolvers = { subquery: resolveSubquery, scope: resolveScope }

/** The context for resolving one statement. */
export function newContext(target: Target): ResolveContext {
  return new ResolveContext(target, resolvers)
}

/** The column that holds the key of each loaded row's owner. */
function ownerColumn(context: ResolveContext, { relation: { hops, toLinks } }: Owners): ColumnNode {
  return columnNode(hops[0].to, toLinks && [joinOf(context, toLinks)])
}

function ownersTest(context: ResolveContext, owners: Owners): Test {
  const { relation, keys } = owners
  const left = ownerColumn(context, owners)
  if (!('query' in keys)) return inList(context, left, keys)
  const via = keys.via.map((hop) => joinOf(context, hop))
  const shape = flatShape([{ name: '', expression: columnNode(relation.hops[0].from, via) }])
  return { node: 'inSelect', left, select: resolveSelect(context, keys.query, shape, false) }
}

/** The query's own conditions come first, one test for each. */
function resolveWhere(context: ResolveContext, query: Query): readonly Test[] {
  const asked = resolveConditions(context, ungrouped(query), query.where)
  const tests = query.owners ? [...asked, ownersTest(context, query.owners)] : asked
  const scope = query.skipsScope ? none : context.scopeOf(query.model)
  return scope.length ? [...tests, ...scope] : tests
}

function resolveGroups(
  context: ResolveContext,
  query: Query,
  shape: Shape,
): readonly Expression[] | undefined {
  if (!isGrouped(query)) return undefined
  if (query.groups && query.distinct) {
    refuse('Groups are distinct already, so leave distinct() out.')
  }
  const outputs = query.groups
    ? pathOutputs(context, ungrouped(query), query.groups)
    : shape.outputs
  const groups = outputs.map(({ expression }) => expression)
  groups.forEach(checkGroupable)
  return groups
}

function resolveHaving(
  context: ResolveContext,
  query: Query,
  groups: readonly Expression[],
): readonly Test[] {
  const having = resolveConditions(context, query, query.having)
  if (having.length && !query.groups) {
    refuse('having needs groupBy(). To test an annotation of a row, use filter.')
  }
  return having.map((test) => testPerGroup(groups, test))
}

/**
 * A window's value is found by a join with a select of its own, so that later filters do not change
 * it. Where there are none, the select itself has the right rows, and can work it out in one pass.
 */
function withWindowsInline(
  { where, position, owners, lock }: Query,
  expression: Expression,
): Expression {
  if (position || owners || lock) return expression
  const inline = (inner: Expression): Expression => {
    if (inner.node !== 'byKey') return mapOperands(inner, inline)
    const window = inner.filters === where.length && inner.select.shape.outputs.at(-1)
    return window ? window.expression : inner
  }
  return inline(expression)
}

function mapOutputs(shape: Shape, change: (expression: Expression) => Expression): Shape {
  const outputs = shape.outputs.map(({ name, expression }) => ({
    name,
    expression: change(expression),
  }))
  return { ...shape, outputs }
}

function resolveSlice(context: ResolveContext, query: Query): Slice | undefined {
  const { limit = -1, offset } = query
  if (!Number.isSafeInteger(limit) || limit < -1 || !Number.isSafeInteger(offset) || offset < 0) {
    refuse('A limit is a whole number, or -1 for all rows, and an offset is a whole number from 0.')
  }
  if (!isSliced(query)) return undefined
  return {
    limit: context.add(limit === -1 ? Number.MAX_SAFE_INTEGER : limit),
    offset: offset ? context.add(offset) : undefined,
  }
}

/** A limit above this is taken as a safety cap, and not as a wish for just the first rows. */
const fewRows = 1000

function goalOf({ goal, limit = -1, owners }: Query): Goal {
  if (goal) return goal
  return limit !== -1 && limit <= fewRows && !owners ? 'first' : 'all'
}

function resolveHint({ model, hint }: Query): IndexHint | undefined {
  if (!hint) return undefined
  if (!hint.names.length) refuse('An index hint needs the name of at least one index.')
  const { indexes } = model
  const names = hint.names.map((name) => {
    const found =
      indexes.find((index) => index.name === name) ??
      indexes.find(({ fields }) => fields[0] === name)
    if (found) return found.name
    const known = indexes.map((index) => index.name)
    return refuse(`${model.name} has no index "${name}".${didYouMean(`${name}`, known)}`)
  })
  return { kind: hint.kind, names: [...new Set(names)] }
}

function resolveCursor(context: ResolveContext, { after, stored }: Position): Cursor {
  return { after: after.map((value) => (value === null ? null : context.add(value))), stored }
}

/** Adds the test that keeps a cursor's read among the nulls of its first term, or out of them. */
function withNullTest(
  where: readonly Test[],
  [first]: readonly Order[],
  { firstIsNull }: Position,
): readonly Test[] {
  if (!first || firstIsNull === undefined) return where
  return [...where, nullTest(first.expression, firstIsNull)]
}

/**
 * SQL works windows out after HAVING. So a later `having`, and the bound of a cursor, go in a
 * select around the one that makes the groups.
 */
function aroundWindows(
  context: ResolveContext,
  query: Query,
  shape: Shape,
  before: number,
): Select {
  const { having, position } = query
  const groups = {
    ...query,
    having: having.slice(0, before),
    limit: undefined,
    offset: 0,
    position: undefined,
  }
  const from = resolveSelect(context, groups, groupShape(context, groups), false)
  const rows = rowsOf(from)
  const names = shape.outputs.map(({ name }) => name)
  const asked = query.order.flatMap((term) => resolveTerm(context, rows, term))
  const descending = asked.at(-1)?.descending ?? false
  const ties = pathOutputs(context, rows, query.groups ?? none)
  return {
    ...from,
    from,
    shape: flatShape(pathOutputs(context, rows, names)),
    where: resolveConditions(context, rows, having.slice(before)),
    groups: undefined,
    having: none,
    order: [...asked, ...ties.map(({ expression }) => ({ expression, descending }))],
    slice: resolveSlice(context, query),
    cursor: position && resolveCursor(context, position),
    hint: undefined,
  }
}

/** One that is not `outermost` keeps its order only if that decides which rows it has. */
export function resolveSelect(
  context: ResolveContext,
  query: Query,
  shape: Shape,
  outermost: boolean,
): Select {
  const { model, owners, position, lock, start } = query
  const before = query.groups && havingBeforeWindows(context, query)
  if (before !== undefined && (outermost || before < query.having.length)) {
    return aroundWindows(context, query, shape, before)
  }
  const where = resolveWhere(context, query)
  const groups = resolveGroups(context, query, shape)
  const having = resolveHaving(context, query, groups ?? none)
  const slice = resolveSlice(context, query)
  const needsOrder = outermost || (slice && !query.unordered)
  const order = needsOrder ? resolveOrder(context, query, groups) : none
  if (lock && groups) {
    refuse('forUpdate locks rows, so it cannot go with groups, distinct values or aggregates.')
  }
  if (start !== undefined && start !== 'self' && start !== 'related') {
    refuse("startFrom takes 'self' or 'related'.")
  }
  const select: Select = {
    model,
    shape,
    owner: owners && ownerColumn(context, owners),
    where: position ? withNullTest(where, order, position) : where,
    groups,
    having,
    order,
    slice,
    cursor: position && resolveCursor(context, position),
    lock,
    goal: goalOf(query),
    start,
    hint: resolveHint(query),
  }
  if (groups) return { ...select, shape: mapOutputs(shape, (each) => perGroup(groups, each)) }
  if (!query.annotations) return select
  const inline = (expression: Expression) => withWindowsInline(query, expression)
  return {
    ...select,
    shape: mapOutputs(shape, inline),
    order: order.map(({ expression, descending }) => ({
      expression: inline(expression),
      descending,
    })),
  }
}

/** A query set as the value of `in`: its one selected field, or else its key. */
function resolveSubquery(context: ResolveContext, query: Query): Select {
  const paths = query.fields ?? query.groups ?? query.model.keyFields
  if (paths.length !== 1) {
    refuse(`A query set of ${query.model.name} that is the value of in must select one field.`)
  }
  return resolveSelect(context, query, flatShape(pathOutputs(context, query, paths)), false)
}
