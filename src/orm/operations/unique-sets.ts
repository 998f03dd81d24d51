// The unique sets by which upserts and `getOrCreate` find a row.
import { refuse } from '../errors.ts'
import { writtenColumn } from '../resolve/assignments.ts'
import { findColumn, uniqueSets } from '../schema/indexes.ts'
import type { Column, Model } from '../schema/model.ts'

/** A stored field, by its own name or that of its relation. */
export function columnNamed(model: Model, name: string): Column {
  return findColumn(model, name) ?? writtenColumn(model, name)
}

/** The unique set of exactly these fields. Of two, it is the stricter one, which ignores case. */
export function uniqueSetOf(model: Model, fields: readonly string[]): readonly Column[] {
  const names = fields.map((field) => columnNamed(model, field).name)
  const fits = (set: readonly Column[]) =>
    set.length === names.length && set.every(({ name }) => names.includes(name))
  // Sets that ignore case are added last.
  const found = uniqueSets(model).findLast(fits)
  if (found) return found
  const fault = `${model.name} has no unique set of exactly ${names.join(', ')}.`
  return refuse(`${fault} Declare one, so that a race cannot add two rows.`)
}

/** The lookup that finds a row by a column of a unique set. */
export function lookupKey({ name, isFolded }: Column): string {
  return isFolded ? `${name}__iexact` : name
}
