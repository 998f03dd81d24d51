// A field's value as text and back: for controls, URLs, cells and CSV.
import { fromBase64, toBase64 } from '../../base/bytes.ts'
import { HttpError } from '../../base/errors.ts'
import { stringifyJson } from '../../base/json.ts'
import { parseBigInteger, parseBoolean, parseInteger, parseNumber } from '../../base/scalars.ts'
import { parseDate, parseDateTime, toWallClock } from '../../base/time.ts'
import { defaultSettings } from '../../bind/core/settings.ts'
import { t } from '../../bind/index.ts'
import { ExactNumber, parseJson } from '../../bind/wire/json.ts'
import type { FieldInfo } from '../../orm/index.ts'
import { formatCount, shorten } from './labels.ts'

export type Row = Record<string, unknown>

export const isText = ({ kind }: FieldInfo): boolean => kind === 'string' || kind === 'text'
export const isTime = ({ kind }: FieldInfo): boolean => kind === 'date' || kind === 'datetime'

const smallIntegerKinds = ['int', 'int8', 'int16', 'int32', 'uint8', 'uint16', 'uint32']
const bigIntegerKinds = ['int64', 'uint64']
const numberKinds = [...smallIntegerKinds, ...bigIntegerKinds, 'float', 'decimal']

export const isNumber = ({ kind }: FieldInfo): boolean => numberKinds.includes(kind)

/**
 * The exact text of a value that is not null. A time is local to `timeZone`, or without one in UTC
 * with a Z.
 */
export function toText(field: FieldInfo, value: unknown, timeZone?: string): string {
  if (field.kind === 'json') return stringifyJson(value)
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

/**
 * A token is a value's text, encoded to be a control's value. Browsers rewrite line endings, so it
 * is percent-encoded. An empty value means no choice, so empty text is `%`.
 */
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

const valueOrError = (value: unknown, error: string): Parsed =>
  value === undefined ? { error } : { value }

/**
 * The first number in parsed JSON that JavaScript cannot hold: an infinite one, or an integer that
 * it rounds.
 */
function firstRoundedNumber(data: unknown): string | undefined {
  if (data instanceof ExactNumber) {
    const { text } = data
    const number = Number(text)
    if (!Number.isFinite(number)) return text
    const isRounded = /^-?\d+$/.test(text) && `${number}` !== `${BigInt(text)}`
    return isRounded ? text : undefined
  }
  if (typeof data !== 'object' || data === null) return undefined
  return Object.values(data)
    .map(firstRoundedNumber)
    .find((text) => text !== undefined)
}

function parseJsonValue(text: string): Parsed {
  let exact: unknown
  try {
    exact = parseJson(text.trim(), defaultSettings)
  } catch (error) {
    if (!(error instanceof HttpError) || error.code !== 'LIMIT_EXCEEDED') {
      return { error: 'Enter valid JSON. Text goes in double quotes.' }
    }
    const { maxKeys, maxDepth } = defaultSettings
    return { error: `Use at most ${formatCount(maxKeys)} values and ${maxDepth} levels.` }
  }
  const rounded = firstRoundedNumber(exact)
  if (!rounded) return { value: JSON.parse(text.trim()) }
  return { error: `The number ${shorten(rounded, 30)} would be rounded. Put it in double quotes.` }
}

function parseKind({ kind }: FieldInfo, text: string, timeZone?: string): Parsed {
  if (bigIntegerKinds.includes(kind)) {
    return valueOrError(parseBigInteger(text), 'Enter a whole number.')
  }
  if (smallIntegerKinds.includes(kind)) {
    const large = parseBigInteger(text) !== undefined
    return valueOrError(
      parseInteger(text),
      large ? 'That number has too many digits.' : 'Enter a whole number.',
    )
  }
  switch (kind) {
    case 'bool':
      return valueOrError(parseBoolean(text), 'Choose yes or no.')
    case 'float':
      return valueOrError(parseNumber(text), 'Enter a number, such as 1.5.')
    case 'date':
      return valueOrError(
        text.trim().startsWith('0000') ? undefined : parseDate(text),
        'Enter a date, such as 2026-01-31.',
      )
    case 'datetime': {
      const time = parseDateTime(text, timeZone)
      const year = time?.getUTCFullYear() ?? 0
      return valueOrError(
        year >= 1 && year <= 9999 ? time : undefined,
        'Enter a date and time, such as 2026-01-31 09:30.',
      )
    }
    case 'json':
      return parseJsonValue(text)
    case 'bytes':
      return valueOrError(fromBase64(text), 'Enter base64 text, or choose a file.')
    default:
      return /[\0\p{Surrogate}]/u.test(text)
        ? { error: 'Remove the control character NUL.' }
        : { value: text }
  }
}

/**
 * The value that text stands for, if the field can hold it. Binding checks lengths, ranges and
 * choices.
 */
export function fromText(field: FieldInfo, text: string, timeZone?: string): Parsed {
  const parsed = parseKind(field, text, timeZone)
  const { range, maxLength, choices, item, schema, kind } = field
  const hasLimits = range || maxLength || choices || item || schema || kind === 'decimal'
  if (parsed.error || !hasLimits) return parsed
  const type = t.model<Row, 'value'>({ name: '', values: { value: field } }, ['value']).fields.value
  const result = type['~standard'].validate(
    typeof parsed.value === 'bigint' ? text.trim() : parsed.value,
  )
  if (result instanceof Promise) return parsed
  if (!result.issues) return { value: result.value }
  return { error: result.issues.map(({ message }) => message).join(' ') }
}

/** The keys that tokens stand for. One that cannot be a key matches no row, so it is dropped. */
export function keysFrom(key: FieldInfo, tokens: readonly string[]): unknown[] {
  return tokens.flatMap((token) => {
    // A row that was stored by other means may have a longer key than the field allows.
    const { value, error } =
      isText(key) && !key.stored
        ? parseKind(key, fromToken(token))
        : fromText(key, fromToken(token))
    return error ? [] : [value]
  })
}
