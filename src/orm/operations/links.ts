// The rows of a many-to-many relation's link table.
import type { Row } from '../resolve/query.ts'
import { keyFrom } from '../schema/keys.ts'
import type { Column, Relation } from '../schema/model.ts'

/** The keys of rows at the far end of the relation, each once. */
export function farKeys({ to }: Relation, items: readonly unknown[]): unknown[] {
  return [...new Set(items.map((item) => keyFrom(to.keyColumn, item)))]
}

/** The column of a link that points at the far end. */
export function farColumn({ name, toLinks }: Relation): Column {
  if (!toLinks) throw new TypeError(`"${name}" has no link table.`)
  return toLinks.to
}

/** A link for each of the rows or keys, with the `shared` values in all of them. */
export function linkRows(relation: Relation, items: readonly unknown[], shared?: Row): Row[] {
  const { name } = farColumn(relation)
  return farKeys(relation, items).map((key) => ({ ...shared, [name]: key }))
}
