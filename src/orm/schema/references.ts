// What a delete sets off: the foreign keys that point at a model, and their `onDelete` rules.
import type { Column, Model, OnDelete } from './model.ts'

/** A foreign key, seen from the model that it points at. */
export interface Reference {
  readonly column: Column
  readonly onDelete: OnDelete
}

export function referencesTo(model: Model): Reference[] {
  // A through model's foreign keys have reverse sides of their own, so they would count twice.
  const reverseSides = Object.values(model.relations).filter(
    ({ hops, through }) => !hops[0].forward && !through,
  )
  // A many-to-many relation has no rule. Its automatic links go with their rows.
  return reverseSides.map(({ hops, onDelete = 'cascade' }) => ({ column: hops[0].to, onDelete }))
}

/** The model itself, and every model whose rows a delete from it can remove by cascade. */
function cascadesFrom(model: Model): Set<Model> {
  const reached = new Set([model])
  for (const parent of reached) {
    for (const column of cascadingReferences(parent)) reached.add(column.model)
  }
  return reached
}

/** Whether deleting one row can remove or change another row of the same model. */
export function deleteReachesItself(model: Model): boolean {
  return [...cascadesFrom(model)]
    .flatMap(referencesTo)
    .some(({ column, onDelete }) => column.model === model && onDelete !== 'restrict')
}

/** The foreign keys whose rows are deleted along with the model's. */
export function cascadingReferences(model: Model): Column[] {
  return referencesTo(model)
    .filter(({ onDelete }) => onDelete === 'cascade')
    .map(({ column }) => column)
}
