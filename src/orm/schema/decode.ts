// Turns the cells that a client gives into field values. Clients differ in what they send as
// text, so the field's type decides, and not the cell's.

import { utf8 } from '../../base/bytes.ts'
import { fromWallClock, parseDateTime } from '../../base/time.ts'
import { refuse } from '../errors.ts'
import { decimalText, exactDigits, hasLargeScale } from './decimals.ts'
import { isBigInteger, isText, type ValueType } from './model.ts'
import { epochUnit, normalTimeOfDay } from './times.ts'

/** Turns a cell that is not null into a field's value. */
export type Decoder = (cell: unknown, zone: string) => unknown

function unreadable(what: string): never {
  return refuse(`The database gave ${what}.`, 'VALUE_UNREADABLE')
}

function integer(cell: unknown): number {
  const value = Number(cell)
  return Number.isSafeInteger(value)
    ? value
    : unreadable('a value that is no safe integer. Use f.int64() or f.float()')
}

/** A `BIT(1)` of MySQL's comes as one byte. */
function boolean(cell: unknown): boolean {
  const value = Number(cell instanceof Uint8Array ? cell[0] : cell)
  return Number.isNaN(value) ? unreadable('text for a boolean. Use f.text()') : value !== 0
}

function instant(cell: unknown, zone: string, local?: boolean): Date {
  const text = String(cell)
  // The form of `toISOString`, which skep writes, needs no parser of ours.
  if (text.length === 24 && text[23] === 'Z') return new Date(text)
  const time =
    parseDateTime(text) ??
    unreadable(
      "a time that is zero or not in ISO 8601 form. Mend it, or give the field's stored option",
    )
  return local ? fromWallClock(time, zone) : time
}

function sinceEpoch(cell: unknown, unit: number): Date {
  const time = new Date(Number(cell) * unit)
  return Number.isNaN(time.getTime()) ? unreadable('a time that is no number since 1970') : time
}

function decimal(cell: unknown, type: ValueType): string {
  const { scale = 0 } = type
  if (typeof cell === 'number') {
    if (Math.abs(cell) < 10 ** (exactDigits - scale)) return cell.toFixed(scale)
    return hasLargeScale(type) && Number.isFinite(cell)
      ? decimal(decimalText(cell), type)
      : unreadable('a decimal past its 15 exact digits')
  }
  const [whole, fraction = ''] = String(cell).split('.')
  return scale ? `${whole}.${fraction.padEnd(scale, '0').slice(0, scale)}` : `${whole}`
}

/** Bytes as any client gives them: a list of numbers, a buffer or a view. */
export function toBytes(cell: unknown): Uint8Array {
  // SQLite lets a BLOB column hold text or a number.
  return typeof cell === 'object' ? new Uint8Array(cell as ArrayLike<number>) : utf8(`${cell}`)
}

function array(item: ValueType, cell: unknown, zone: string): unknown[] {
  const items: unknown[] = JSON.parse(String(cell))
  if (items.some(Array.isArray)) unreadable('an array of more than one dimension')
  return items.map((each) => decode(item, each, zone))
}

/** The decoder for a type, or undefined where the cell is the value. */
export function decoderFor(type: ValueType): Decoder | undefined {
  if (type.stored === 'time') return (cell) => normalTimeOfDay(String(cell))
  const { item } = type
  if (item) return (cell, zone) => array(item, cell, zone)
  if (isText(type) || type.kind === 'date') return undefined
  if (isBigInteger(type)) return (cell) => BigInt(String(cell))
  switch (type.kind) {
    case 'bool':
      return boolean
    case 'float':
      return (cell) => Number(cell)
    case 'decimal':
      return (cell) => decimal(cell, type)
    case 'datetime': {
      const unit = epochUnit(type)
      return unit
        ? (cell) => sinceEpoch(cell, unit)
        : (cell, zone) => instant(cell, zone, type.local)
    }
    case 'json':
      return (cell) => JSON.parse(String(cell))
    case 'bytes':
      return toBytes
    default:
      return integer
  }
}

export function decode(type: ValueType, cell: unknown, zone: string): unknown {
  const decoder = decoderFor(type)
  return decoder && cell !== null ? decoder(cell, zone) : cell
}
