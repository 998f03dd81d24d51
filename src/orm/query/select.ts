import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import type { Binder } from './binder.ts'
import { resolveAll } from './conditions.ts'
import { among } from './lookups.ts'
import { afterTest, checkGrouped, resolveOrder } from './order.ts'
import { columnNode } from './paths.ts'
import { isSliced, none, type Owners, type Query } from './query.ts'
import { flatShape, pathOutputs } from './shape.ts'
import type { Expression, Select, Shape, Test } from './tree.ts'

/** The key of the row that each loaded row belongs to. */
function ownerNode({ relation: { hops, toLinks } }: Owners): Expression {
  return columnNode(hops[0].to, toLinks && [toLinks])
}

function ownersTest(binder: Binder, left: Expression, { relation, keys }: Owners): Test {
  binder.key += `of ${relation.inverse}`
  if (!('query' in keys)) return among(binder, left, keys)
  const { query, via } = keys
  binder.key += via.map(({ from, to }) => `${from.name}>${to.model.name}.${to.name}`).join()
  const shape = flatShape([{ name: '', expression: columnNode(relation.hops[0].from, via) }])
  return { node: 'inSelect', left, select: resolveSelect(binder, query, shape, false) }
}

function resolveGroups(
  binder: Binder,
  query: Query,
  shape: Shape,
): readonly Expression[] | undefined {
  // Whole rows differ in their keys, so they are distinct already.
  if (!query.groups && !(query.distinct && query.fields)) return undefined
  if (query.groups && query.distinct) {
    refuse('Groups are distinct already, so leave distinct() out.')
  }
  binder.key += 'group '
  const groups = (query.groups ? pathOutputs(binder, query, query.groups) : shape.outputs).map(
    (output) => output.expression,
  )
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
    refuse(`having cannot follow the relation "${test.id}". Use filter for that.`)
  }
  if ('tests' in test) for (const inner of test.tests) checkHaving(groups, inner)
  if ('test' in test) checkHaving(groups, test.test)
  if ('left' in test) checkGrouped(groups, 'of' in test.left ? test.left.of : test.left)
}

function resolveWindow(
  binder: Binder,
  query: Query,
  per: Expression | undefined,
): Select['window'] {
  const { limit = -1, offset } = query
  if (!Number.isSafeInteger(limit) || limit < -1 || !Number.isSafeInteger(offset) || offset < 0) {
    refuse('A limit is a whole number, or -1 for all rows, and an offset is a whole number from 0.')
  }
  if (!isSliced(query)) return undefined
  binder.key += offset ? 'slice' : 'top'
  const most = limit < 0 ? Number.MAX_SAFE_INTEGER : limit
  return { limit: binder.add(most), offset: offset ? binder.add(offset) : undefined, per }
}

function resolveHint({ dialect }: Binder, { model, index }: Query): string {
  if (!index) return ''
  const [kind, name] = index
  const names = model.indexes.map((known) => known.name)
  const found =
    model.indexes.find((known) => known.name === name) ??
    model.indexes.find(({ fields }) => fields[0] === name)
  if (!found) refuse(`${model.name} has no index "${name}".${didYouMean(name, names)}`)
  return dialect.indexHint(kind, dialect.quote(found.name))
}

/** The tree of a select. One that is not `outermost` keeps its order only where that decides which rows it has. */
export function resolveSelect(
  binder: Binder,
  query: Query,
  shape: Shape,
  outermost: boolean,
): Select {
  const { model, owners, after, lock } = query
  binder.key += `${outermost ? '/' : '('}${model.name} `
  // Conditions on rows come before any grouping, so they cannot see what is worked out for a group.
  let where = resolveAll(
    binder,
    query.groups ? { model, annotations: undefined, groups: undefined } : query,
    query.where,
  )
  const owner = owners && ownerNode(owners)
  if (owners && owner) where = [...where, ownersTest(binder, owner, owners)]
  const groups = resolveGroups(binder, query, shape)
  binder.key += ' having '
  let having = resolveAll(binder, query, query.having)
  if (having.length && !query.groups) {
    refuse('having needs groupBy(). To test an annotation of a row, use filter.')
  }
  for (const test of having) checkHaving(groups ?? none, test)
  const window = resolveWindow(binder, query, owner)
  binder.key += query.unordered ? '?' : ' by '
  const order =
    outermost || (window && !query.unordered) ? resolveOrder(binder, query, groups) : none
  if (after?.length && groups) {
    having = [...having, afterTest(binder, order, after)]
  } else if (after?.length) where = [...where, afterTest(binder, order, after)]
  if (lock && groups) {
    refuse('forUpdate locks rows, so it cannot go with groups, distinct values or aggregates.')
  }
  const hint = resolveHint(binder, query)
  binder.key += `${hint}${lock ? '!' : ''}${after ? '…' : ''})`
  let leading: readonly Expression[] = none
  if (outermost && owner) {
    leading = [owner]
  } else if (outermost && after) leading = order.map(({ expression }) => expression)
  return { model, shape, leading, where, groups, having, order, window, lock, hint }
}

/** A query set as the value of `in`: its one chosen field, or else its key. */
export function resolveSubquery(binder: Binder, query: Query): Select {
  const paths = query.fields ?? query.groups ?? [query.model.key]
  if (paths.length !== 1) {
    refuse(`A query set of ${query.model.name} that is the value of in must select one field.`)
  }
  return resolveSelect(binder, query, flatShape(pathOutputs(binder, query, paths)), false)
}
