import type { Row } from '../query/mapper.ts'
import type { Hop, Relation } from '../schema/model.ts'
import { keyFrom } from '../schema/values.ts'

/** The keys of rows at the far end of a many-to-many relation, each once. */
export function farKeys({ to }: Relation, items: readonly unknown[]): unknown[] {
  return [...new Set(items.map((item) => keyFrom(to.keyColumn, item)))]
}

/** The column of a link that points at the far end. */
export const farColumn = ({ toLinks }: Relation) => (toLinks as Hop).to

/** A link for each of the rows or keys, with `shared` values in all of them. */
export function linkRows(relation: Relation, items: readonly unknown[], shared?: Row): Row[] {
  const { name } = farColumn(relation)
  return farKeys(relation, items).map((key) => ({ ...shared, [name]: key }))
}
