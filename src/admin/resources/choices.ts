import type { FieldInfo } from '../../orm/index.ts'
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
