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
export function namesOf(resource: Resource, rows: readonly Row[], timeZone: string): Option[] {
  const { key } = resource
  const labels = rows.map((row) => labelOf(resource, row, timeZone))
  const uses = new Map<string, number>()
  for (const label of labels) uses.set(label, (uses.get(label) ?? 0) + 1)
  return rows.map((row, index) => {
    const label = labels[index] ?? ''
    const suffix = uses.get(label) === 1 ? '' : ` (${toDisplay(key, row[key.name], timeZone)})`
    return { value: keyToken(key, row[key.name]), label: label + suffix }
  })
}
