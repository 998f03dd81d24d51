// `count`, `sum` and the other aggregates.
import { refuse } from '../errors.ts'
import { isBigInteger, isInteger, isNumeric } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'
import { hasNode } from '../tree/inspect.ts'
import {
  type AggregateFunction,
  type AggregateNode,
  type Expression,
  type Join,
  none,
} from '../tree/nodes.ts'
import { containsExpression } from '../tree/rewrite.ts'
import {
  checkEndsInValue,
  resolveCondition,
  resolveExpression,
  resolveValue,
} from './conditions.ts'
import {
  Computed,
  isExpression,
  Marked,
  type Namespace,
  type Place,
  snapshot,
} from './expressions.ts'
import { followPath } from './joins.ts'
import { readAs } from './json-paths.ts'
import { plainValue } from './operands.ts'
import { pathFault } from './paths.ts'
import { queryOf, ungrouped } from './query.ts'

/** A value worked out from many rows, for `annotate` and `aggregate`. */
export class Aggregate<
  Function = AggregateFunction,
  Path = unknown,
  Where = unknown,
> extends Computed {
  readonly function: Function
  /** A path or an expression. */
  readonly path: Path
  readonly where: Where

  constructor(name: Function, path: Path, where: Where) {
    super((place) => resolveAggregate(place, this as Aggregate<unknown> as Aggregate))
    this.function = name
    this.path = path
    this.where = snapshot(where) as Where
  }
}

/** What an aggregate of `value` takes from each row, and what it gives. */
export function typedAggregate(name: string, called: AggregateFunction, given: Expression) {
  const counts = called === 'count' || called === 'countDistinct' || called === 'exists'
  const value = given.node === 'json' && !counts ? readAs(given, 'number') : given
  const nullable = called === 'avg' || called === 'min' || called === 'max'
  return { value, nullable, type: aggregateType(name, called, value.type) }
}

function aggregateType(name: string, called: AggregateFunction, input: Subject): Subject {
  const typed = (kind: Subject['kind']) => ({ kind, name, model: input.model })
  if (called === 'exists') return typed('bool')
  if (called === 'count' || called === 'countDistinct') return typed('int')
  const hasOrder = !['bool', 'json', 'bytes'].includes(input.kind)
  const fits = called === 'min' || called === 'max' ? hasOrder : isNumeric(input)
  if (!fits) {
    const subject = `${input.model.name}.${input.name}`
    refuse(`${called} cannot be taken of ${subject}, which is of the kind ${input.kind}.`)
  }
  if (called === 'avg') return typed('float')
  // The sum of small integers can pass their own range.
  return called === 'sum' && isInteger(input) && !isBigInteger(input) ? typed('int') : input
}

const isAnnotation = ({ annotations }: Namespace, name: string) =>
  annotations !== undefined && Object.hasOwn(annotations, name)

/** The paths of the refs in an expression. */
function pathsIn(given: unknown): string[] {
  if (given instanceof Computed) return given['~operands'].flatMap(pathsIn)
  return given instanceof Marked ? [`${given['~path']}`] : []
}

/** The joins to the rows that an expression has a value for: up to its last to-many relation. */
function spanOf({ context, namespace, name }: Place, given: unknown): readonly Join[] {
  const paths = pathsIn(given).filter((path) => !isAnnotation(namespace, path))
  const spans = paths.map((path) => {
    const { hops } = followPath(context, namespace, path, false)
    return hops.slice(0, hops.findLastIndex((hop) => hop.many) + 1)
  })
  const longest = spans.reduce((most, span) => (span.length > most.length ? span : most), [])
  if (spans.every((span) => span.every((hop, index) => hop === longest[index]))) return longest
  return refuse(
    `"${name}" mixes fields of separate to-many relations. Give each its own aggregate.`,
  )
}

