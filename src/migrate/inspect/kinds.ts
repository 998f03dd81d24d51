// A column's type, as the call on `f` that comes nearest.
import { uuidPattern } from '../../base/model-shape.ts'
import type { DialectName } from '../files/layout.ts'
import type { FoundColumn } from './introspect.ts'

export interface FieldKind {
  readonly kind: string
  /** The arguments of its call, as source. */
  readonly options?: string
  /** The characters that it takes in an index. It is absent for a kind that cannot be indexed. */
  readonly width?: number
  /** Whether the field takes a constant of its type, where it does not take them all. */
  readonly holds?: (text: string) => boolean
  /** What is not as the database has it. */
  readonly note?: string
}

/** Text as a literal of TypeScript. */
export const quoted = (text: string) =>
  `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}'`

export const isIntegerKind = (kind: string): boolean => /^u?int\d*$/.test(kind)

/** What a number or a time takes in an index. */
export const fixedWidth = 5

/** The first pattern that matches a type gives its kind. */
const plainKinds: [RegExp, string][] = [
  [/^(bool|boolean|tinyint\(1\))$/, 'bool'],
  [/^tinyint\b.* unsigned/, 'uint8'],
  [/^tinyint\b/, 'int8'],
  [/^smallint\b.* unsigned/, 'uint16'],
  [/^(smallint\b|year(\(4\))?$)/, 'int16'],
  [/^(medium)?int\b.* unsigned/, 'uint32'],
  [/^bigint\b/, 'int'],
  [/^((medium)?int|integer)\b/, 'int32'],
  [/^(real|double|float\d*)\b/, 'float'],
  [/^date$/, 'date'],
  [/^time(\(\d\))?( without time zone)?$/, 'time'],
]

/** SQLite takes any name for a type, and goes by the words in it. These do the same. */
const sqliteInteger = /(?<!po)int(?!erval)|serial/
const sqliteText = /char|text|clob|^string$/

const singlePrecision: Partial<Record<DialectName, RegExp>> = {
  postgres: /^real$/,
  mysql: /^float\b/,
}

const textType = /^((var|bp)?char|character( varying)?|(tiny|medium|long|ci)?text)(\(\d+\))?$/

function stringKind(length: number, kind = 'string'): FieldKind {
  return { kind, options: `${length}`, width: length, holds: (text) => [...text].length <= length }
}

export function textKind(length: number, indexed: boolean): FieldKind {
  if (length >= 1 && length <= 16_000) return stringKind(length)
  if (!indexed) return { kind: 'text' }
  const note = 'is text of any length, held to 255 here so that it can be indexed'
  return { ...stringKind(255), note }
}

function exactKind(precision: number, scale: number): FieldKind {
  if (precision < 1 || precision > 65 || scale > Math.min(precision, 30)) {
    const note =
      'has no precision and scale that a decimal field takes, so it is read as a float, which rounds'
    return { kind: 'float', width: fixedWidth, note }
  }
  const fitting = new RegExp(`^-?0*\\d{0,${precision - scale}}(\\.\\d{0,${scale}})?$`)
  const holds = (text: string) => fitting.test(text)
  return { kind: 'decimal', options: `${precision}, ${scale}`, width: fixedWidth, holds }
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
  if (!second && first === 'day') return timeKind("stored: 'offset'")
  if (!second && first !== 'unknown') return timeKind(first === 'iso' ? '' : `stored: '${first}'`)
  // The form `offset` reads and compares every kind of text.
  const isAllText = forms.every((form) => ['iso', 'sqlite', 'offset', 'day'].includes(form))
  const mixed = `has times in mixed or unknown forms (${forms.join(', ')})`
  if (isAllText) return timeKind("stored: 'offset'", `${mixed}, so its lookups use no index`)
  return timeKind('', `${mixed}. Convert them to one, or some rows cannot be read`)
}

