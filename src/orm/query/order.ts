import { refuse } from '../errors.ts'
import { foldAlphabets, foldsInto } from '../schema/case-folding.ts'
import { isText } from '../schema/model.ts'
import type { Binder } from './binder.ts'
import { pathText, resolveValue } from './conditions.ts'
import { Marked } from './expressions.ts'
import { compare, isNull, storedFold } from './lookups.ts'
import { columnNode, pathFault } from './paths.ts'
import type { Query } from './query.ts'
import type { Expression, Order, Test } from './tree.ts'

/** The hops and column that an expression reads, with a related row's key taken as the foreign key that holds it. */
function trail(expression: Expression): unknown[] {
  if (expression.node !== 'column') return [expression]
  const { via, column } = expression
  const last = via.at(-1)
  return last?.forward && last.to === column ? [...via.slice(0, -1), last.from] : [...via, column]
}

function sameColumn(a: Expression, b: Expression): boolean {
  const [left, right] = [trail(a), trail(b)]
  return left.length === right.length && left.every((step, index) => step === right[index])
}

/** Refuses a value that differs within a group. Only PostgreSQL would notice by itself. */
export function checkGrouped(
  groups: readonly Expression[],
  expression: Expression,
  untrusted = false,
): void {
  if (
    expression.node === 'aggregate'
      ? expression.grouped
      : groups.some((group) => sameColumn(group, expression))
  ) {
    return
  }
  pathFault(untrusted, `"${expression.type.name}" is not among the grouped or distinct fields.`)
}

let alphabets: string[] | undefined

function folded(binder: Binder, of: Expression): Expression {
  alphabets ??= foldAlphabets(foldsInto())
  const slots = alphabets.map((letters) => binder.add(letters))
  return { node: 'foldAll', type: of.type, nullable: of.nullable, of, slots }
}

function resolveTerm(
  binder: Binder,
  query: Query,
  term: unknown,
  groups?: readonly Expression[],
): Order {
  const ignoresCase = term instanceof Marked && term['~mark'] === 'ignoreCase'
  const [text, untrusted] = pathText(ignoresCase ? term['~path'] : term)
  const descending = text[0] === '-'
  binder.key += `${descending ? '-' : '+'}${ignoresCase ? '~' : ''}`
  const expression = resolveValue(binder, query, descending ? text.slice(1) : text, untrusted)
  if (expression.type.kind === 'json') {
    pathFault(untrusted, `"${text}" is JSON, which has no order.`)
  }
  if (groups) checkGrouped(groups, expression, untrusted)
  if (!ignoresCase || !isText(expression.type)) return { expression, descending }
  return {
    expression: (!groups && storedFold(expression)) || folded(binder, expression),
    descending,
  }
}

/** The order asked for, made total by the key or the groups, so that every database gives the same rows. */
export function resolveOrder(
  binder: Binder,
  query: Query,
  groups?: readonly Expression[],
): Order[] {
  const order = query.order.map((term) => resolveTerm(binder, query, term, groups))
  const descending = order.at(-1)?.descending ?? false
  const { keyColumn } = query.model
  if (groups) {
    const rest = groups.filter(
      (group) => !order.some(({ expression }) => sameColumn(expression, group)),
    )
    return [...order, ...rest.map((expression) => ({ expression, descending }))]
  }
  const total = order.some(
    ({ expression: by }) => by.node === 'column' && by.column === keyColumn && !by.via.length,
  )
  if (!total) order.push({ expression: columnNode(keyColumn), descending })
  return order
}

/** Holds for the rows that sort after one with these values. */
export function afterTest(
  binder: Binder,
  order: readonly Order[],
  values: readonly unknown[],
): Test {
  const [term, ...rest] = order
  const [value, ...others] = values
  if (!term) return { node: 'or', tests: [] }
  if (value === undefined) refuse('The cursor does not fit the order.')
  const { expression, descending } = term
  const tests: Test[] = []
  if (value !== null) tests.push(compare(binder, expression, descending ? '<' : '>', value))
  if (value === null ? !descending : descending && expression.nullable) {
    tests.push(isNull(binder, expression, descending))
  }
  binder.key += value === null ? 'n' : 'v'
  if (!rest.length) return { node: 'or', tests }
  const tied =
    value === null ? isNull(binder, expression, true) : compare(binder, expression, '=', value)
  const later: Test = {
    node: 'or',
    tests: [...tests, { node: 'and', tests: [tied, afterTest(binder, rest, others)] }],
  }
  if (value === null || (descending && expression.nullable)) return later
  // The plain bound says nothing new, but lets the database start in the middle of an index.
  return {
    node: 'and',
    tests: [compare(binder, expression, descending ? '<=' : '>=', value), later],
  }
}
