// A field's value as text and back: for controls, URLs, cells and CSV.
import { fromBase64, toBase64 } from '../../base/bytes.ts'
import { parseBigInteger, parseBoolean, parseInteger, parseNumber } from '../../base/scalars.ts'
import { parseDate, parseDateTime, toWallClock } from '../../base/time.ts'
import { t } from '../../bind/index.ts'
import type { FieldInfo } from '../../orm/index.ts'
import { formatCount, shorten } from './labels.ts'

export type Row = Record<string, unknown>

export const isText = ({ kind }: FieldInfo): boolean => kind === 'string' || kind === 'text'
export const isNumber = ({ kind }: FieldInfo): boolean =>
  kind.includes('int') || kind === 'float' || kind === 'decimal'

/** The exact text of a value that is not null. A time is on the clocks of `timeZone`, or without one an instant. */
export function toText(field: FieldInfo, value: unknown, timeZone?: string): string {
  if (field.kind === 'json') return JSON.stringify(value)
  if (value instanceof Uint8Array) return toBase64(value)
  if (!(value instanceof Date)) return `${value}`
  return timeZone
    ? toWallClock(value, timeZone)
        .toISOString()
        .replace(/(?:\.000)?Z$/, '')
    : value.toISOString()
}

/** A value for a reader to glance at. */
export function toDisplay(field: FieldInfo, value: unknown, timeZone: string): string {
  if (value === null || value === undefined) return ''
  if (value instanceof Uint8Array) {
    return `${formatCount(value.length)} byte${value.length === 1 ? '' : 's'}`
  }
  if (field.kind === 'bool') return value ? 'Yes' : 'No'
  const text = toText(field, value, timeZone)
  return field.kind === 'datetime' ? text.slice(0, 16).replace('T', ' ') : shorten(text, 80)
}

/** Text as a form or a URL carries it unharmed: browsers rewrite line endings, and empty text means no choice. */
export const toToken = (text: string): string => encodeURIComponent(text) || '%'

export function fromToken(token: string): string {
  try {
    return decodeURIComponent(token)
  } catch {
    return token === '%' ? '' : token
  }
}

export const keyToken = (key: FieldInfo, value: unknown): string => toToken(toText(key, value))

export type Parsed = { value: unknown; error?: undefined } | { value?: undefined; error: string }

const either = (value: unknown, error: string): Parsed =>
  value === undefined ? { error } : { value }

function parseJson(text: string): Parsed {
  let value: unknown
  try {
    value = JSON.parse(text.trim())
  } catch {
    return { error: 'Enter valid JSON. Text goes in double quotes.' }
  }
  const numbers =
    text
      .replace(/\\./g, '')
      .replace(/"[^"]*"/g, '')
      .match(/-?\d[\d.e+-]*/gi) ?? []
  const lost = numbers.find(
    (digits) =>
      !Number.isFinite(+digits) ||
      (/^-?\d+$/.test(digits) && `${+digits + 0}` !== `${BigInt(digits)}`),
  )
  return lost
    ? { error: `The number ${shorten(lost, 30)} would be rounded. Put it in double quotes.` }
    : { value }
}

function parseKind({ kind }: FieldInfo, text: string, timeZone?: string): Parsed {
  if (kind.endsWith('64')) return either(parseBigInteger(text), 'Enter a whole number.')
  if (kind.includes('int')) {
    const large = parseBigInteger(text) !== undefined
    return either(
      parseInteger(text),
      large ? 'That number has too many digits.' : 'Enter a whole number.',
    )
  }
  switch (kind) {
    case 'bool':
      return either(parseBoolean(text), 'Choose yes or no.')
    case 'float':
      return either(parseNumber(text), 'Enter a number, such as 1.5.')
    case 'date':
      return either(
        text.trim() >= '0001' ? parseDate(text) : undefined,
        'Enter a date, such as 2026-01-31.',
      )
    case 'datetime': {
      const time = parseDateTime(text, timeZone)
      const year = time?.getUTCFullYear() ?? 0
      return either(
        year >= 1 && year <= 9999 ? time : undefined,
        'Enter a date and time, such as 2026-01-31 09:30.',
      )
    }
    case 'json':
      return parseJson(text)
    case 'bytes':
      return either(fromBase64(text), 'Enter base64 text, or choose a file.')
    default:
      return /[\0\p{Surrogate}]/u.test(text)
        ? { error: 'Remove the control character NUL.' }
        : { value: text }
  }
}

/** The value that text stands for, if the field can hold it. Lengths, ranges and choices are binding's to judge. */
export function fromText(field: FieldInfo, text: string, timeZone?: string): Parsed {
  const parsed = parseKind(field, text, timeZone)
  if (
    parsed.error ||
    !(field.range || field.maxLength || field.choices || field.kind === 'decimal')
  ) {
    return parsed
  }
  const type = t.model<Row, 'value'>({ name: '', values: { value: field } }, ['value']).fields.value
  const result = type['~standard'].validate(
    typeof parsed.value === 'bigint' ? text.trim() : parsed.value,
  )
  if (result instanceof Promise) return parsed
  return result.issues ? { error: result.issues[0]?.message ?? '' } : { value: result.value }
}

/** The keys that tokens stand for. One that cannot be a key matches no row, so it is dropped. */
export function keysFrom(key: FieldInfo, tokens: readonly string[]): unknown[] {
  return tokens.flatMap((token) => {
    // A row that was stored by other means may have a longer key than the field allows.
    const { value, error } = isText(key)
      ? parseKind(key, fromToken(token))
      : fromText(key, fromToken(token))
    return error ? [] : [value]
  })
}
