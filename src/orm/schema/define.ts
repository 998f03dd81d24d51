// Turns a schema's definition into checked models. Columns come first, then many-to-many
// relations, then indexes, because each step needs the results of the one before.
import { didYouMean } from '../../base/suggest.ts'
import { addColumn, emptyModel, makeColumn } from './columns.ts'
import { Field, type FieldSpec } from './fields.ts'
import type {
  AnyGraph,
  CheckedTargets,
  Definition,
  Graph,
  KeyOptions,
  StoredName,
} from './graph.ts'
import {
  addIndex,
  checkIndexable,
  type IndexSpec,
  indexForeignKeys,
  storedColumns,
} from './indexes.ts'
import { setCompositeKey, setKey } from './keys.ts'
import type { Column, Model, ModelInfo, ModelSearch } from './model.ts'
import { checkName, claim, schemaFault, snakeCase } from './names.ts'
import { addForeignKey, addManyToMany } from './relations.ts'
import type { InsertValues } from './row-types.ts'

/** The `search` option of a model, as `searchIndex` gives it. */
export interface SearchIndex<Name extends string = string> {
  readonly fields: readonly Name[]
  readonly '~attach': (model: Model) => ModelSearch
}

/** What is said of a model as a whole. */
export interface ModelOptions<Name extends string = string> {
  /** The table's name, which is otherwise the model's in snake_case. */
  table?: string
  /** The fields of a key of several fields. No relation can point at such a model. */
  key?: readonly Name[]
  /** For a view: writes are refused, and migrations leave it out. */
  readOnly?: boolean
  /** Lookups that a row must pass to exist for a `db`, until `unscoped` lifts them. */
  defaultScope?: Readonly<Record<string, unknown>>
  /** Refuses any use of the model by a `db` that `scoped` has given no scope for it. */
  requireScope?: boolean
  /** The fields that `matches` looks in, from `searchIndex` of `skep/orm/search`. */
  search?: SearchIndex<Name>
  indexes?: readonly IndexSpec<Name>[]
  /** Sets of fields that no two rows may share. */
  unique?: readonly IndexSpec<Name>[]
  /** The same, with text compared as `iexact` does. */
  uniqueIgnoringCase?: readonly IndexSpec<Name>[]
}

/** The second argument of `defineSchema`. */
export interface SchemaOptions<D = Definition> {
  /** Goes before the name of every table. */
  tablePrefix?: string
  models?: { [M in keyof D]?: ModelOptions<StoredName<D[M]>> }
}

/**
 * Checked models with their relations resolved. It holds no connection, so it belongs at module
 * scope.
 */
export interface Schema<G = AnyGraph> {
  /** Each model's description. */
  readonly models: { readonly [M in keyof G]: ModelInfo<InsertValues<G, M>> }
  /** Carries the types. It is never set. */
  readonly '~graph'?: G
}

/** A schema as the rest of the ORM sees it. */
export interface Catalog {
  readonly models: Readonly<Record<string, Model>>
  /** The models, the automatic link tables and the tables of search indexes. */
  readonly tables: readonly Model[]
  /** Whether any model has a default scope or requires one. */
  readonly hasScopes: boolean
}

export const catalogOf = (schema: { readonly models: object }) => schema as Catalog

type Specs = Map<Model, [name: string, spec: FieldSpec][]>

function readFields(model: Model, fields: Definition[string]): [string, FieldSpec][] {
  if (!/^[A-Z]\w*$/.test(model.name)) {
    schemaFault(model.name, 'needs a name that starts with a capital letter.')
  }
  return Object.entries(fields).map(([name, field]) => {
    const subject = `${model.name}.${name}`
    checkName(subject, name)
    if (!(field instanceof Field)) {
      schemaFault(subject, 'is not a field. Make it with a call such as f.text().')
    }
    if (field.spec.kind === 'manyToMany' && Object.keys(field.spec).length > 2) {
      schemaFault(subject, 'is many-to-many, so it has no column to take options.')
    }
    return [name, field.spec]
  })
}

/** A function that finds a model by name, and blames `subject` for an unknown one. */
function modelFinder(models: Catalog['models'], subject: string) {
  return (name: string) =>
    models[name] ??
    schemaFault(
      subject,
      `names "${name}", which is no model.${didYouMean(`${name}`, Object.keys(models))}`,
    )
}

type OptionsByModel = Record<string, ModelOptions | undefined>

