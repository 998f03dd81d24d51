// A read-only model is no part of a schema's tables, since it mostly reads a view. But a table
// that migrations already have must not go when its model becomes read-only. It stays in each later
// snapshot as it was, and so do the foreign keys that point at it.
import { SkepError } from '../../base/errors.ts'
import {
  catalogOf,
  describeTables,
  type ForeignKeyDescription as ForeignKey,
  type Model,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { kindText } from './conversions.ts'
import { named, Pairing } from './pairing.ts'
import type { Rename } from './snapshot.ts'

type AnySchema = { readonly models: object }

/** The old foreign keys whose relations are still there, and now lead to a read-only model. */
function keysToReadOnly(model: Model | undefined, old: Table | undefined, pairing: Pairing) {
  const relations = Object.values(model?.relations ?? {}).filter(
    ({ hops, to }) => hops[0].forward && to.readOnly,
  )
  return relations.flatMap(({ hops: [{ from }], to, onDelete = 'restrict' }): ForeignKey[] => {
    const key = old?.foreignKeys.find(({ column, table }) => {
      const oldColumn = named(old.columns, column)
      const isSameColumn = oldColumn && pairing.column(old, oldColumn)?.name === from.column
      return isSameColumn && table === to.table
    })
    return key ? [{ ...key, column: from.column, onDelete }] : []
  })
}

/** A foreign key of a read-only table follows its parent's renames, and goes when that does. */
function followParent(table: Table, key: ForeignKey, pairing: Pairing): ForeignKey[] {
  const parent = named(pairing.before, key.table)
  const newParent = parent && pairing.table(parent)
  const oldKey = parent && named(parent.columns, key.references)
  if (!parent || !newParent || !oldKey) {
    return []
  }
  const newKey = pairing.column(parent, oldKey)
  const isStillKey = newKey && newParent.primaryKey.join() === newKey.name
  if (!isStillKey || kindText(newKey) !== kindText(oldKey)) {
    const fault = `The key of ${newParent.name} changes, but ${table.name} points at it and is read-only.`
    throw new SkepError('MIGRATION_REFUSED', `${fault} Take readOnly off for this migration.`)
  }
  return [{ ...key, table: newParent.name, references: newKey.name }]
}

/** The old tables whose models are read-only. */
export function readOnlyTables(before: readonly Table[], schema: AnySchema): Table[] {
  return catalogOf(schema).tables.flatMap(({ table, readOnly }) =>
    readOnly ? (named(before, table) ?? []) : [],
  )
}

/** The tables of the snapshot that follows one with the tables `before`. */
export function nextTables(
  before: readonly Table[],
  schema: AnySchema,
  renames: readonly Rename[],
): Table[] {
  const described = describeTables(schema)
  const readOnly = readOnlyTables(before, schema)
  const pairing = new Pairing(before, [...described, ...readOnly], renames)
  const withKeysToReadOnly = (table: Table): Table => {
    const model = catalogOf(schema).tables.find((each) => each.table === table.name)
    const old = before.find((each) => pairing.table(each) === table)
    return { ...table, foreignKeys: [...table.foreignKeys, ...keysToReadOnly(model, old, pairing)] }
  }
  const withParentsFollowed = (table: Table): Table => ({
    ...table,
    foreignKeys: table.foreignKeys.flatMap((key) => followParent(table, key, pairing)),
  })
  return [...described.map(withKeysToReadOnly), ...readOnly.map(withParentsFollowed)]
}