/** The rows that an aggregate spans, and its value for each of them. */
function resolveInput(place: Place, { function: called, path }: Aggregate) {
  const { context, namespace } = place
  if (isExpression(path)) {
    const via = spanOf(place, path)
    return {
      via,
      value: resolveExpression({ ...place, namespace: { ...namespace, spans: via } }, path),
    }
  }
  if (path === undefined && namespace.whyNoFields) return { via: none, value: plainValue(place, 1) }
  const text = `${path ?? namespace.model.key}`
  if (isAnnotation(namespace, text)) {
    return { via: none, value: resolveValue(context, namespace, text, false) }
  }
  const resolved = followPath(context, namespace, text, false)
  const { hops: via, operator, relation } = resolved
  if (operator) pathFault(false, `${called} takes a path without a lookup, not "${text}".`)
  if (called !== 'count' && called !== 'exists') checkEndsInValue(resolved, false)
  const inside = { ...namespace, spans: via }
  // Any field of a key is enough to count related rows.
  const value = relation
    ? followPath(context, inside, text, false).end
    : resolveValue(context, inside, text, false)
  return { via, value }
}

function resolveAggregate(
  { context, namespace, name }: Place,
  aggregate: Aggregate,
): AggregateNode {
  const { function: called, where } = aggregate
  const grouped = namespace.groups !== undefined
  const rows = ungrouped(namespace)
  const { via, value } = resolveInput({ context, namespace: rows, name }, aggregate)
  if (!grouped && !via.length) {
    refuse(`"${name}" is not over a relation, so it needs groupBy() or aggregate().`)
  }
  const isToMany = via.some((hop) => hop.many)
  if (grouped && isToMany && called === 'countDistinct') {
    refuse(
      `"${name}" cannot count different values across both a group and a to-many relation. Start from the other model.`,
    )
  }
  if (isToMany && containsExpression(value, ({ node }) => node === 'byKey')) {
    refuse(`"${name}" cannot take a window for each row of a to-many relation.`)
  }
  if (hasNode(value, 'outer') && !hasNode(value, 'subquery')) {
    refuse(`outer() belongs in the filters of "${name}", and not in its aggregate.`)
  }
  const last = via.at(-1)
  const tested = last ? queryOf(last.to.model) : rows
  return {
    node: 'aggregate',
    function: called,
    grouped,
    via,
    ...typedAggregate(name, called, value),
    where: where === undefined ? undefined : resolveCondition(context, tested, where),
  }
}

/** What an aggregate can be taken of: a path, an annotation's name or an expression. */
type Input = string | Marked<'ref'> | Computed

function aggregator<Function extends AggregateFunction>(name: Function) {
  return <const Path extends Input, const Where = undefined>(path: Path, where?: Where) =>
    new Aggregate(name, path, where) as Aggregate<Function, Path, NoInfer<Where>>
}

/**
 * Counts rows, related rows, or values that are not null. `where` is a condition on the model at
 * which the path ends.
 *
 * @example
 * db.Post.annotate({ liked: count('comments', { score__gt: 0 }) })
 */
export function count(): Aggregate<'count', undefined, undefined>
export function count<const Path extends Input, const Where = undefined>(
  path: Path,
  where?: Where,
): Aggregate<'count', Path, NoInfer<Where>>
export function count(path?: Input, where?: unknown): Aggregate {
  return new Aggregate('count', path, where)
}

/** Counts different values. */
export const countDistinct = /* @__PURE__ */ aggregator('countDistinct')
/**
 * Adds values up, exactly for integers and decimals. With none it is zero.
 *
 * @example
 * await db.Post.aggregate({ views: sum('views') }) // { views: 11 }
 * db.Order.annotate({ total: sum(multiply(ref('lines__quantity'), ref('lines__price'))) })
 */
export const sum = /* @__PURE__ */ aggregator('sum')
/** The mean as a number, or null with no values. */
export const avg = /* @__PURE__ */ aggregator('avg')
/** The lowest value, or null with none. */
export const min = /* @__PURE__ */ aggregator('min')
/** The highest value, or null with none. */
export const max = /* @__PURE__ */ aggregator('max')
/**
 * Whether there is such a related row.
 *
 * @example
 * db.Post.annotate({ liked: exists('fans', { id: user.id }) })
 */
export const exists = /* @__PURE__ */ aggregator('exists')
