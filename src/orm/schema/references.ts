// What a delete sets off: the foreign keys that point at a model, and their `onDelete` rules.
import type { Column, Model, OnDelete } from './model.ts'

/** A foreign key, seen from the model that it points at. */
export interface Reference {
  readonly column: Column
  readonly onDelete: OnDelete
}

/** Remembers a function's answer for each model, since every delete asks for it. */
function oncePerModel<Answer>(work: (model: Model) => Answer): (model: Model) => Answer {
  const answers = new WeakMap<Model, Answer>()
  return (model) => {
    const answer = answers.get(model) ?? work(model)
    answers.set(model, answer)
    return answer
  }
}

export function referencesTo(model: Model): Reference[] {
  // A through model's foreign keys have reverse sides of their own, so they would count twice.
  // A view has no rows of its own to hold a delete up.
  const reverseSides = Object.values(model.relations).filter(
    ({ hops, through }) => !hops[0].forward && !through && !hops[0].to.model.readOnly,
  )
  // A many-to-many relation has no rule. Its automatic links go with their rows.
  const references = reverseSides.map(({ hops, onDelete = 'cascade' }) => ({
    column: hops[0].to,
    onDelete,
  }))
  if (model.search) references.push({ column: model.search.reference, onDelete: 'cascade' })
  return references
}

/** The foreign keys whose rows are deleted along with the model's. */
export const cascadingReferences = /* @__PURE__ */ oncePerModel((model): readonly Column[] =>
  referencesTo(model)
    .filter(({ onDelete }) => onDelete === 'cascade')
    .map(({ column }) => column),
)

/** The model, and every model whose rows a delete from it can remove by cascade. */
function reachedFrom(model: Model): Set<Model> {
  const reached = new Set([model])
  for (const parent of reached) {
    for (const column of cascadingReferences(parent)) reached.add(column.model)
  }
  return reached
}

/** Whether a delete can set off a cascade that leaves a table and comes back to it. */
export const cascadesInCycle = /* @__PURE__ */ oncePerModel((model): boolean =>
  [...reachedFrom(model)].some((parent) =>
    cascadingReferences(parent).some(
      (column) => column.model !== parent && reachedFrom(column.model).has(parent),
    ),
  ),
)

/** Whether deleting one row can remove or change another row of the same model. */
export const deleteReachesItself = /* @__PURE__ */ oncePerModel((model): boolean => {
  return [...reachedFrom(model)]
    .flatMap(referencesTo)
    .some(({ column, onDelete }) => column.model === model && onDelete !== 'restrict')
})