function addColumns(models: Catalog['models'], specs: Specs, options: OptionsByModel): void {
  const compositeKeyOf = (model: Model) => options[model.name]?.key
  const columnOf = (model: Model, name: string, spec: FieldSpec, trail: Model[]): Column => {
    const target = spec.link && modelFinder(models, `${model.name}.${name}`)(spec.link.target)
    if (target && compositeKeyOf(target)) {
      const fault = `cannot point at ${target.name}, which has a key of several fields.`
      schemaFault(`${model.name}.${name}`, `${fault} Give that model a key of one field.`)
    }
    return makeColumn(model, name, spec, target && keyOf(target, trail))
  }
  // A key may itself be a relation, so keys are made on demand.
  const keyOf = (model: Model, trail: Model[]): Column => {
    if (model.key) return model.keyColumn
    const [key, second] = specs.get(model)?.filter(([, spec]) => spec.key) ?? []
    if (!key) {
      schemaFault(model.name, 'has no key. Add id: f.id(), or mark a field with primaryKey().')
    }
    if (second) {
      schemaFault(
        `${model.name}.${second[0]}`,
        "is a second key. For a key of several fields, use the model's key option.",
      )
    }
    if (trail.includes(model)) {
      schemaFault(`${model.name}.${key[0]}`, 'is a key that leads back to itself.')
    }
    setKey(model, [columnOf(model, ...key, [...trail, model])])
    checkIndexable(model, model.primary)
    return model.keyColumn
  }
  for (const model of specs.keys()) {
    if (!compositeKeyOf(model)) keyOf(model, [])
  }
  for (const [model, fields] of specs) {
    for (const [name, spec] of fields) {
      if (spec.kind === 'manyToMany') continue
      if (spec.key && compositeKeyOf(model)) {
        schemaFault(`${model.name}.${name}`, 'is a key by itself, but the model has a key option.')
      }
      const column = addColumn(spec.key ? model.keyColumn : columnOf(model, name, spec, []))
      if (!spec.key && (column.unique || spec.index)) addIndex(model, column.name, column.unique)
      const target = spec.link && models[spec.link.target]
      if (spec.link && target) {
        addForeignKey(column, name, target, spec.kind === 'oneToOne', spec.link)
      }
    }
    const compositeKey = compositeKeyOf(model)
    if (compositeKey) setCompositeKey(model, compositeKey)
  }
}

/** Adds the indexes of the model options, and refuses SQL names that clash. */
function addIndexesAndClaimNames(tables: readonly Model[], options: OptionsByModel): void {
  // PostgreSQL and SQLite keep tables and indexes in one namespace.
  const names = new Set<string>()
  for (const model of tables) {
    const { indexes = [], unique = [], uniqueIgnoringCase = [] } = options[model.name] ?? {}
    for (const spec of indexes) addIndex(model, spec, false)
    for (const spec of unique) addIndex(model, spec, true)
    for (const spec of uniqueIgnoringCase) addIndex(model, spec, true, true)
    indexForeignKeys(model)
    claim(names, model.name, model.table)
    for (const index of model.indexes) {
      claim(names, `The index on ${model.name}.${index.fields[0]}`, index.name)
    }
    const columns = new Set<string>()
    for (const { name, column } of storedColumns(model)) {
      claim(columns, `${model.name}.${name}`, column)
    }
  }
}

/**
 * Checks a set of models and resolves their relations. A fault is refused at once, naming the
 * field.
 *
 * @example
 * const schema = defineSchema({
 *   User: { id: f.id(), name: f.string(100).unique() },
 *   Post: { id: f.id(), body: f.text(), user: f.foreignKey('User', { reverse: 'posts' }) },
 * })
 */
export function defineSchema<D extends Definition, const Keys = unknown>(
  definition: D & NoInfer<CheckedTargets<D>>,
  options?: NoInfer<SchemaOptions<D>> & KeyOptions<D, Keys>,
): Schema<Graph<D, Keys>>
export function defineSchema(definition: Definition, options: SchemaOptions = {}): unknown {
  const { tablePrefix = '', models: perModel = {} } = options
  const models: Record<string, Model> = Object.create(null)
  const specs: Specs = new Map()
  for (const [name, fields] of Object.entries(definition)) {
    const { table = snakeCase(name), readOnly, defaultScope, requireScope } = perModel[name] ?? {}
    const model = emptyModel(name, tablePrefix + table, readOnly)
    if (defaultScope) model.defaultScope = defaultScope
    if (requireScope) model.requireScope = true
    models[name] = model
    specs.set(model, readFields(model, fields))
  }
  Object.keys(perModel).forEach(modelFinder(models, 'The models option'))
  addColumns(models, specs, perModel)
  const tables = new Set(specs.keys())
  for (const [model, fields] of specs) {
    for (const [name, { kind, link }] of fields) {
      if (kind !== 'manyToMany' || !link) continue
      tables.add(
        addManyToMany(model, name, link, modelFinder(models, `${model.name}.${name}`), tablePrefix),
      )
    }
    const search = perModel[model.name]?.search
    if (!search) continue
    if (!search['~attach']) schemaFault(model.name, 'needs searchIndex() for its search option.')
    model.search = search['~attach'](model)
    tables.add(model.search.reference.model)
  }
  addIndexesAndClaimNames([...tables], perModel)
  if ([...tables].some(({ columns }) => columns.some(({ stored }) => stored === 'timestamp'))) {
    for (const model of tables) model.needsUtcSession = true
  }
  const hasScopes = [...tables].some((model) => model.defaultScope || model.requireScope)
  return { models, tables: [...tables], hasScopes } satisfies Catalog
}
