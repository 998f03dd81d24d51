// Which kinds of column can become which. A conversion keeps every value exactly, or its check
// stops the migration.
import type { IntegerKind } from '../../base/model-shape.ts'
import { type ColumnDescription as Column, f, isInteger, isText } from '../../orm/internal.ts'

/** Kinds that hold the same sort of value. `exact` is integers and decimals. */
export type Family = 'text' | 'exact' | 'float' | 'bool' | 'date' | 'datetime' | 'json' | 'bytes'

export function familyOf(column: Column): Family {
  if (isText(column)) return 'text'
  return isInteger(column) || column.kind === 'decimal' ? 'exact' : (column.kind as Family)
}

/**
 * Each pair converts both ways. Databases spell floats and times differently, so those never become
 * text.
 */
const convertiblePairs: readonly (readonly Family[])[] = [
  ['exact', 'float'],
  ['exact', 'bool'],
  ['exact', 'text'],
  ['date', 'text'],
  ['json', 'text'],
  ['date', 'datetime'],
]

export function convertible(from: Column, to: Column): boolean {
  const oldFamily = familyOf(from)
  const newFamily = familyOf(to)
  if (oldFamily === newFamily) return from.local === to.local
  return convertiblePairs.some((pair) => pair.includes(oldFamily) && pair.includes(newFamily))
}

/** The least and the greatest whole part of a column's values. */
export interface Bounds {
  readonly low: bigint
  readonly high: bigint
}

/**
 * The bounds of an integer, a decimal or a boolean, on a database whose decimals have at most
 * `digits`.
 */
export function boundsOf(
  { kind, precision = 0, scale = 0, autoIncrement }: Column,
  digits: number,
): Bounds {
  if (kind === 'bool') return { low: 0n, high: 1n }
  if (kind === 'decimal') {
    const wholeDigits = Math.max(0, Math.min(precision, digits) - scale)
    const high = 10n ** BigInt(wholeDigits) - 1n
    return { low: -high, high }
  }
  const [low, high] = f[kind as IntegerKind]().spec.range as readonly [bigint, bigint]
  return { low: autoIncrement ? 1n : low, high }
}

export function kindText({ kind, maxLength, precision, scale, local }: Column): string {
  if (kind === 'decimal') return `decimal(${precision}, ${scale})`
  return maxLength ? `${kind}(${maxLength})` : `${local ? 'local ' : ''}${kind}`
}
