// Windows: values for which a row looks at the other rows of its query set.
import { refuse } from '../errors.ts'
import { type Expression, flatShape, none, type Ranking, type WindowNode } from '../tree/nodes.ts'
import { Aggregate, typedAggregate } from './aggregates.ts'
import { resolveCondition, resolveExpression, resolveValue } from './conditions.ts'
import { Computed, isExpression, type Marked, type Place } from './expressions.ts'
import { checkGroupable } from './groups.ts'
import { plainValue, typeAt } from './operands.ts'
import { resolveTerm, withTiesSettled } from './order.ts'
import { queryOf, ungrouped } from './query.ts'
import { resolveSelect } from './select.ts'
import { keyShape, pathOutputs } from './shape.ts'

/** Which rows a window spans, and their order. */
export interface WindowOptions {
  /** Rows that differ in these paths are apart. With none, all rows are together. */
  readonly partitionBy?: readonly string[]
  /**
   * As for `orderBy`. An aggregate then spans the rows up to this one, and those that tie with it.
   */
  readonly orderBy?: readonly (string | Marked<'ignoreCase'>)[]
}

export interface WindowForm<Of = unknown, Options = unknown> {
  window: Options
  of: Of
}

type WindowFunction = Pick<WindowNode, 'function' | 'operands' | 'type' | 'nullable'>

/** Over rows, the window goes in a select of its own, with the filters that came before it. */
function overRows({ context, namespace }: Place, window: WindowNode): Expression {
  const { model, where, annotations, start, hint } = namespace
  const shape = flatShape([...keyShape(model).outputs, { name: '', expression: window }])
  const select = resolveSelect(
    context,
    { ...queryOf(model), where, annotations, start, hint },
    shape,
    false,
  )
  const { type, nullable } = window
  return { node: 'byKey', type, nullable, select, filters: where.length }
}

function resolveWindow(place: Place, called: WindowFunction, options: WindowOptions): Expression {
  const { context, namespace, name } = place
  const { partitionBy = none, orderBy = none } = options
  if (!Array.isArray(partitionBy) || !Array.isArray(orderBy)) {
    refuse(`The partitionBy and the orderBy of "${name}" are lists of paths.`)
  }
  if (namespace.spans || namespace.whyNoFields) {
    refuse(`The window in "${name}" needs an annotation of its own. Then use ref to name it.`)
  }
  const partition = pathOutputs(context, namespace, partitionBy).map(({ expression }) => expression)
  partition.forEach(checkGroupable)
  let order = orderBy.flatMap((term) => resolveTerm(context, namespace, term))
  if (called.function === 'row_number') {
    const groups = namespace.groups && pathOutputs(context, ungrouped(namespace), namespace.groups)
    order = withTiesSettled(
      namespace,
      order,
      groups?.map(({ expression }) => expression),
    )
  } else if (!order.length && !called.operands.length) {
    refuse(`"${name}" needs an orderBy to rank by.`)
  }
  const window: WindowNode = { node: 'window', ...called, partition, order }
  return namespace.groups ? window : overRows(place, window)
}

function ranking(name: Ranking) {
  return <const Options extends WindowOptions>(options: Options) =>
    new Computed<NoInfer<WindowForm<undefined, Options>>>((place) => {
      const called = { function: name, operands: none, type: typeAt(place, 'int'), nullable: false }
      return resolveWindow(place, called, { ...options })
    })
}

/**
 * A row's place, from 1. Rows that tie share one, and leave a gap after them: 1, 1, 3.
 *
 * @example
 * db.Post.annotate({ place: rank({ partitionBy: ['author'], orderBy: ['-views'] }) })
 *   .filter({ place__lte: 3 }) // each author's top three
 */
export const rank = /* @__PURE__ */ ranking('rank')
/** The same with no gaps: 1, 1, 2. */
export const denseRank = /* @__PURE__ */ ranking('dense_rank')
/** The same with no ties, which the key settles: 1, 2, 3. */
export const rowNumber = /* @__PURE__ */ ranking('row_number')

function inputOf(place: Place, { path, where }: Aggregate): Expression {
  const { context, namespace } = place
  let value: Expression
  if (isExpression(path)) {
    value = resolveExpression(place, path)
  } else {
    value =
      path === undefined ? plainValue(place, 1) : resolveValue(context, namespace, `${path}`, false)
  }
  return where === undefined ? value : onlyWhere(place, where, value)
}

function onlyWhere({ context, namespace }: Place, where: unknown, value: Expression): Expression {
  const test = resolveCondition(context, namespace, where)
  return { node: 'when', type: value.type, nullable: true, test, operands: [value] }
}

/**
 * An aggregate beside each row, over the rows of its partition. With an order it is a running one.
 *
 * @example
 * db.Payment.annotate({ balance: over(sum('amount'), { partitionBy: ['account'], orderBy: ['id'] }) })
 */
export function over<const Of extends Aggregate, const Options extends WindowOptions = object>(
  aggregate: Of,
  options?: Options,
): Computed<NoInfer<WindowForm<Of, Options>>> {
  return new Computed((given) => {
    const place = { ...given, expected: undefined }
    if (!(aggregate instanceof Aggregate) || aggregate.function === 'countDistinct') {
      refuse(`over in "${place.name}" takes count, sum, avg, min, max or exists.`)
    }
    const { value, ...typed } = typedAggregate(
      place.name,
      aggregate.function,
      inputOf(place, aggregate),
    )
    return resolveWindow(
      place,
      { function: aggregate.function, operands: [value], ...typed },
      { ...options },
    )
  })
}
