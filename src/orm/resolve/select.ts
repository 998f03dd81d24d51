// The centre of the resolving stage: turns a query, as the user gave it, into the tree of a select.
// Every name is looked up and every value is checked here, before anything is sent.
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import type { Backend } from '../tree/backend.ts'
import { childrenOf } from '../tree/inspect.ts'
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
import { fieldsOf, resolveConditions } from './conditions.ts'
import { ResolveContext } from './context.ts'
import { inList, nullTest } from './lookups.ts'
import { checkGrouped, resolveOrder } from './order.ts'
import { isGrouped, isSliced, type Owners, type Position, type Query } from './query.ts'
import { pathOutputs } from './shape.ts'

/** The context for resolving one statement. */
export function newContext(database: { dialect: Backend; zone: string }): ResolveContext {
  return new ResolveContext(database.dialect, database.zone, resolveSubquery)
}

/** The column that holds the key of each loaded row's owner. */
function ownerColumn({ relation: { hops, toLinks } }: Owners): ColumnNode {
  return columnNode(hops[0].to, toLinks && [toLinks])
}

function ownersTest(context: ResolveContext, owners: Owners): Test {
  const { relation, keys } = owners
  const left = ownerColumn(owners)
  if (!('query' in keys)) return inList(context, left, keys)
  const shape = flatShape([{ name: '', expression: columnNode(relation.hops[0].from, keys.via) }])
  return { node: 'inSelect', left, select: resolveSelect(context, keys.query, shape, false) }
}

function resolveWhere(context: ResolveContext, query: Query): readonly Test[] {
  // Rows are filtered before they are grouped, so a filter cannot name a group's annotations.
  const namespace = query.groups ? fieldsOf(query.model) : query
  const tests = resolveConditions(context, namespace, query.where)
  return query.owners ? [...tests, ownersTest(context, query.owners)] : tests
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
  const outputs = query.groups ? pathOutputs(context, query, query.groups) : shape.outputs
  const groups = outputs.map(({ expression }) => expression)
  for (const { node, type } of groups) {
    if (node !== 'column' || type.kind === 'json') {
      refuse(`"${type.name}" is JSON or an annotation, so it cannot be grouped or distinct.`)
    }
  }
  for (const { expression } of shape.outputs) checkGrouped(groups, expression)
  return groups
}

function checkHaving(groups: readonly Expression[], test: Test): void {
  if (test.node === 'some') {
    refuse(`having cannot follow the relation "${test.path}". Use filter for that.`)
  }
  for (const child of childrenOf(test)) checkHaving(groups, child)
  if ('left' in test) checkGrouped(groups, 'of' in test.left ? test.left.of : test.left)
}

function resolveHaving(
  context: ResolveContext,
  query: Query,
  groups: readonly Expression[] | undefined,
): readonly Test[] {
  const having = resolveConditions(context, query, query.having)
  if (having.length && !query.groups) {
    refuse('having needs groupBy(). To test an annotation of a row, use filter.')
  }
  for (const test of having) checkHaving(groups ?? none, test)
  return having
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

/** One that is not `outermost` keeps its order only if that decides which rows it has. */
export function resolveSelect(
  context: ResolveContext,
  query: Query,
  shape: Shape,
  outermost: boolean,
): Select {
  const { model, owners, position, lock, start } = query
  const where = resolveWhere(context, query)
  const groups = resolveGroups(context, query, shape)
  const having = resolveHaving(context, query, groups)
  const slice = resolveSlice(context, query)
  const needsOrder = outermost || (slice && !query.unordered)
  const order = needsOrder ? resolveOrder(context, query, groups) : none
  if (lock && groups) {
    refuse('forUpdate locks rows, so it cannot go with groups, distinct values or aggregates.')
  }
  if (start !== undefined && start !== 'self' && start !== 'related') {
    refuse("startFrom takes 'self' or 'related'.")
  }
  return {
    model,
    shape,
    owner: owners && ownerColumn(owners),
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
}

/** A query set as the value of `in`: its one selected field, or else its key. */
function resolveSubquery(context: ResolveContext, query: Query): Select {
  const paths = query.fields ?? query.groups ?? query.model.keyFields
  if (paths.length !== 1) {
    refuse(`A query set of ${query.model.name} that is the value of in must select one field.`)
  }
  return resolveSelect(context, query, flatShape(pathOutputs(context, query, paths)), false)
}
