// A column's default, from SQL to the call that gives it to a field.
import { fromHex } from '../../base/bytes.ts'
import { parseBoolean, parseInteger, parseNumber } from '../../base/scalars.ts'
import { parseDate, parseDateTime } from '../../base/time.ts'
import type { DialectName } from '../files/layout.ts'
import { type FieldKind, isIntegerKind, quoted } from './kinds.ts'

const mysqlEscapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' }

/** The text of a constant, or undefined for any other SQL. Bytes are `\x` and hexadecimal, as on PostgreSQL. */
function constantOf(dialect: DialectName, sql: string): string | undefined {
  const withoutParentheses = sql.replace(/^\((.*)\)$/s, '$1')
  const bare = withoutParentheses.replace(/::[\w ]+(\([\d,]+\))?[\w ]*$/, '')
  if (/^(-?[\d.]+(e[+-]?\d+)?|true|false)$/i.test(bare)) return bare
  const inner = /^'((?:[^']|''|\\')*)'$/s.exec(bare)?.[1]
  if (dialect !== 'mysql') return inner?.replaceAll("''", "'")
  return inner?.replace(/''|\\(.)/gs, (_, letter = "'") => mysqlEscapes[letter] ?? letter)
}

function isJsonValue(text: string): boolean {
  try {
    return JSON.parse(text) !== null
  } catch {
    return false
  }
}

/** A constant as TypeScript, if it is a value of that kind. */
function valueSource(kind: string, text: string): string | number | boolean | undefined {
  if (isIntegerKind(kind)) return parseInteger(text)
  switch (kind) {
    case 'bool':
      return parseBoolean(text)
    case 'float':
      return parseNumber(text)
    case 'decimal':
      return parseNumber(text) === undefined ? undefined : quoted(text)
    case 'date':
      return parseDate(text) && quoted(text)
    case 'datetime': {
      const time = parseDateTime(text)
      return time && `new Date(${quoted(time.toISOString())})`
    }
    case 'json':
      return isJsonValue(text) ? text : undefined
    case 'bytes':
      return text.startsWith('\\x')
        ? `Uint8Array.of(${fromHex(text.slice(2)).join(', ')})`
        : undefined
    default:
      return quoted(text)
  }
}

const currentTime =
  /^\(?(unixepoch\(|current_timestamp|current_date|now\(|curdate\(|(date|datetime)\('now'\))/i

/** The call that gives a field this default, if there is one. */
export function defaultCall(
  dialect: DialectName,
  { kind }: FieldKind,
  sql: string,
): string | undefined {
  if (currentTime.test(sql)) {
    return kind === 'date' || kind === 'datetime' ? '.setOnCreate()' : undefined
  }
  if (kind === 'uuid' && /uuid\w*\(\)/i.test(sql)) return '.default(uuidv7)'
  const hex = /^X'([\da-f]*)'$/i.exec(sql)?.[1]
  const text = hex !== undefined && kind === 'bytes' ? `\\x${hex}` : constantOf(dialect, sql)
  const source = text === undefined ? undefined : valueSource(kind, text)
  return source === undefined ? undefined : `.default(${source})`
}
