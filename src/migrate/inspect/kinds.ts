// A column's type and default, as the calls on `f` that come nearest.
import { fromHex } from '../../base/bytes.ts'
import { parseBoolean, parseInteger, parseNumber } from '../../base/scalars.ts'
import { parseDate, parseDateTime } from '../../base/time.ts'
import type { DialectName } from '../files/layout.ts'
import type { FoundColumn } from './introspect.ts'

export interface FieldKind {
  readonly kind: string
  /** The arguments of its call, as source. */
  readonly options?: string
  /** Its share of an index's 768 characters. It is absent for a kind that cannot be indexed. */
  readonly width?: number
  /** What is not as the database has it. */
  readonly note?: string
}

/** Text as a literal of TypeScript. */
export const quoted = (text: string) =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`

const plainKinds: [RegExp, string][] = [
  [/^(bool|boolean|tinyint\(1\))$/, 'bool'],
  [/^tinyint.* unsigned/, 'uint8'],
  [/^tinyint/, 'int8'],
  [/^smallint.* unsigned/, 'uint16'],
  [/^(smallint|int2$)/, 'int16'],
  [/^(medium)?int\b.* unsigned/, 'uint32'],
  [/^(bigint|int8$|unsigned big int)/, 'int'],
  [/^((medium)?int|integer)\b(?!.*\[)/, 'int32'],
  [/^(real|double|float)/, 'float'],
  [/^date$/, 'date'],
  [/^(datetime|timestamptz|timestamp.* with time zone)/, 'datetime'],
]

function textKind(length: number, indexed: boolean): FieldKind {
  if (length >= 1 && length <= 16_000) {
    return { kind: 'string', options: `${length}`, width: length }
  }
  if (!indexed) return { kind: 'text' }
  return {
    kind: 'string',
    options: '255',
    width: 255,
    note: 'is text of any length, held to 255 here so that it can be indexed',
  }
}

function exactKind(precision: number, scale: number): FieldKind {
  if (precision >= 1 && precision <= 38 && scale <= 18) {
    return { kind: 'decimal', options: `${precision}, ${scale}`, width: 5 }
  }
  return {
    kind: 'float',
    width: 5,
    note: 'is a decimal without a precision of at most 38, so it is read as a float, which rounds',
  }
}

export function kindOf(
  dialect: DialectName,
  { type: written, default: preset }: FoundColumn,
  indexed: boolean,
): FieldKind | undefined {
  const type = written.toLowerCase()
  const [first = 0, second = 0] =
    /\((\d+)(?:, ?(\d+))?\)/
      .exec(type)
      ?.slice(1)
      .map((digits) => Number(digits ?? 0)) ?? []
  if (type.endsWith('[]')) return undefined
  if (type.startsWith('enum(')) {
    const choices = Array.from(written.matchAll(/'((?:[^']|'')*)'/g), ([, choice = '']) =>
      quoted(choice.replaceAll("''", "'")),
    )
    const note =
      dialect === 'postgres'
        ? 'has an enum type, which must be altered to varchar before skep can filter or write it'
        : undefined
    return { kind: 'enum', options: `[${choices.join(', ')}]`, width: 255, note }
  }
  if (type === 'integer' && /^(true|false)$/i.test(preset ?? '')) return { kind: 'bool', width: 5 }
  const plain = plainKinds.find(([pattern]) => pattern.test(type))?.[1]
  // Every integer of SQLite has 64 bits, whatever it is called.
  if (plain) {
    return { kind: dialect === 'sqlite' && plain.includes('int') ? 'int' : plain, width: 5 }
  }
  if (type.startsWith('timestamp')) {
    return { kind: 'datetime', options: dialect === 'postgres' ? '{ local: true }' : '', width: 5 }
  }
  if (/^(decimal|numeric)/.test(type)) return exactKind(first, second)
  if (/char|text|clob/.test(type)) return textKind(first, indexed)
  if (type === 'uuid') {
    const note =
      dialect === 'postgres'
        ? 'is a uuid, which must be altered to varchar before skep can filter or write it'
        : undefined
    return { ...textKind(36, true), note }
  }
  if (type.startsWith('json')) return { kind: 'json' }
  return /blob|bytea|binary/.test(type) ? { kind: 'bytes' } : undefined
}

/** The text of a literal, or undefined for any other SQL. */
function constantOf(dialect: DialectName, sql: string): string | undefined {
  const bare = sql.replace(/^\((.*)\)$/s, '$1').replace(/::[\w ]+(\([\d,]+\))?[\w ]*$/, '')
  if (/^(-?[\d.]+(e[+-]?\d+)?|true|false)$/i.test(bare)) return bare
  const inner = /^'((?:[^']|''|\\')*)'$/s.exec(bare)?.[1]
  if (dialect !== 'mysql') return inner?.replaceAll("''", "'")
  const escapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' }
  return inner?.replace(/''|\\(.)/gs, (_, letter = "'") => escapes[letter] ?? letter)
}

function jsonSource(text: string): string | undefined {
  try {
    return JSON.parse(text) === null ? undefined : text
  } catch {
    return undefined
  }
}

function valueSource(kind: string, text: string): string | number | boolean | undefined {
  if (kind.includes('int')) return parseInteger(text)
  const sources: Record<string, () => string | number | boolean | undefined> = {
    bool: () => parseBoolean(text),
    float: () => parseNumber(text),
    decimal: () => (parseNumber(text) === undefined ? undefined : quoted(text)),
    date: () => parseDate(text) && quoted(text),
    datetime: () =>
      parseDateTime(text) && `new Date(${quoted(parseDateTime(text)?.toISOString() ?? '')})`,
    json: () => jsonSource(text),
    bytes: () =>
      text.startsWith('\\x') ? `Uint8Array.of(${fromHex(text.slice(2)).join(', ')})` : undefined,
  }
  return (sources[kind] ?? (() => quoted(text)))()
}

/** The call that gives a field this default, if there is one. */
export function defaultCall(
  dialect: DialectName,
  { kind }: FieldKind,
  sql: string,
): string | undefined {
  const isClock =
    /^\(?(current_timestamp|current_date|now\(|curdate\(|(date|datetime)\('now'\))/i.test(sql)
  if (isClock) return kind.startsWith('date') ? '.setOnCreate()' : undefined
  const hex = /^X'([\da-f]*)'$/i.exec(sql)?.[1]
  const text = hex !== undefined && kind === 'bytes' ? `\\x${hex}` : constantOf(dialect, sql)
  const source = text === undefined ? undefined : valueSource(kind, text)
  return source === undefined ? undefined : `.default(${source})`
}
