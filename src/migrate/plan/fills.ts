// One-off values for existing rows, as `--fill table.column=value` gives them.
import { fromBase64, toHex } from '../../base/bytes.ts'
import { messageOf, SkepError } from '../../base/errors.ts'
import { parseBigInteger, parseBoolean, parseNumber } from '../../base/scalars.ts'
import { parseDateTime } from '../../base/time.ts'
import { type Column, catalogOf, isBigInteger, isInteger, storable } from '../../orm/internal.ts'
import type { Changes, ColumnChange } from './diff.ts'
import type { Fill } from './snapshot.ts'
import { findTyped } from './typed-names.ts'

const parsers: Record<string, (text: string) => unknown> = {
  bool: parseBoolean,
  float: parseNumber,
  datetime: parseDateTime,
  json: JSON.parse,
  bytes: fromBase64,
}

/**
 * Text that is not of the column's kind is left as it is, for the column to refuse in its own
 * words.
 */
function parseValue(column: Column, text: string): unknown {
  if (isBigInteger(column)) return parseBigInteger(text) ?? text
  const parse = isInteger(column) ? parseNumber : parsers[column.kind]
  return parse?.(text) ?? text
}

/** Whether existing rows may have no value in a column, because it is new or becomes required. */
function canBeFilled({ from, to }: ColumnChange): boolean {
  if (to.foldOf) return false
  return from ? from.nullable && !to.nullable : !to.autoIncrement
}

export function parseFill(
  schema: { readonly models: object },
  { kept }: Changes,
  text: string,
): Fill {
  const problem = (why: string) => `--fill ${text}: ${why}`
  const [, typedTable, typedColumn, typedValue] = /^([^.=]+)\.([^=]+)=(.*)$/s.exec(text) ?? []
  if (!typedTable || !typedColumn || typedValue === undefined) {
    throw new SkepError('OPTION_INVALID', problem('write table.column=value.'))
  }
  const tables = kept.map(({ to, columns }) => ({ name: to.name, columns }))
  const table = findTyped(
    typedTable,
    tables,
    problem(`"${typedTable}" is no table that has rows to fill.`),
  )
  const fillable = table.columns.filter(canBeFilled).map(({ to }) => to)
  const column = findTyped(
    typedColumn,
    fillable,
    problem(`"${typedColumn}" is neither new nor newly required.`),
  ).name
  const model = catalogOf(schema).tables.find((known) => known.table === table.name)
  const field = model?.columns.find((known) => known.column === column) as Column
  let value: ReturnType<typeof storable>
  try {
    value = storable(field, parseValue(field, typedValue))
  } catch (cause) {
    throw new SkepError('OPTION_INVALID', problem(messageOf(cause)), { cause })
  }
  if (value === null) throw new SkepError('OPTION_INVALID', problem('a fill cannot be null.'))
  return { table: table.name, column, value: value instanceof Uint8Array ? toHex(value) : value }
}
