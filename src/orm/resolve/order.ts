import { isText } from '../schema/model.ts'
import { sameValue } from '../tree/inspect.ts'
import { columnNode, type Expression, type Order } from '../tree/nodes.ts'
import { pathText, resolveValue } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import { Marked } from './expressions.ts'
import { perGroup } from './groups.ts'
import { readAs } from './json-paths.ts'
import { pathFault } from './paths.ts'
import type { Query } from './query.ts'
import { foldAll, storedFold } from './text-lookups.ts'

/** Null is lowest, so a JSON path sorts as: none of these, then booleans, numbers and text. */
function sortKeys(expression: Expression): Expression[] {
  if (expression.node !== 'json') return [expression]
  return (['text', 'number', 'bool'] as const).map((reading) => readAs(expression, reading))
}

export function resolveTerm(
  context: ResolveContext,
  query: Query,
  term: unknown,
  groups?: readonly Expression[],
): Order[] {
  const ignoresCase = term instanceof Marked && term['~mark'] === 'ignoreCase'
  const [text, untrusted] = pathText(ignoresCase ? term['~path'] : term)
  const descending = text[0] === '-'
  const value = resolveValue(context, query, descending ? text.slice(1) : text, untrusted)
  return sortKeys(value).map((key) => {
    if (key.type.kind === 'json') pathFault(untrusted, `"${text}" is JSON, which has no order.`)
    const expression = groups ? perGroup(groups, key, untrusted) : key
    if (!ignoresCase || !isText(key.type)) return { expression, descending }
    // The stored copy is not among the grouped columns.
    const stored = groups ? undefined : storedFold(expression)
    return { expression: stored ?? foldAll(context, expression), descending }
  })
}

/**
 * The order followed by the key, or by the groups, to settle ties. Every database then gives the
 * same rows in the same order.
 */
export function withTiesSettled(
  { model }: Query,
  asked: readonly Order[],
  groups?: readonly Expression[],
): Order[] {
  const order = [...asked]
  const descending = order.at(-1)?.descending ?? false
  if (groups) {
    for (const group of groups) {
      const isSorted = asked.some(({ expression }) => sameValue(expression, group))
      // Lists and objects at a JSON path all sort alike, so their text settles the rest.
      const keys = group.node === 'json' ? [...(isSorted ? [] : sortKeys(group)), group] : []
      if (group.node !== 'json' && !isSorted) keys.push(group)
      for (const key of keys) order.push({ expression: perGroup(groups, key), descending })
    }
    return order
  }
  for (const column of model.primary) {
    const isSorted = order.some(
      ({ expression: by }) => by.node === 'column' && by.column === column && !by.via.length,
    )
    if (!isSorted) order.push({ expression: columnNode(column), descending })
  }
  return order
}

export function resolveOrder(
  context: ResolveContext,
  query: Query,
  groups?: readonly Expression[],
): Order[] {
  const asked = query.order.flatMap((term) => resolveTerm(context, query, term, groups))
  return withTiesSettled(query, asked, groups)
}
