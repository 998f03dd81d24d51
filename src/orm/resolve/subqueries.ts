// One value from another query set.
import { refuse } from '../errors.ts'
import { nestedScope } from '../schema/scope.ts'
import { hasNode } from '../tree/inspect.ts'
import { type Expression, flatShape, type Output } from '../tree/nodes.ts'
import { resolveAggregates } from './aggregate-select.ts'
import { Aggregate } from './aggregates.ts'
import { resolveValue } from './conditions.ts'
import { Computed, type Place } from './expressions.ts'
import { atMost, QueryHolder } from './query.ts'
import { resolveSelect } from './select.ts'
import { pathOutputs } from './shape.ts'

export function resolveScalar(place: Place, set: unknown, value: unknown): Expression {
  const { context, namespace, name } = place
  if (!(set instanceof QueryHolder)) refuse(`subquery in "${name}" takes a query set.`)
  const query = { ...set['~query'], lock: undefined }
  const { scope, outerValue } = context
  let readsOuterRow = false
  const onOuterRow = (path: string) => {
    readsOuterRow = true
    return context.nested(scope, () => resolveValue(context, namespace, path, false), outerValue)
  }
  const resolve = () => {
    if (value instanceof Aggregate) return resolveAggregates(context, query, { [name]: value })
    const shape = flatShape(pathOutputs(context, query, [value]))
    return resolveSelect(context, atMost(query, 1), shape, false)
  }
  const select = context.nested(nestedScope(scope, set['~scope']), resolve, onOuterRow)
  // MariaDB cannot see the outer row from a select that stands in for a table.
  const hasInnerTable = select.from || hasNode(select, 'keyIn') || hasNode(select, 'byKey')
  if (readsOuterRow && hasInnerTable) {
    refuse(
      `With outer(), "${name}" cannot aggregate a limited or grouped set, or filter by a window.`,
    )
  }
  const [output] = select.shape.outputs as readonly [Output]
  const { type, nullable } = output.expression
  // With no row there is no value, but an aggregate always has a row.
  const isNullable = nullable || !(value instanceof Aggregate)
  return { node: 'subquery', type, nullable: isNullable, select, readsOuterRow }
}

export interface OuterForm {
  outer: string
}

/**
 * In a filter of a `subquery`: a value of the row that it is run for.
 *
 * @example
 * subquery(db.Comment.filter({ post: outer('id') }).orderBy('-id'), 'text')
 */
export function outer(path: string): Computed<OuterForm> {
  return new Computed(({ context }) => {
    if (!context.outerValue) {
      refuse(`outer('${path}') belongs in the query set that is given to subquery().`)
    }
    const value = context.outerValue(`${path}`)
    return { node: 'outer', type: value.type, nullable: value.nullable, value }
  })
}
