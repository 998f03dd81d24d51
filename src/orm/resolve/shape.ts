// What a read gives for each row: fields, annotations, joined rows, and the relations that are
// left to other statements.
import { refuse } from '../errors.ts'
import type { Hop, Model } from '../schema/model.ts'
import { columnNode, flatShape, none, type Output, type Shape } from '../tree/nodes.ts'
import { pathText, resolveValue } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import type { Namespace } from './expressions.ts'
import { joinOf } from './joins.ts'
import { annotationsOf, isGrouped, isSliced, type Query, type Related } from './query.ts'
import { relatedOf } from './related.ts'

/** A relation that a statement of its own loads, for the rows at the end of `via`. */
export interface Load extends Related {
  readonly via: readonly Hop[]
}

/** How many more columns and joins a statement can take, and the relations that were left out. */
export interface JoinBudget {
  columns: number
  joins: number
  readonly loads: Load[]
}

/** A shape with just the columns of a model's key. */
export function keyShape({ primary }: Model): Shape {
  return flatShape(primary.map((column) => ({ name: column.name, expression: columnNode(column) })))
}

export function pathOutputs(
  context: ResolveContext,
  namespace: Namespace,
  paths: readonly unknown[],
): Output[] {
  return paths.map((path) => {
    const [name, untrusted] = pathText(path)
    return { name, expression: resolveValue(context, namespace, name, untrusted) }
  })
}

function checkAnnotationName({ model, groups }: Query, name: string): void {
  const isTaken = groups ? groups.includes(name) : name in model.values || name in model.relations
  if (isTaken || name === '' || name.includes('__') || name.startsWith('-')) {
    refuse(
      `An annotation on ${model.name} cannot be named "${name}". Choose a name that is no field or path.`,
    )
  }
}

/** The selected or grouped paths, and then the annotations. */
function resolveOutputs(context: ResolveContext, query: Query): readonly Output[] {
  const annotations = annotationsOf(query, query.groups !== undefined)
  const paths = query.fields ?? query.groups
  const chosen = paths ? pathOutputs(context, query, paths) : none
  if (!annotations || query.onlyFields) return chosen
  for (const [name, { before }] of Object.entries(query.annotations ?? {})) {
    checkAnnotationName(before, name)
  }
  const annotated = pathOutputs(context, query, Object.keys(annotations))
  return [...chosen.filter(({ name }) => !Object.hasOwn(annotations, name)), ...annotated]
}

function ownFields({ fields, groups, hidden }: Query): Shape['fields'] {
  if (fields || groups) return 'none'
  return hidden ? 'all' : 'visible'
}

/** The most columns that a row can add: its values, its key, and foreign keys for other loads. */
function widthOf({ model, fields, annotations, related }: Query): number {
  const values = (fields ?? model.columns).length
  const annotated = annotations ? Object.keys(annotations).length : 0
  let width = values + annotated + 1
  if (!related.length) return width
  for (const column of model.columns) {
    if (column.relation) width++
  }
  return width
}

function checkRelated({ relation, query }: Related): void {
  if (isGrouped(query)) refuse(`The rows of "${relation.name}" cannot be grouped or distinct.`)
  if (!relation.many && (query.where.length || isSliced(query))) {
    refuse(`"${relation.name}" is one row, so it takes no filter or limit.`)
  }
}

/** To-one relations are joined while the budget lasts. All others are added to its `loads`. */
export function resolveShape(
  context: ResolveContext,
  query: Query,
  budget: JoinBudget,
  via: readonly Hop[] = none,
): Shape {
  const fields = ownFields(query)
  const outputs = resolveOutputs(context, query)
  if (!query.related.length) return { fields, outputs, joins: none, loads: none }
  if (isGrouped(query)) refuse('Grouped or distinct values have no related rows.')
  if (!via.length) budget.columns -= widthOf(query)
  const joins: Shape['joins'][number][] = []
  const loads: Shape['loads'][number][] = []
  for (const related of relatedOf(query)) {
    checkRelated(related)
    const { name, hops, many } = related.relation
    const width = widthOf(related.query)
    if (many || width > budget.columns || budget.joins === 0) {
      loads.push({ index: budget.loads.length, column: hops[0].from })
      budget.loads.push({ ...related, via })
      continue
    }
    budget.columns -= width
    budget.joins--
    const shape = resolveShape(context, related.query, budget, [...via, hops[0]])
    joins.push({ name, hop: joinOf(context, hops[0]), shape })
  }
  return { fields, outputs, joins, loads }
}
