// A grouped query as a table, for what SQL cannot do in the select that makes the groups.
import { refuse } from '../errors.ts'
import { flatShape, type Select, type Shape } from '../tree/nodes.ts'
import { containsExpression } from '../tree/rewrite.ts'
import type { ResolveContext } from './context.ts'
import { Computed, type Namespace } from './expressions.ts'
import { type Annotation, annotationsOf, type Query, queryOf } from './query.ts'
import { pathOutputs } from './shape.ts'

/** The values that each group has: those that it is grouped by, and then its annotations. */
export function groupShape(context: ResolveContext, query: Query): Shape {
  const own = Object.keys(annotationsOf(query, true) ?? {})
  return flatShape(pathOutputs(context, query, [...(query.groups ?? query.fields ?? []), ...own]))
}

/** A query whose only names are the values of a select. */
export function rowsOf({ model, shape }: Select): Namespace {
  const before = queryOf(model)
  const cells = shape.outputs.map(({ name, expression }, index): [string, Annotation] => {
    const { type, nullable } = expression
    return [name, { value: new Computed(() => ({ node: 'cell', type, nullable, index })), before }]
  })
  const whyNoFields = 'is not among the grouped or distinct fields'
  return { ...before, annotations: Object.fromEntries(cells), whyNoFields }
}

/** How many `having` conditions came before the windows over groups, if there are such windows. */
export function havingBeforeWindows(context: ResolveContext, query: Query): number | undefined {
  const annotations = Object.entries(annotationsOf(query, true) ?? {})
  const hasWindow = (name: string) =>
    pathOutputs(context, query, [name]).some(({ expression }) =>
      containsExpression(expression, ({ node }) => node === 'window'),
    )
  const windows = annotations.filter(([name]) => hasWindow(name))
  const [count, other] = new Set(windows.map(([, { before }]) => before.having.length))
  if (other !== undefined) {
    refuse('having can go before or after the windows over groups, but not between them.')
  }
  return count
}
