// What a read returns for each row: fields, annotations, joined rows, and relations left to other statements.
import { refuse } from '../errors.ts'
import type { Hop, Model, Relation } from '../schema/model.ts'
import type { Binder } from './binder.ts'
import { pathText, resolveAggregate, resolveValue, type Scope } from './conditions.ts'
import { columnNode, pathFault, unknownField } from './paths.ts'
import { isSliced, none, type Query, queryOf, type Related } from './query.ts'
import type { Output, Shape } from './tree.ts'

/** A relation that a statement of its own loads, for the rows at the end of `via`. */
export interface Load extends Related {
  readonly via: readonly Hop[]
}

/** What is left of a statement's room as its shape is worked out, and what did not go in. */
export interface Room {
  columns: number
  joins: number
  readonly loads: Load[]
}

/** In `Query.related`: every to-one relation to this depth, except hidden ones and the one that leads straight back. */
export class EveryToOne {
  readonly depth: number
  readonly except: string | undefined

  constructor(depth: number, except?: string) {
    this.depth = depth
    this.except = except
  }
}

export function relationNamed(model: Model, name: string): Relation {
  if (name in model.values) pathFault(false, `${model.name}.${name} is not a relation.`)
  return model.relations[name] ?? unknownField(model, `${name}`)
}

/** One entry for each of the model's own relations that is asked for, with the rest of each path handed down. */
export function relatedOf({ model, related }: Query): Related[] {
  const found: { relation: Relation; query: Query }[] = []
  const add = (relation: Relation, deeper: readonly unknown[], refined?: Query) => {
    const entry = found.find((other) => other.relation === relation)
    const below = entry ? [...entry.query.related, ...deeper] : deeper
    const base = refined ?? entry?.query ?? queryOf(relation.to)
    const query = below.length ? { ...base, related: below } : base
    if (entry) {
      entry.query = query
    } else {
      found.push({ relation, query })
    }
  }
  for (const item of related) {
    if (item instanceof EveryToOne) {
      for (const relation of Object.values(model.relations)) {
        if (relation.many || relation.hidden || relation.name === item.except) continue
        add(relation, item.depth > 1 ? [new EveryToOne(item.depth - 1, relation.inverse)] : none)
      }
    } else if (typeof item === 'object' && item && 'relation' in item) {
      const { relation, query } = item as Related
      add(relation, query.related, query)
    } else {
      const text = `${item}`
      const cut = text.indexOf('__')
      add(
        relationNamed(model, cut < 0 ? text : text.slice(0, cut)),
        cut < 0 ? none : [text.slice(cut + 2)],
      )
    }
  }
  return found
}

const everyField = /* @__PURE__ */ new WeakMap<Model, readonly [visible: Output[], all: Output[]]>()

function fieldOutputs(model: Model, hidden: boolean): readonly Output[] {
  let lists = everyField.get(model)
  if (!lists) {
    const all = model.columns.map((column) => ({
      name: column.name,
      expression: columnNode(column),
    }))
    lists = [all.filter(({ expression }) => !expression.column.hidden), all]
    everyField.set(model, lists)
  }
  return lists[hidden ? 1 : 0]
}

export function pathOutputs(binder: Binder, scope: Scope, paths: readonly unknown[]): Output[] {
  return paths.map((path) => {
    const [name, untrusted] = pathText(path)
    return { name, expression: resolveValue(binder, scope, name, untrusted) }
  })
}

function ownOutputs(binder: Binder, query: Query): readonly Output[] {
  const { model, annotations, groups } = query
  const chosen = query.fields ?? groups
  binder.key += chosen ? '<' : `<${query.hidden ? 'all' : 'visible'} `
  const fields = chosen ? pathOutputs(binder, query, chosen) : fieldOutputs(model, query.hidden)
  if (!annotations || query.bare) return fields
  const annotated = Object.entries(annotations).map(([name, aggregate]) => {
    const taken = groups ? groups.includes(name) : name in model.values || name in model.relations
    if (taken || name.includes('__') || name === '' || name[0] === '-') {
      refuse(
        `An annotation on ${model.name} cannot be named "${name}". Choose a name that is no field or path.`,
      )
    }
    binder.key += `${name}=`
    return { name, expression: resolveAggregate(binder, query, name, aggregate) }
  })
  return [...fields.filter(({ name }) => !Object.hasOwn(annotations, name)), ...annotated]
}

export const flatShape = (outputs: readonly Output[]): Shape => ({
  outputs,
  joins: none,
  loads: none,
})

/** The most columns that a joined row can add: its values, its key, and one to match other statements by. */
function widthOf({ model, fields, annotations, related }: Query): number {
  const matched = related.length ? model.columns.filter(({ relation }) => relation).length : 0
  return (
    (fields ?? model.columns).length +
    (annotations ? Object.keys(annotations).length : 0) +
    1 +
    matched
  )
}

export function resolveShape(
  binder: Binder,
  query: Query,
  room: Room,
  via: readonly Hop[] = none,
): Shape {
  const outputs = ownOutputs(binder, query)
  if (!query.related.length) return flatShape(outputs)
  if (query.groups || (query.distinct && query.fields)) {
    refuse('Grouped or distinct values have no related rows.')
  }
  if (!via.length) room.columns -= widthOf(query)
  const joins: Shape['joins'][number][] = []
  const loads: Shape['loads'][number][] = []
  for (const { relation, query: inner } of relatedOf(query)) {
    const { name, hops, many } = relation
    if (inner.groups || (inner.distinct && inner.fields)) {
      refuse(`The rows of "${name}" cannot be grouped or distinct.`)
    }
    if (!many && (inner.where.length || isSliced(inner))) {
      refuse(`"${name}" is one row, so it takes no filter or limit.`)
    }
    const width = widthOf(inner)
    if (many || width > room.columns || !room.joins) {
      binder.key += `|${name}`
      loads.push({
        index: room.loads.push({ relation, query: inner, via }) - 1,
        column: hops[0].from,
      })
      continue
    }
    room.columns -= width
    room.joins--
    binder.key += `&${name}`
    joins.push({ name, hop: hops[0], shape: resolveShape(binder, inner, room, [...via, hops[0]]) })
    binder.key += '>'
  }
  return { outputs, joins, loads }
}
