// A row's key is a field's value, or an object of values for a key of several fields. Pages pass
// it around as it is, and only these functions tell the two apart.
import { and, type Condition, type FieldInfo, or } from '../../orm/index.ts'
import { fromToken, keysFrom, keyToken, type Row, toDisplay, toText, toToken } from './values.ts'

interface Keyed {
  /** The key's first field. */
  readonly key: FieldInfo
  readonly keyFields: readonly FieldInfo[]
}

const isComposite = ({ keyFields }: Keyed): boolean => keyFields.length > 1

export function keyOfRow(resource: Keyed, row: Row): unknown {
  if (!isComposite(resource)) return row[resource.key.name]
  return Object.fromEntries(resource.keyFields.map(({ name }) => [name, row[name]]))
}

/** The key's values by their fields' names, which are also the lookups for its row. */
export function keyValues(resource: Keyed, key: unknown): Row {
  return isComposite(resource) ? (key as Row) : { [resource.key.name]: key }
}

/** The key as text for a URL. Several values are tokens, which have no commas, joined by commas. */
export function keyText(resource: Keyed, key: unknown): string {
  if (!isComposite(resource)) return toText(resource.key, key)
  const values = keyValues(resource, key)
  return resource.keyFields.map((field) => keyToken(field, values[field.name])).join(',')
}

export function rowToken(resource: Keyed, row: Row): string {
  return toToken(keyText(resource, keyOfRow(resource, row)))
}

/** The keys that tokens stand for. One that cannot be a key matches no row, so it is dropped. */
export function keysOfTokens(resource: Keyed, tokens: readonly string[]): unknown[] {
  if (!isComposite(resource)) return keysFrom(resource.key, tokens)
  const { keyFields } = resource
  return tokens.flatMap((token) => {
    const parts = fromToken(token).split(',')
    const entries = keyFields.flatMap((field, index) =>
      keysFrom(field, parts.slice(index, index + 1)).map((value) => [field.name, value]),
    )
    const isWhole = parts.length === keyFields.length && entries.length === keyFields.length
    return isWhole ? [Object.fromEntries(entries)] : []
  })
}

/** The most keys of several fields for one condition, each of which is written out in the SQL. */
export const maxCompositeKeys = 100

export function hasKeyAmong(resource: Keyed, keys: readonly unknown[]): Condition {
  if (!isComposite(resource)) return and({ [`${resource.key.name}__in`]: keys })
  return or(...keys.map((key) => keyValues(resource, key)))
}

/** A row's key for a reader, such as "7" or "7, 12". */
export function displayKey({ keyFields }: Keyed, row: Row, timeZone: string): string {
  return keyFields.map((field) => toDisplay(field, row[field.name], timeZone)).join(', ')
}