function timeKindOf(dialect: DialectName, column: FoundColumn): FieldKind | undefined {
  const type = column.type.toLowerCase()
  // On SQLite, a column that is declared as a date may hold whole times.
  const hasTimes = column.timeForms?.some((form) => form !== 'day' && form !== 'unknown')
  if (type === 'date' && hasTimes) return sampledTimeKind(column)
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

function enumKind(dialect: DialectName, type: string): FieldKind | undefined {
  const literals = type.match(/'(?:[^']|'')*'/g) ?? []
  const choices = literals.map((literal) => {
    const choice = literal.slice(1, -1).replaceAll("''", "'")
    return dialect === 'mysql' ? choice.replaceAll('\\\\', '\\') : choice
  })
  if (!choices.length || choices.some((choice) => choice.length > 255)) return undefined
  const options = `[${choices.map(quoted).join(', ')}]`
  return { kind: 'enum', options, width: 255, holds: (text) => choices.includes(text) }
}

const arrayItemKinds = [
  'string',
  'text',
  'uuid',
  'enum',
  'int',
  'int16',
  'int32',
  'float',
  'decimal',
  'bool',
  'date',
]

function arrayKind(dialect: DialectName, column: FoundColumn): FieldKind | undefined {
  const item = declaredKind(dialect, { ...column, type: column.type.slice(0, -2) }, false)
  const isSupported = dialect === 'postgres' && item && arrayItemKinds.includes(item.kind)
  return isSupported ? { kind: 'array', options: callOf(item) } : undefined
}

function plainKind(dialect: DialectName, column: FoundColumn): string | undefined {
  const type = column.type.toLowerCase()
  // SQLite has no boolean type, so only a default can tell.
  const hasBooleanDefault = column.default !== undefined && /^(true|false)$/i.test(column.default)
  if (type === 'integer' && hasBooleanDefault) return 'bool'
  if (dialect === 'mysql' && type === 'bit(1)') return 'bool'
  const plain = plainKinds.find(([pattern]) => pattern.test(type))?.[1]
  // Every integer of SQLite has 64 bits, whatever it is called.
  const isSqliteInteger =
    dialect === 'sqlite' && (plain ? isIntegerKind(plain) : sqliteInteger.test(type))
  if (isSqliteInteger || plain === 'int') return column.traits?.includes('unsafe') ? 'int64' : 'int'
  return plain
}

/** The call on `f`, as source. */
export const callOf = ({ kind, options = '' }: FieldKind): string => `f.${kind}(${options})`

/** The kind of field for a column's type, if there is one. An `indexed` one needs a length. */
export function declaredKind(
  dialect: DialectName,
  column: FoundColumn,
  indexed: boolean,
): FieldKind | undefined {
  const type = column.type.toLowerCase()
  if (type.endsWith('[]')) return arrayKind(dialect, column)
  if (type.startsWith('enum(')) return enumKind(dialect, column.type)
  if (type.startsWith('set(')) {
    const note = 'is a SET, so it is read and written as text, with commas between its members'
    // A SET sorts by its members' positions, which a cursor cannot follow. Long text sorts as text.
    return { ...textKind(indexed ? type.length : 0, indexed), note }
  }
  const time = timeKindOf(dialect, column)
  if (time) return time
  const plain = plainKind(dialect, column)
  if (singlePrecision[dialect]?.test(type)) {
    return { kind: 'float', options: "{ stored: 'single' }", width: fixedWidth }
  }
  if (plain) return { kind: plain, width: fixedWidth }
  if (column.isJson || /^jsonb?$/.test(type)) return { kind: 'json' }
  if (type === 'uuid') return { kind: 'uuid', width: 36, holds: (text) => uuidPattern.test(text) }

  // As in varchar(20) and decimal(6, 2).
  const sizes = /\( *(\d+)(?: *, *(\d+))? *\)/.exec(type)
  const size = Number(sizes?.[1] ?? 0)
  if (/^(decimal|numeric|number)\b/.test(type)) return exactKind(size, Number(sizes?.[2] ?? 0))
  if (type === 'bpchar' && !column.traits?.includes('long')) {
    return { ...stringKind(255, 'char'), note: 'is a char of any length, held to 255 here' }
  }
  const isPadded = dialect !== 'sqlite' && /^char(acter)?\(/.test(type)
  if (isPadded && size >= 1 && size <= 255) return stringKind(size, 'char')
  if ((dialect === 'sqlite' ? sqliteText : textType).test(type)) return textKind(size, indexed)
  return /^((tiny|medium|long)?blob|bytea|(var)?binary)\b/.test(type)
    ? { kind: 'bytes' }
    : undefined
}
