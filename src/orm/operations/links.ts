// The rows of a many-to-many relation's link table.
import { refuse } from '../errors.ts'
import { QueryHolder, type Row } from '../resolve/query.ts'
import { keyFrom } from '../schema/keys.ts'
import type { Column, Relation } from '../schema/model.ts'
import { EachKeyOf } from './new-rows.ts'

/** The keys of rows at the far end of the relation, each once. */
export function farKeys({ to }: Relation, items: readonly unknown[]): unknown[] {
  return [...new Set(items.map((item) => keyFrom(to.keyColumn, item)))]
}

/** The column of a link that points at the far end. */
export function farColumn({ name, toLinks }: Relation): Column {
  if (!toLinks) throw new TypeError(`"${name}" has no link table.`)
  return toLinks.to
}

/** A query set that stands for rows at the far end of the relation. */
function keysOf({ name, to }: Relation, set: QueryHolder): EachKeyOf {
  const { model, fields, groups } = set['~query']
  if (model === to && !fields && !groups) return new EachKeyOf(set)
  return refuse(`"${name}" takes a query set of whole rows of ${to.name}.`)
}

/** A link for each of the rows, keys or query sets, with the `shared` values in all of them. */
export function linkRows(relation: Relation, items: readonly unknown[], shared?: Row): Row[] {
  const { name } = farColumn(relation)
  return farKeys(relation, items).map((key) => {
    return { ...shared, [name]: key instanceof QueryHolder ? keysOf(relation, key) : key }
  })
}
