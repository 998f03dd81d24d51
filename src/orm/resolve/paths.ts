// Turns a path such as `author__posts__title__contains` into joins, a column and an operator.
import { HttpError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import { BoundedCache } from '../schema/bounded-cache.ts'
import type { Column, Model, Relation } from '../schema/model.ts'
import { type ColumnNode, columnNode, type DatePart, type Join, none } from '../tree/nodes.ts'

export const operators = [
  'exact',
  'iexact',
  'contains',
  'icontains',
  'startswith',
  'istartswith',
  'endswith',
  'iendswith',
  'in',
  'gt',
  'gte',
  'lt',
  'lte',
  'between',
  'isnull',
]

const dateParts: readonly DatePart[] = ['year', 'month', 'day', 'weekday', 'date', 'hour']

/** A part of a path that ends with a to-many hop. */
export interface Step {
  /** The path from its start to the end of this step. */
  readonly path: string
  readonly via: readonly Join[]
}

/**
 * The names of a path, looked up: relations, then perhaps a field, a part of it and an operator.
 */
interface Segments {
  readonly relations: readonly Relation[]
  readonly column: Column | undefined
  readonly operator: string | undefined
  readonly datePart?: DatePart
  readonly jsonKeys?: readonly string[]
}

export interface Path extends Segments {
  readonly hops: readonly Join[]
  readonly steps: readonly Step[]
  /** The field, as seen from the last step. A path that ends at a relation stands for its key. */
  readonly end: ColumnNode
  /** The relation at which the path ends, if it does. */
  readonly relation: Relation | undefined
}

/** Refuses a path. If it came from outside it is the client's fault, and answers 400. */
export function pathFault(untrusted: boolean, message: string): never {
  if (untrusted) throw new HttpError(400, message, { code: 'PATH_INVALID' })
  return refuse(message, 'PATH_INVALID')
}

export function unknownField(
  model: Model,
  name: string,
  untrusted = false,
  otherNames: readonly string[] = none,
): never {
  const fields = [...model.columns, ...Object.values(model.relations)]
  const names = fields.filter(({ hidden }) => !(hidden && untrusted)).map((field) => field.name)
  const nearest = didYouMean(name, [...names, ...otherNames])
  return pathFault(untrusted, `${model.name} has no field "${name.slice(0, 80)}".${nearest}`)
}

export function relationNamed(model: Model, name: string): Relation {
  if (name in model.values) pathFault(false, `${model.name}.${name} is not a relation.`)
  return model.relations[name] ?? unknownField(model, `${name}`)
}

/** Each relation costs a join or a subquery, so a path from outside may cross only a few. */
const maxUntrustedRelations = 5

function datePartsOf({ kind }: Column): readonly DatePart[] {
  if (kind === 'datetime') return dateParts
  return kind === 'date' ? dateParts.filter((part) => part !== 'hour') : none
}

/** Looks up the names that follow a field. */
function afterField(column: Column, names: readonly string[], untrusted: boolean) {
  const last = names.at(-1)
  const operator = operators.find((known) => known === last)
  const inside = operator ? names.slice(0, -1) : names
  if (!inside.length) return { operator }
  if (column.kind === 'json' && !column.item) return { operator, jsonKeys: inside }
  const parts = datePartsOf(column)
  const datePart = parts.find((part) => part === inside[0])
  if (datePart && inside.length === 1) return { operator, datePart }
  const lookup = names.slice(datePart ? 1 : 0).join('__')
  const fault = `${column.model.name}.${column.name} has no lookup "${lookup.slice(0, 80)}".`
  return pathFault(untrusted, fault + didYouMean(lookup, [...operators, ...parts]))
}

function lookUpSegments(root: Model, text: string, untrusted: boolean): Segments {
  const names = text.split('__')
  const relations: Relation[] = []
  let model = root
  for (const [index, name] of names.entries()) {
    const isLast = index === names.length - 1
    const column = model.values[name]
    const relation = model.relations[name]
    if (untrusted && (column ?? relation)?.hidden) unknownField(model, name, true)
    if (column) {
      return { relations, column, ...afterField(column, names.slice(index + 1), untrusted) }
    }
    if (!relation) {
      const allowed = relations.length ? operators : none
      if (!isLast || !allowed.some((operator) => operator === name)) {
        unknownField(model, name, untrusted, allowed)
      }
      return { relations, column: undefined, operator: name }
    }
    if (untrusted && index >= maxUntrustedRelations) {
      pathFault(true, `A path may cross ${maxUntrustedRelations} relations.`)
    }
    relations.push(relation)
    model = relation.to
  }
  return { relations, column: undefined, operator: undefined }
}

/**
 * Makes the joins of a path. While it follows `spanned`, the joins of the aggregate that it is in,
 * a to-many relation gives one row and so is no step.
 */
export function joinPath(
  root: Model,
  segments: Segments,
  hopsOf: (relation: Relation) => readonly Join[],
  spanned: readonly Join[] = none,
): Path {
  const { relations, column } = segments
  const hops: Join[] = []
  const steps: Step[] = []
  const names: string[] = []
  let via: Join[] = []
  for (const relation of relations) {
    names.push(relation.name)
    for (const hop of hopsOf(relation)) {
      via.push(hop)
      hops.push(hop)
      if (!hop.many || hops.every((each, index) => each === spanned[index])) continue
      steps.push({ path: names.join('__'), via })
      via = []
    }
  }
  const last = relations.at(-1)
  const end = columnNode(column ?? (last?.to ?? root).keyColumn, via)
  return { ...segments, hops, steps, end, relation: column ? undefined : last }
}

function parsePath(root: Model, text: string, untrusted: boolean): Path {
  return joinPath(root, lookUpSegments(root, text, untrusted), ({ hops }) => hops)
}

const parsedPaths = /* @__PURE__ */ new WeakMap<Model, BoundedCache<Path>>()

export function resolvePath(model: Model, text: string, untrusted = false): Path {
  if (untrusted) return parsePath(model, text, true)
  let paths = parsedPaths.get(model)
  if (!paths) {
    paths = new BoundedCache(200)
    parsedPaths.set(model, paths)
  }
  return paths.get(text) ?? paths.set(text, parsePath(model, text, false))
}
