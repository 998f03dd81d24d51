import type { FieldInfo, QuerySet } from '../../orm/index.ts'
import { labelOf, type Resource } from './resource.ts'
import { keyToken, type Row, toDisplay, toToken } from './values.ts'

/** Something to choose. Its value is a token. */
export interface Option {
  readonly value: string
  readonly label: string
}

/** The values of a field that has only a few. */
export function choicesOf({ kind, choices }: FieldInfo): Option[] | undefined {
  if (kind !== 'bool') {
    return choices?.map((choice) => ({ value: toToken(choice), label: choice.trim() || '(blank)' }))
  }
  return [
    { value: 'true', label: 'Yes' },
    { value: 'false', label: 'No' },
  ]
}

/** Rows as things to choose. Those that share a name are told apart by their keys. */
export function rowOptions(resource: Resource, rows: readonly Row[], timeZone: string): Option[] {
  const { key } = resource
  const labelled = rows.map((row) => ({ row, label: labelOf(resource, row, timeZone) }))
  const isShared = (label: string) => labelled.filter((other) => other.label === label).length > 1
  return labelled.map(({ row, label }) => ({
    value: keyToken(key, row[key.name]),
    label: isShared(label) ? `${label} (${toDisplay(key, row[key.name], timeZone)})` : label,
  }))
}

/**
 * Up to `limit` of the rows, sorted by their labels. Sorting by a label that has no index would
 * read the whole table, so in that case the rows with the highest keys are taken, and then sorted.
 */
export function sortedSample(resource: Resource, rows: QuerySet, limit: number): QuerySet {
  const { model, key, label } = resource
  const sorted = rows.orderBy(label.name).limit(limit)
  const hasIndex = model.indexes.some(
    ({ fields, ignoreCase }) => fields[0] === label.name && !ignoreCase,
  )
  if (hasIndex || label === key) return sorted
  return sorted.filter({ [`${key.name}__in`]: rows.orderBy(`-${key.name}`).limit(limit) })
}
