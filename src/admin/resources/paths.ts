import { SkepError } from '../../base/errors.ts'
import { didYouMean } from '../../base/suggest.ts'
import type { FieldInfo, ModelInfo, RelationInfo } from '../../orm/index.ts'

export type Models = Readonly<Record<string, ModelInfo>>

/** A path from the options, followed through the schema. */
export interface Path {
  readonly text: string
  /** Where it ends: at a field, or at a relation and so at its target's key. */
  readonly field: FieldInfo
  readonly relation?: RelationInfo
  /** The other models that it reads, all of which the user must be allowed to view. */
  readonly crosses: readonly string[]
  /** Whether it crosses a to-many relation. */
  readonly many: boolean
  /** Whether a row can have no value at its end. */
  readonly nullable: boolean
}

/** Throws for a mistake in the admin's options. */
export function refuse(message: string): never {
  throw new SkepError('ADMIN_INVALID', message)
}

export function modelNamed(models: Models, name: string): ModelInfo {
  const model = Object.hasOwn(models, name) ? models[name] : undefined
  return (
    model ?? refuse(`The schema has no model "${name}".${didYouMean(name, Object.keys(models))}`)
  )
}

export const keyOf = (model: ModelInfo): FieldInfo =>
  model.values[model.key] ?? refuse(`${model.name} has no key.`)

export const visibleFields = (model: ModelInfo): FieldInfo[] =>
  Object.values(model.values).filter(({ hidden }) => !hidden)

export function pathTo(field: FieldInfo): Path {
  return { text: field.name, field, crosses: [], many: false, nullable: field.nullable }
}

/**
 * Follows a path, and refuses one that is wrong or names a hidden field. `option` names it in
 * errors.
 */
export function followPath(models: Models, start: ModelInfo, text: string, option: string): Path {
  const refusePath = (why: string): never => refuse(`${option} has "${text}", but ${why}`)
  const names = text.split('__')
  const passed: RelationInfo[] = []
  let model = start
  let nullable = false
  const endAt = (field: FieldInfo, relation?: RelationInfo): Path => {
    const many = passed.some((step) => step.many)
    return {
      text,
      field,
      relation,
      many,
      crosses: passed.flatMap(({ target, through }) => (through ? [through, target] : [target])),
      nullable: nullable || field.nullable,
    }
  }
  for (const [index, name] of names.entries()) {
    const field = model.values[name]
    const relation = model.relations[name]
    if ((field ?? relation)?.hidden) {
      refusePath(`${model.name}.${name} is hidden, and the admin never shows what is hidden.`)
    }
    if (field) {
      return index === names.length - 1
        ? endAt(field)
        : refusePath(`${model.name}.${name} is not a relation.`)
    }
    if (!relation) {
      const known = [...Object.keys(model.values), ...Object.keys(model.relations)]
      return refusePath(`${model.name} has no field "${name}".${didYouMean(name, known)}`)
    }
    const foreignKey = relation.field === undefined ? undefined : model.values[relation.field]
    if (relation.many || relation.reverse || foreignKey?.nullable) nullable = true
    passed.push(relation)
    model = modelNamed(models, relation.target)
  }
  return endAt(keyOf(model), passed.at(-1))
}
