// Which kinds of column can become which. A conversion keeps every value exactly, or its check stops the migration.
import type { IntegerKind } from '../../base/model-shape.ts'
import { type ColumnDescription as Column, f, isInteger, isText } from '../../orm/internal.ts'

export type Family = 'text' | 'exact' | 'float' | 'bool' | 'date' | 'datetime' | 'json' | 'bytes'

export function familyOf(column: Column): Family {
  if (isText(column)) return 'text'
  return isInteger(column) || column.kind === 'decimal' ? 'exact' : (column.kind as Family)
}

/** Each works both ways. Floats and times are not spelled alike by all databases, so they never become text. */
const bridges = [
  'exact float',
  'exact bool',
  'exact text',
  'date text',
  'json text',
  'date datetime',
]

export function convertible(from: Column, to: Column): boolean {
  const [a, b] = [familyOf(from), familyOf(to)]
  if (a === b) return from.local === to.local
  return bridges.includes(`${a} ${b}`) || bridges.includes(`${b} ${a}`)
}

/** The least and greatest whole part of an exact number or a boolean, where a decimal has at most `digits`. */
export function boundsOf(
  { kind, precision = 0, scale = 0, autoIncrement }: Column,
  digits = 38,
): readonly [bigint, bigint] {
  if (kind === 'bool') return [0n, 1n]
  if (kind === 'decimal') {
    const high = 10n ** BigInt(Math.max(0, Math.min(precision, digits) - scale)) - 1n
    return [-high, high]
  }
  const [low, high] = f[kind as IntegerKind]().spec.range ?? [0n, 0n]
  return [autoIncrement ? 1n : low, high]
}

export function kindText({ kind, maxLength, precision, scale, local }: Column): string {
  if (kind === 'decimal') return `decimal(${precision}, ${scale})`
  return maxLength ? `${kind}(${maxLength})` : `${local ? 'local ' : ''}${kind}`
}
