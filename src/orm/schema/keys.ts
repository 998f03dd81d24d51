// A model's key: one field, or several that the model's `key` option names.
import { didYouMean } from '../../base/suggest.ts'
import { refuse } from '../errors.ts'
import { checkIndexable, findColumn } from './indexes.ts'
import type { Column, Model } from './model.ts'
import { schemaFault } from './names.ts'

export function setKey(model: Model, columns: readonly [Column, ...Column[]]): void {
  model.primary = [...columns]
  model.keyFields = columns.map(({ name }) => name)
  model.keyColumn = columns[0]
  model.key = columns[0].name
}

/** Sets a key of several fields, once the model has its columns. */
export function setCompositeKey(model: Model, fields: readonly string[]): void {
  const columns = [...new Set(fields)].map((field) => {
    const subject = `${model.name}.${field}`
    const column = findColumn(model, field)
    if (!column) {
      const nearest = didYouMean(`${field}`, Object.keys(model.values))
      schemaFault(subject, `is in the key but is no field.${nearest}`)
    }
    if (column.nullable || column.hidden) {
      schemaFault(subject, 'is in the key, so it cannot be nullable or hidden.')
    }
    if (column.generated === 'update') {
      schemaFault(subject, 'is in the key, so it cannot change with every update.')
    }
    return column
  })
  const [first, second, ...rest] = columns
  if (!first || !second || new Set(columns).size < fields.length) {
    schemaFault(
      model.name,
      'needs at least two different fields in its key option. Mark a single one with primaryKey().',
    )
  }
  checkIndexable(model, columns)
  setKey(model, [first, second, ...rest])
}

export function hasCompositeKey({ primary }: Model): boolean {
  return primary.length > 1
}

/** The key of a row, where `value` may be the row or its key. */
export function keyFrom(key: Column, value: unknown): unknown {
  const isRow =
    typeof value === 'object' && value !== null && !(value instanceof Date) && key.name in value
  return isRow ? Reflect.get(value, key.name) : value
}

/** The lookups that find one row, given the row or its key. */
export function keyLookups(model: Model, value: unknown): Record<string, unknown> {
  if (!hasCompositeKey(model)) return { [model.key]: keyFrom(model.keyColumn, value) }
  const parts = model.keyFields.map((name) => [name, Object(value)[name]])
  if (parts.some(([, part]) => part === undefined)) {
    const fields = model.keyFields.join(', ')
    refuse(`${model.name} has a key of several fields. Give an object with all of { ${fields} }.`)
  }
  return Object.fromEntries(parts)
}

/** The column of a model's automatic key, which may be one of several in its whole key. */
export function automaticKey({ columns, keyColumn }: Model): Column {
  return columns.find(({ generated }) => generated === 'key') ?? keyColumn
}
