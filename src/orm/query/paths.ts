import { HttpError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import type { Column, Hop, Model, Relation } from '../schema/model.ts'
import { BoundedCache } from './bounded-cache.ts'
import { none } from './query.ts'
import type { ColumnNode } from './tree.ts'

const textOperators = ['exact', 'contains', 'startswith', 'endswith'].flatMap((name) => [
  name,
  `i${name}`,
])
export const operators = [...textOperators, 'in', 'gt', 'gte', 'lt', 'lte', 'between', 'isnull']

/** A path such as `user__posts__title__contains`, resolved. */
export interface Path {
  readonly hops: readonly Hop[]
  /** The path cut after each to-many hop. */
  readonly steps: readonly { readonly id: string; readonly via: readonly Hop[] }[]
  /** The field, from the last of the steps. A path that ends at a relation stands for the related row's key. */
  readonly end: ColumnNode
  readonly relation: Relation | undefined
  readonly operator: string | undefined
}

export function columnNode(column: Column, via: readonly Hop[] = none): ColumnNode {
  const nullable = column.nullable || via.some((hop) => hop.optional)
  return { node: 'column', type: column, nullable, via, column }
}

/** Refuses a path: as the client's fault if it came from outside, and otherwise as the program's. */
export function pathFault(untrusted: boolean, message: string): never {
  if (untrusted) throw new HttpError(400, message, { code: 'PATH_INVALID' })
  return refuse(message, 'PATH_INVALID')
}

export function unknownField(
  model: Model,
  name: string,
  untrusted = false,
  more: readonly string[] = none,
): never {
  const fields = [...model.columns, ...Object.values(model.relations)].filter(
    ({ hidden }) => !(hidden && untrusted),
  )
  const nearest = didYouMean(name, [...fields.map((field) => field.name), ...more])
  return pathFault(untrusted, `${model.name} has no field "${name.slice(0, 80)}".${nearest}`)
}

/** Every step is a join or a subquery, so a stranger gets few. */
const maxUntrustedRelations = 5

function walk(root: Model, text: string, untrusted: boolean): Path {
  const segments = text.split('__')
  const hops: Hop[] = []
  const steps: Path['steps'][number][] = []
  let [model, start, at] = [root, 0, 0]
  let relation: Relation | undefined
  let column: Column | undefined
  for (; at < segments.length && !column; at++) {
    const name = segments[at] ?? ''
    const next = model.relations[name]
    column = model.values[name]
    if (untrusted && (column ?? next)?.hidden) unknownField(model, name, true)
    if (!column && !next) {
      if (relation && at === segments.length - 1 && operators.includes(name)) break
      unknownField(model, name, untrusted, relation && operators)
    }
    relation = next
    if (!next) continue
    if (untrusted && at >= maxUntrustedRelations) {
      pathFault(true, `A path may cross ${maxUntrustedRelations} relations.`)
    }
    for (const hop of next.hops) {
      hops.push(hop)
      if (!hop.many) continue
      steps.push({ id: segments.slice(0, at + 1).join('__'), via: hops.slice(start) })
      start = hops.length
    }
    model = next.to
  }
  const operator = at < segments.length ? segments.slice(at).join('__') : undefined
  if (operator !== undefined && !operators.includes(operator)) {
    const subject = `${model.name}.${column?.name}`
    pathFault(
      untrusted,
      `${subject} has no lookup "${operator.slice(0, 80)}".${didYouMean(operator, operators)}`,
    )
  }
  const end = columnNode(column ?? model.keyColumn, hops.slice(start))
  return { hops, steps, end, relation, operator }
}

const walked = /* @__PURE__ */ new WeakMap<Model, BoundedCache<Path>>()

export function resolvePath(model: Model, text: string, untrusted = false): Path {
  if (untrusted) return walk(model, text, true)
  let paths = walked.get(model)
  if (!paths) {
    paths = new BoundedCache(200)
    walked.set(model, paths)
  }
  return paths.get(text) ?? paths.set(text, walk(model, text, false))
}
