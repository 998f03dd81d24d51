// A column's type, as the call on `f` that comes nearest.
import type { DialectName } from '../files/layout.ts'
import type { FoundColumn } from './introspect.ts'

export interface FieldKind {
  readonly kind: string
  /** The arguments of its call, as source. */
  readonly options?: string
  /** The characters that it takes in an index. It is absent for a kind that cannot be indexed. */
  readonly width?: number
  /** What is not as the database has it. */
  readonly note?: string
}

/** Text as a literal of TypeScript. */
export const quoted = (text: string) =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`

export const isIntegerKind = (kind: string): boolean => /^u?int\d*$/.test(kind)

/** What a number or a time takes in an index. */
const fixedWidth = 5

/** The first pattern that matches a type gives its kind. */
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
    return { kind: 'decimal', options: `${precision}, ${scale}`, width: fixedWidth }
  }
  return {
    kind: 'float',
    width: fixedWidth,
    note: 'is a decimal without a precision of at most 38, so it is read as a float, which rounds',
  }
}

function timeKind(options: string, note?: string): FieldKind {
  return { kind: 'datetime', options: options && `{ ${options} }`, width: fixedWidth, note }
}

/** The field for times in these forms, on SQLite. */
function sampledTimeKind(column: FoundColumn): FieldKind {
  const forms = column.timeForms ?? []
  const [first, second] = forms
  if (!first) {
    if (/current_timestamp|datetime\(/i.test(column.default ?? '')) {
      return timeKind("stored: 'sqlite'")
    }
    return timeKind(
      '',
      "has no values to tell its form by. Set its stored option if it is not skep's",
    )
  }
  if (!second && first !== 'unknown') return timeKind(first === 'iso' ? '' : `stored: '${first}'`)
  // The form `offset` reads and compares every kind of text.
  const isAllText = forms.every((form) => form === 'iso' || form === 'sqlite' || form === 'offset')
  const mixed = `has times in mixed or unknown forms (${forms.join(', ')})`
  if (isAllText) return timeKind("stored: 'offset'", `${mixed}, so its lookups use no index`)
  return timeKind('', `${mixed}. Convert them to one, or some rows cannot be read`)
}

function timeKindOf(dialect: DialectName, column: FoundColumn): FieldKind | undefined {
  const type = column.type.toLowerCase()
  if (!/^(datetime|timestamp)/.test(type)) {
    const [form, other] = column.timeForms ?? []
    const isEpoch =
      type.includes('int') && !other && (form === 'seconds' || form === 'milliseconds')
    return isEpoch ? timeKind(`stored: '${form}'`) : undefined
  }
  if (dialect === 'sqlite') return sampledTimeKind(column)
  if (dialect === 'mysql' && type.startsWith('timestamp')) return timeKind("stored: 'timestamp'")
  const usualDigits = dialect === 'postgres' ? 6 : 0
  const digits = Number(/\((\d)\)/.exec(type)?.[1] ?? usualDigits)
  const options = [
    ...(type.includes('without time zone') ? ['local: true'] : []),
    ...(digits > 3 ? ["stored: 'microseconds'"] : []),
  ]
  return timeKind(options.join(', '))
}

function enumKind(type: string): FieldKind {
  const literals = type.match(/'(?:[^']|'')*'/g) ?? []
  const choices = literals.map((literal) => quoted(literal.slice(1, -1).replaceAll("''", "'")))
  return {
    kind: 'enum',
    options: `[${choices.join(', ')}]`,
    width: 255,
  }
}

/** The kind of field for a column, if there is one. An `indexed` column needs a kind with a length. */
export function kindOf(
  dialect: DialectName,
  column: FoundColumn,
  indexed: boolean,
): FieldKind | undefined {
  const type = column.type.toLowerCase()
  if (type.endsWith('[]')) return undefined
  if (type.startsWith('enum(')) return enumKind(column.type)
  const time = timeKindOf(dialect, column)
  if (time) return time
  // SQLite has no boolean type, so only a default can tell.
  const hasBooleanDefault = column.default !== undefined && /^(true|false)$/i.test(column.default)
  if (type === 'integer' && hasBooleanDefault) return { kind: 'bool', width: fixedWidth }
  const plain = plainKinds.find(([pattern]) => pattern.test(type))?.[1]
  // Every integer of SQLite has 64 bits, whatever it is called.
  if (plain) {
    return { kind: dialect === 'sqlite' && isIntegerKind(plain) ? 'int' : plain, width: fixedWidth }
  }
  // As in varchar(20) and decimal(6, 2).
  const [, size = 0, scale = 0] = /\((\d+)(?:, ?(\d+))?\)/.exec(type) ?? []
  if (/^(decimal|numeric)/.test(type)) return exactKind(Number(size), Number(scale))
  if (/char|text|clob/.test(type)) return textKind(Number(size), indexed)
  if (type === 'uuid') return { kind: 'uuid', width: 36 }
  if (type.startsWith('json')) return { kind: 'json' }
  return /blob|bytea|binary/.test(type) ? { kind: 'bytes' } : undefined
}
