// Checks values before they are sent, so that every database accepts and refuses the same ones.

import { timeOfDayPattern, uuidPattern } from '../../base/model-shape.ts'
import { parseDate, toWallClock } from '../../base/time.ts'
import { InvalidValueError, NotNullViolationError, refuse } from '../errors.ts'
import { type Column, isBigInteger, isText, type ValueType } from './model.ts'
import { epochUnit, normalTimeOfDay } from './times.ts'

/** A checked value: `bigint`, `Date` and JSON are text by now. */
export type Plain = string | number | boolean | Uint8Array

/** A value on its way to the database. */
export type SqlValue = Plain | null

/** The type of a value, and what to call it in errors. */
export interface Subject extends ValueType {
  readonly name: string
  readonly model: { readonly name: string }
}

export function invalid({ model, name }: Subject, fault: string): never {
  throw new InvalidValueError({ model: model.name, fields: [name] }, fault)
}

// PostgreSQL cannot store NUL, and UTF-8 cannot hold half of a surrogate pair.
const unstorable = /[\0\p{Surrogate}]/u

function plainDecimal(subject: Subject, value: unknown): string {
  const text =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint'
      ? `${value}`
      : ''
  const [, sign, whole = '', fraction = ''] =
    /^([+-]?)(?=\.?\d)(\d{0,38})(?:\.(\d{0,30}))?$/.exec(text) ?? []
  if (sign === undefined) invalid(subject, "takes a decimal number as text, such as '12.50'")
  const { scale = 0 } = subject
  const digits = fraction.replace(/0+$/, '').padEnd(scale, '0')
  // MySQL would round the rest away before it compared.
  const mostDigits = Math.max(scale, 24)
  if (digits.length > mostDigits) invalid(subject, `takes ${mostDigits} digits after the point`)
  return `${sign === '-' && /[1-9]/.test(text) ? '-' : ''}${BigInt(whole)}${digits && '.'}${digits}`
}

function isInYearRange(time: Date): boolean {
  const year = time.getUTCFullYear()
  return year >= 1 && year <= 9999
}

function plainTime(subject: Subject, value: unknown, zone: string): Plain {
  if (!(value instanceof Date && isInYearRange(value))) {
    invalid(subject, 'takes a Date in the years 1 to 9999')
  }
  const unit = epochUnit(subject)
  if (unit) return Math.floor(value.getTime() / unit)
  if (!subject.local) return value.toISOString()
  const wallClock = toWallClock(value, zone)
  if (!isInYearRange(wallClock)) {
    invalid(subject, `takes a Date in the years 1 to 9999 on the clocks of ${zone}`)
  }
  return wallClock
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z/, '')
}

function plainJson(subject: Subject, value: unknown): string {
  try {
    const text = JSON.stringify(value)
    if (text !== undefined) return text
  } catch {
    // A bigint or a cycle, refused below like a function.
  }
  return invalid(subject, 'takes a value that JSON can hold')
}

function plainBigInteger(subject: Subject, value: unknown): string {
  const fits =
    typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)
  const lowest = subject.kind === 'uint64' ? '0' : '-2^63'
  return fits ? `${value}` : invalid(subject, `takes a bigint from ${lowest} to 2^63 - 1`)
}

function plainText(subject: Subject, value: unknown): string {
  if (typeof value !== 'string') invalid(subject, 'takes text')
  if (subject.stored === 'uuid') {
    return uuidPattern.test(value) ? value.toLowerCase() : invalid(subject, 'takes a UUID')
  }
  if (subject.stored === 'time') {
    if (!timeOfDayPattern.test(value)) invalid(subject, 'takes a time of day as HH:MM:SS')
    return normalTimeOfDay(value)
  }
  if (unstorable.test(value)) invalid(subject, 'cannot hold NUL or half of a surrogate pair')
  if (subject.stored !== 'char') return value
  let end = value.length
  while (value[end - 1] === ' ') end--
  return value.slice(0, end)
}

/** Checks that a value is of the subject's type, which is all that a lookup asks. */
export function toPlain(subject: Subject, value: unknown, zone: string): Plain {
  if (isText(subject)) return plainText(subject, value)
  if (isBigInteger(subject)) return plainBigInteger(subject, value)
  switch (subject.kind) {
    case 'bool':
      return typeof value === 'boolean' ? value : invalid(subject, 'takes true or false')
    case 'float':
      // Adding 0 turns -0 into 0, which not every database can tell apart.
      return Number.isFinite(value) ? Number(value) + 0 : invalid(subject, 'takes a finite number')
    case 'decimal':
      return plainDecimal(subject, value)
    case 'date':
      return (
        (typeof value === 'string' && value >= '0001' && parseDate(value)) ||
        invalid(subject, 'takes a day as YYYY-MM-DD')
      )
    case 'datetime':
      return plainTime(subject, value, zone)
    case 'json':
      return plainJson(subject, value)
    case 'bytes':
      return value instanceof Uint8Array ? value : invalid(subject, 'takes a Uint8Array')
    default:
      return Number.isSafeInteger(value)
        ? Number(value) + 0
        : invalid(subject, 'takes a whole number')
  }
}

/** Why a column cannot hold a value of the right type, or false if it can. */
function whyItDoesNotFit(
  { kind, range, maxLength, choices, precision = 0, scale = 0 }: Column,
  plain: Plain,
): string | false {
  if (range) {
    const number = typeof plain === 'string' ? BigInt(plain) : Number(plain)
    return (number < range[0] || number > range[1]) && `holds ${range[0]} to ${range[1]}`
  }
  if (typeof plain !== 'string') return false
  if (choices) return !choices.includes(plain) && `must be one of ${choices.join(', ')}`
  if (maxLength) {
    const long =
      plain.length > maxLength && (plain.length > maxLength * 2 || [...plain].length > maxLength)
    return long && `holds at most ${maxLength} characters`
  }
  if (kind !== 'decimal') return false
  const [whole = '', fraction = ''] = plain.replace(/^-?0?/, '').split('.')
  const wide = whole.length > precision - scale || fraction.length > scale
  return wide && `holds ${precision - scale} digits before the point and ${scale} after it`
}

/** The value as a JSON field's Standard Schema gives it back. */
function validated(column: Column, value: unknown): unknown {
  if (!column.schema) return value
  const result = column.schema['~standard'].validate(value)
  if (result instanceof Promise) {
    result.catch(() => {})
    refuse(`The schema of ${column.model.name}.${column.name} must not be asynchronous.`)
  }
  if (!result.issues) return result.value
  const { message = '', path = [] } = result.issues[0] ?? {}
  const place = path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.')
  return invalid(
    column,
    `does not fit its schema${place && ` at ${place}`}: ${message.replace(/\.$/, '')}`,
  )
}

/** An array travels as a JSON list of its checked items. */
function plainArray(item: Column, value: unknown, zone: string): string {
  if (!Array.isArray(value)) invalid(item, 'takes a list')
  return JSON.stringify(Array.from(value, (each) => storable(item, each, zone)))
}

/** Checks that a column can hold a value. */
export function storable(column: Column, value: unknown, zone = 'UTC'): Plain | null {
  if (value === null || value === undefined) {
    if (column.nullable) return null
    throw new NotNullViolationError({ model: column.model.name, fields: [column.name] })
  }
  if (column.item) return plainArray(column.item, value, zone)
  const plain = toPlain(column, validated(column, value), zone)
  const fault = whyItDoesNotFit(column, plain)
  return fault ? invalid(column, fault) : plain
}
