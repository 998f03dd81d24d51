// Which rows exist for a `db`, as it was told. resolve/scope-tests.ts turns that into tests.
import { refuse } from '../errors.ts'
import type { Model } from './model.ts'

export interface Scope {
  /** What `scoped` was given for each model. */
  readonly conditions: ReadonlyMap<Model, readonly unknown[]>
  /** The models whose `defaultScope` and `requireScope` options `unscoped` has lifted. */
  readonly lifted: ReadonlySet<Model>
}

/** The scope in which only the schema's own options apply. */
export const schemaScope: Scope = {
  conditions: /* @__PURE__ */ new Map(),
  lifted: /* @__PURE__ */ new Set(),
}

/** The scope with more conditions. */
export function narrowed(scope: Scope, more: Scope['conditions']): Scope {
  const conditions = new Map(scope.conditions)
  for (const [model, added] of more) {
    conditions.set(model, [...new Set([...(conditions.get(model) ?? []), ...added])])
  }
  return { ...scope, conditions }
}

/** The scope of a query set that is used inside a statement with the scope `outer`. */
export function nestedScope(outer: Scope | undefined, own: Scope | undefined): Scope | undefined {
  if (!outer || !own || outer === own) return own ?? outer
  return narrowed(own, outer.conditions)
}

/** The conditions that a model's rows must pass. */
export function conditionsOn(scope: Scope, model: Model): readonly unknown[] {
  const given = scope.conditions.get(model)
  if (scope.lifted.has(model)) return given ?? []
  const { name, defaultScope, requireScope } = model
  if (requireScope && !given) {
    const remedy = `Use db.scoped({ ${name}: … }), or db.unscoped('${name}') for all of its rows.`
    refuse(`${name} requires a scope, and this db has none for it. ${remedy}`, 'SCOPE_MISSING')
  }
  return defaultScope ? [defaultScope, ...(given ?? [])] : (given ?? [])
}
