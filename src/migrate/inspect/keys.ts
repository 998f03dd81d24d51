// Which columns are the key of a table's model.
import type { DialectName } from '../files/layout.ts'
import type { FoundTable } from './introspect.ts'
import { maxIndexWidth } from './model-draft.ts'
import { sqlNameFault } from './names.ts'
import { kindOf } from './sampled-kinds.ts'

/** What these columns take of `maxIndexWidth`, if fields for them can be a key. */
export function keyWidthOf(
  dialect: DialectName,
  table: FoundTable,
  names: readonly string[],
): number | undefined {
  let width = 0
  for (const name of names) {
    const column = table.columns.find((each) => each.name === name)
    if (!column || column.role === 'computed' || sqlNameFault(name, table.columns)) return undefined
    width += kindOf(dialect, column, true)?.width ?? Number.POSITIVE_INFINITY
  }
  return names.length > 0 && width <= maxIndexWidth ? width : undefined
}

/**
 * Gives a key to a table that has no primary key: a unique index on required columns, or for a view
 * its column named id.
 */
export function withKey(dialect: DialectName, table: FoundTable): FoundTable {
  if (table.primaryKey.length) return table
  if (table.isView) {
    const id = table.columns.find(({ name }) => name.toLowerCase() === 'id')
    return id ? { ...table, primaryKey: [id.name] } : table
  }
  const required = table.columns.filter(({ nullable }) => !nullable).map(({ name }) => name)
  for (const index of table.indexes) {
    const names = [...new Set(index.columns.map(String))]
    const isKey = index.kind === 'unique' && names.every((name) => required.includes(name))
    if (isKey && keyWidthOf(dialect, table, names) !== undefined) {
      return {
        ...table,
        primaryKey: names,
        indexes: table.indexes.filter((other) => other !== index),
      }
    }
  }
  return table
}

/** Why a table has no model, given that it has no key that fields can be. */
export function missingKeyReason({ isView, primaryKey, columns }: FoundTable): string {
  if (primaryKey.length) {
    const key = columns.filter(({ name }) => primaryKey.includes(name))
    return `fields cannot be its key (${key.map(({ name, type }) => `${name} ${type}`).join(', ')})`
  }
  return isView
    ? 'it has no column named id to tell its rows apart'
    : 'it has no primary key, and no unique index on required columns'
}
