import { addColumn, checkFree, emptyModel, makeColumn } from './columns.ts'
import type { FieldSpec } from './fields.ts'
import { hasCompositeKey, setKey } from './keys.ts'
import type { Column, Hop, Model, Relation } from './model.ts'
import { checkName, fitName, schemaFault, snakeCase } from './names.ts'

type LinkSpec = NonNullable<FieldSpec['link']>
type Side = Omit<Relation, 'name' | 'reverse' | 'target' | 'inverse' | 'to'>

/** The hop from a foreign key to the row that it points at. */
function forward(from: Column, target: Model): Hop {
  const to = target.keyColumn
  return { id: from.name, from, to, many: false, forward: true, optional: from.nullable }
}

/** The hop from a row to those whose foreign key `to` points at it. */
function backward(target: Model, to: Column, many: boolean): Hop {
  const id = `${to.model.name}.${to.name}`
  return { id, from: target.keyColumn, to, many, forward: false, optional: !many }
}

/** Adds a relation to the model that declares it, and its reverse side to the target. */
function addSides(
  model: Model,
  name: string,
  target: Model,
  inverse: string,
  own: Side,
  other: Side,
): void {
  const subject = `${model.name}.${name}`
  checkName(`The reverse side of ${subject}`, inverse)
  checkFree(model, name, subject)
  model.relations[name] = { ...own, name, reverse: false, target: target.name, inverse, to: target }
  checkFree(target, inverse, subject)
  target.relations[inverse] = {
    ...other,
    name: inverse,
    reverse: true,
    target: model.name,
    inverse: name,
    to: model,
  }
}

export function addForeignKey(
  column: Column,
  name: string,
  target: Model,
  unique: boolean,
  link: LinkSpec,
): void {
  const kind = unique ? 'oneToOne' : 'foreignKey'
  const shared = {
    kind,
    field: column.name,
    hidden: column.hidden,
    onDelete: link.onDelete ?? 'restrict',
  } as const
  const own: Side = { ...shared, many: false, hops: [forward(column, target)] }
  const other: Side = { ...shared, many: !unique, hops: [backward(target, column, !unique)] }
  addSides(column.model, name, target, link.reverse, own, other)
}

/** A table of two foreign keys, which together are its key. */
function linkTable(
  model: Model,
  name: string,
  target: Model,
  table: string,
  columns?: readonly string[],
): Column[] {
  const links = emptyModel(`${model.name}.${name}`, table)
  const isSelfLink = model === target
  const ends = [
    { to: model, prefix: isSelfLink ? 'from' : '' },
    { to: target, prefix: isSelfLink ? 'to' : '' },
  ]
  const keyColumns = ends.map(({ to, prefix }, index) => {
    const end = snakeCase(prefix + to.name)
    const column = addColumn(
      makeColumn(links, end, { kind: 'foreignKey', column: columns?.[index] }, to.keyColumn),
    )
    const names = { name: end, target: to.name, inverse: '', field: column.name, hidden: false }
    const hops = [forward(column, to)] as const
    links.relations[end] = {
      ...names,
      kind: 'foreignKey',
      reverse: false,
      many: false,
      onDelete: 'cascade',
      to,
      hops,
    }
    return column
  })
  links.isLinkTable = true
  setKey(links, keyColumns as [Column, Column])
  return keyColumns
}

/** The two foreign keys of a through model, in the order of `ends`. */
function throughColumns(
  subject: string,
  through: Model,
  ends: Model[],
  names?: readonly string[],
): Column[] {
  const keys = Object.values(through.relations).filter(({ hops }) => hops[0].forward)
  const columns = ends.flatMap((end, index) =>
    keys
      .filter(({ to, name }) => to === end && (!names || name === names[index]))
      .map(({ hops }) => hops[0].from),
  )
  if (
    columns.length === 2 &&
    columns[0] !== columns[1] &&
    ends.every((end) => keys.some(({ to }) => to === end))
  ) {
    return columns
  }
  return schemaFault(
    subject,
    `needs one foreign key in ${through.name} to each side. Name them in throughFields.`,
  )
}

/** Adds both sides, and gives the model that holds the links. */
export function addManyToMany(
  model: Model,
  name: string,
  link: LinkSpec,
  modelNamed: (name: string) => Model,
  prefix: string,
): Model {
  const target = modelNamed(link.target)
  const { through } = link
  const composite = [model, target].find(hasCompositeKey)
  if (composite) {
    const fault = `cannot link ${composite.name}, which has a key of several fields.`
    schemaFault(`${model.name}.${name}`, `${fault} Give that model a key of one field.`)
  }
  if (through && (link.table || link.columns)) {
    schemaFault(`${model.name}.${name}`, 'takes a table or a through model, not both.')
  }
  const table = link.table ? prefix + link.table : fitName(`${model.table}_${snakeCase(name)}`)
  const [near, far] = (
    through
      ? throughColumns(
          `${model.name}.${name}`,
          modelNamed(through),
          [model, target],
          link.throughFields,
        )
      : linkTable(model, name, target, table, link.columns)
  ) as [Column, Column]
  const side = (from: Model, own: Column, other: Column, to: Model): Side => ({
    kind: 'manyToMany',
    many: true,
    hidden: near.hidden || far.hidden,
    through,
    hops: [backward(from, own, true), { ...forward(other, to), optional: false }],
    toLinks: backward(to, other, true),
  })
  addSides(
    model,
    name,
    target,
    link.reverse,
    side(model, near, far, target),
    side(target, far, near, model),
  )
  return near.model
}
