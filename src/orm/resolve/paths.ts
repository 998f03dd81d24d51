// Turns a path such as `author__posts__title__contains` into joins, a column and an operator.
import { HttpError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import { BoundedCache } from '../schema/bounded-cache.ts'
import type { Column, Hop, Model, Relation } from '../schema/model.ts'
import { type ColumnNode, columnNode, none } from '../tree/nodes.ts'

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

/** A part of a path that ends with a to-many hop. */
export interface Step {
  /** The path from its start to the end of this step. */
  readonly path: string
  readonly via: readonly Hop[]
}

export interface Path {
  readonly hops: readonly Hop[]
  readonly steps: readonly Step[]
  /** The field, as seen from the last step. A path that ends at a relation stands for its key. */
  readonly end: ColumnNode
  /** The relation at which the path ends, if it does. */
  readonly relation: Relation | undefined
  readonly operator: string | undefined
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

/** The names of a path, looked up: relations, then perhaps a field, then perhaps an operator. */
interface Segments {
  readonly relations: readonly Relation[]
  readonly column: Column | undefined
  readonly operator: string | undefined
}

function checkOperator({ model, name }: Column, operator: string, untrusted: boolean): void {
  if (operators.includes(operator)) return
  const fault = `${model.name}.${name} has no lookup "${operator.slice(0, 80)}".`
  pathFault(untrusted, fault + didYouMean(operator, operators))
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
      const operator = isLast ? undefined : names.slice(index + 1).join('__')
      if (operator !== undefined) checkOperator(column, operator, untrusted)
      return { relations, column, operator }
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

function parsePath(root: Model, text: string, untrusted: boolean): Path {
  const { relations, column, operator } = lookUpSegments(root, text, untrusted)
  const steps: Step[] = []
  const names: string[] = []
  let via: Hop[] = []
  for (const relation of relations) {
    names.push(relation.name)
    for (const hop of relation.hops) {
      via.push(hop)
      if (!hop.many) continue
      steps.push({ path: names.join('__'), via })
      via = []
    }
  }
  const last = relations.at(-1)
  return {
    hops: relations.flatMap(({ hops }) => hops),
    steps,
    end: columnNode(column ?? (last?.to ?? root).keyColumn, via),
    relation: column ? undefined : last,
    operator,
  }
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
