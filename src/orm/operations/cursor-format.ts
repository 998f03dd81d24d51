// A cursor is base64url of the JSON list [format, order, ...values]. The order is that for which it
// was made, such as "-sentAt,-id", and the values are the last row's for that order.
//
// Format 2 has the values as the database stores them, because a field's value can be less exact:
// a Date has no microseconds, and does not know how a time was spelled. Bytes are base64, and what
// a JSON number cannot hold is text. Format 1 has field values, and is still read.

import { fromBase64, toBase64, toBase64Url, utf8 } from '../../base/bytes.ts'
import { HttpError } from '../../base/errors.ts'
import { timeOfDayPattern, uuidPattern } from '../../base/model-shape.ts'
import { parseDateTime } from '../../base/time.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Position } from '../resolve/query.ts'
import { isBigInteger, isInteger, isNumeric, type ValueType } from '../schema/model.ts'
import { epochUnit } from '../schema/times.ts'
import { type SqlValue, type Subject, toPlain } from '../schema/values.ts'
import type { Order } from '../tree/nodes.ts'

function signatureOf(order: readonly Order[]): string {
  const terms = order.map(({ expression, descending }) => {
    return `${descending ? '-' : ''}${expression.type.name}`
  })
  return terms.join()
}

export function writeCursor(order: readonly Order[], values: readonly SqlValue[]): string {
  const items = values.map((value) => (value instanceof Uint8Array ? toBase64(value) : value))
  return toBase64Url(utf8(JSON.stringify([2, signatureOf(order), ...items])))
}

function fieldValue(type: ValueType, item: unknown): unknown {
  if (typeof item !== 'string') return item
  if (type.kind === 'datetime') return new Date(item)
  if (type.kind === 'bytes') return fromBase64(item)
  return isBigInteger(type) ? BigInt(item) : item
}

const numberText = /^(-?\d{1,1000}(\.\d{1,1000})?(e[-+]?\d{1,3})?|-?Infinity|NaN)$/

/** Whether a column of this type could have given the value. Others would fail the statement. */
function isPlausible(type: Subject, item: string | number): boolean {
  if (type.stored === 'uuid') return uuidPattern.test(`${item}`)
  if (type.stored === 'time') return item === '24:00:00' || timeOfDayPattern.test(`${item}`)
  if (epochUnit(type)) return numberText.test(`${item}`)
  if (type.kind === 'datetime' || type.kind === 'date') {
    const text = `${item}`
    return /^-?infinity$/.test(text) || (text >= '0001' && parseDateTime(text) !== undefined)
  }
  if (isInteger(type) || type.kind === 'bool') return /^-?\d{1,20}$/.test(`${item}`)
  return !isNumeric(type) || numberText.test(`${item}`)
}

function storedValue(type: Subject, item: unknown): SqlValue {
  if (type.kind === 'bytes') return toPlain(type, fieldValue(type, item), 'UTC')
  if ((typeof item !== 'string' && typeof item !== 'number') || !isPlausible(type, item)) {
    throw new RangeError(`It has no value for "${type.name}".`)
  }
  return typeof item === 'string'
    ? toPlain({ ...type, kind: 'text', stored: undefined }, item, 'UTC')
    : item
}

export function readCursor(
  context: ResolveContext,
  order: readonly Order[],
  cursor: unknown,
): Position {
  try {
    const json = new TextDecoder().decode(fromBase64(`${cursor}`))
    const [format, signature, ...items] = JSON.parse(json)
    if ((format !== 1 && format !== 2) || signature !== signatureOf(order)) {
      throw new RangeError('It was made for another order.')
    }
    const after = order.map(({ expression: { type } }, index) => {
      const item = items[index]
      if (item === null) return null
      return format === 1 ? context.encode(type, fieldValue(type, item)) : storedValue(type, item)
    })
    return { after, stored: format === 2 }
  } catch (cause) {
    const message = 'The cursor is damaged, or belongs to another list.'
    throw new HttpError(400, message, { code: 'CURSOR_INVALID', cause })
  }
}
