import { isText } from '../schema/model.ts'
import { sameColumn } from '../tree/inspect.ts'
import { columnNode, type Expression, type Order } from '../tree/nodes.ts'
import { pathText, resolveValue } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import { Marked } from './expressions.ts'
import { pathFault } from './paths.ts'
import type { Query } from './query.ts'
import { foldAll, storedFold } from './text-lookups.ts'

/** Refuses a value that can differ within a group. Only PostgreSQL would notice by itself. */
export function checkGrouped(
  groups: readonly Expression[],
  expression: Expression,
  untrusted = false,
): void {
  const isOnePerGroup =
    expression.node === 'aggregate'
      ? expression.grouped
      : groups.some((group) => sameColumn(group, expression))
  if (isOnePerGroup) return
  pathFault(untrusted, `"${expression.type.name}" is not among the grouped or distinct fields.`)
}

function resolveTerm(
  context: ResolveContext,
  query: Query,
  term: unknown,
  groups?: readonly Expression[],
): Order {
  const ignoresCase = term instanceof Marked && term['~mark'] === 'ignoreCase'
  const [text, untrusted] = pathText(ignoresCase ? term['~path'] : term)
  const descending = text[0] === '-'
  const expression = resolveValue(context, query, descending ? text.slice(1) : text, untrusted)
  if (expression.type.kind === 'json') {
    pathFault(untrusted, `"${text}" is JSON, which has no order.`)
  }
  if (groups) checkGrouped(groups, expression, untrusted)
  if (!ignoresCase || !isText(expression.type)) return { expression, descending }
  // The stored copy is not among the grouped columns.
  const stored = groups ? undefined : storedFold(expression)
  return { expression: stored ?? foldAll(context, expression), descending }
}

/**
 * The order that was asked for, followed by the key or the groups to settle ties. Every database
 * then gives the same rows in the same order.
 */
export function resolveOrder(
  context: ResolveContext,
  query: Query,
  groups?: readonly Expression[],
): Order[] {
  const order = query.order.map((term) => resolveTerm(context, query, term, groups))
  const descending = order.at(-1)?.descending ?? false
  if (groups) {
    const unsorted = groups.filter(
      (group) => !order.some(({ expression }) => sameColumn(expression, group)),
    )
    return [...order, ...unsorted.map((expression) => ({ expression, descending }))]
  }
  for (const column of query.model.primary) {
    const isSorted = order.some(
      ({ expression: by }) => by.node === 'column' && by.column === column && !by.via.length,
    )
    if (!isSorted) order.push({ expression: columnNode(column), descending })
  }
  return order
}
