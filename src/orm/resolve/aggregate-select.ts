// The select that gives one row of aggregates over a whole query set.
import { refuse } from '../errors.ts'
import { flatShape, none, type Select } from '../tree/nodes.ts'
import { resolveExpression } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import { groupShape, rowsOf } from './over-groups.ts'
import { isGrouped, isSliced, type Query, queryOf, type Row } from './query.ts'
import { resolveSelect } from './select.ts'
import { keyShape } from './shape.ts'

function outputsOf(context: ResolveContext, rows: Query, aggregates: Row) {
  const namespace = { ...rows, groups: none }
  const outputs = Object.entries(aggregates).map(([name, aggregate]) => {
    return { name, expression: resolveExpression({ context, namespace, name }, aggregate) }
  })
  if (!outputs.length) refuse('aggregate needs at least one aggregate, such as { total: count() }.')
  return flatShape(outputs)
}

export function resolveAggregates(context: ResolveContext, query: Query, aggregates: Row): Select {
  const { model } = query
  const oneGroup = { ...queryOf(model), groups: none }
  if (isGrouped(query)) {
    const from = resolveSelect(context, query, groupShape(context, query), false)
    const shape = outputsOf(context, rowsOf(from), aggregates)
    return {
      ...context.nested(undefined, () => resolveSelect(context, oneGroup, shape, false)),
      from,
    }
  }
  const shape = outputsOf(context, query, aggregates)
  if (!isSliced(query)) {
    return resolveSelect(
      context,
      { ...query, groups: none, distinct: false, lock: undefined },
      shape,
      false,
    )
  }
  // A limit would apply to the one row of the answer, so the slice is chosen by a subquery.
  const slice = resolveSelect(context, { ...query, fields: undefined }, keyShape(model), false)
  return {
    ...resolveSelect(context, oneGroup, shape, false),
    where: [{ node: 'keyIn', select: slice }],
  }
}
