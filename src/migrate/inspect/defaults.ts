// A column's default, from SQL to the call that gives it to a field.
import { fromHex } from '../../base/bytes.ts'
import { parseBoolean, parseInteger, parseNumber } from '../../base/scalars.ts'
import { parseDate, parseDateTime } from '../../base/time.ts'
import type { DialectName } from '../files/layout.ts'
import { type FieldKind, isIntegerKind, quoted } from './kinds.ts'

const mysqlEscapes: Record<string, string> = { 0: '\0', Z: '\x1a', n: '\n', r: '\r', t: '\t' }

/**
 * The text of a constant, or undefined for any other SQL. Bytes are `\x` and hexadecimal, as on
 * PostgreSQL.
 */
function constantOf(dialect: DialectName, sql: string): string | undefined {
  const withoutParentheses = sql.replace(/^\((.*)\)$/s, '$1')
  const bare = withoutParentheses.replace(/::(?:[\w .]|"[^"]*")+(\([\d,]+\))?[\w ]*$/, '')
  if (/^(-?[\d.]+(e[+-]?\d+)?|true|false)$/i.test(bare)) return bare
  if (dialect === 'sqlite' && /^"([^"]|"")*"$/.test(sql)) {
    return sql.slice(1, -1).replaceAll('""', '"')
  }
  if (dialect !== 'mysql') return /^'((?:[^']|'')*)'$/s.exec(bare)?.[1]?.replaceAll("''", "'")
  if (/^b'[01]'$/.test(bare)) return bare.charAt(2)
  // The name of a character set may come first.
  const inner = /^(?:_\w+)?'((?:[^'\\]|''|\\.)*)'$/s.exec(bare)?.[1]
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
  if (kind === 'int64') return /^-?\d{1,18}$/.test(text) ? `${BigInt(text)}n` : undefined
  if (isIntegerKind(kind)) return parseInteger(text)
  switch (kind) {
    case 'bool':
      return parseBoolean(text)
    case 'float':
      return parseNumber(text)
    case 'decimal':
      return parseNumber(text) === undefined ? undefined : quoted(text)
    case 'date':
      return text < '0001' ? undefined : parseDate(text) && quoted(text)
    case 'datetime': {
      const time = text < '0001' ? undefined : parseDateTime(text)
      return time && `new Date(${quoted(time.toISOString())})`
    }
    case 'json':
      return isJsonValue(text) ? text : undefined
    case 'bytes':
      return text.startsWith('\\x')
        ? `Uint8Array.of(${fromHex(text.slice(2)).join(', ')})`
        : undefined
    case 'array':
    case 'time':
      return undefined
    default:
      return quoted(text)
  }
}

const currentTime =
  /^\(?((unixepoch|current_timestamp|current_date|now|curdate)(\(\d?\))?|(date|datetime)\('now'\))\)?$/i

/** The call that leaves a default to the database. */
export const databaseDefaultCall = (sql: string): string => `.databaseDefault(${quoted(sql)})`

/** The call that gives a field this default. What skep cannot compute is left to the database. */
export function defaultCall(dialect: DialectName, field: FieldKind, sql: string): string {
  const { kind, options = '', holds = () => true } = field
  if (currentTime.test(sql) && (kind === 'date' || kind === 'datetime')) return '.setOnCreate()'
  if (kind === 'uuid' && /uuid\w*\(\)/i.test(sql)) return '.default(uuidv7)'
  // Which instant a constant means depends on the zone, unless the column is in UTC.
  if (kind === 'datetime' && /local|timestamp/.test(options)) return databaseDefaultCall(sql)
  // An empty array's SQL names its type, which a new database may not have.
  if (kind === 'array' && /^('\{\}'|ARRAY\[\])::[^:]+$/.test(sql)) return '.default([])'
  const hex = /^(?:X'|0x)([\da-f]*)'?$/i.exec(sql)?.[1]
  const text = hex !== undefined && kind === 'bytes' ? `\\x${hex}` : constantOf(dialect, sql)
  const source = text !== undefined && holds(text) ? valueSource(kind, text) : undefined
  return source === undefined ? databaseDefaultCall(sql) : `.default(${source})`
}
