// One-off values for existing rows, as `--fill table.column=value` gives them.

import { fromBase64, toHex } from '../../base/bytes.ts'
import { messageOf, SkepError } from '../../base/errors.ts'
import { parseBigInteger, parseBoolean, parseNumber } from '../../base/scalars.ts'
import { parseDateTime } from '../../base/time.ts'
import { type Column, catalogOf, isBigInteger, isInteger, storable } from '../../orm/internal.ts'
import type { Changes } from './diff.ts'
import { meant } from './renames.ts'
import type { Fill } from './snapshot.ts'

const parsers: Record<string, (text: string) => unknown> = {
  bool: parseBoolean,
  float: parseNumber,
  datetime: parseDateTime,
  json: JSON.parse,
  bytes: fromBase64,
}

/** Text that is not of the column's kind is left as it is, for the column to refuse in its own words. */
function parseValue(column: Column, text: string): unknown {
  if (isBigInteger(column)) return parseBigInteger(text) ?? text
  return (isInteger(column) ? parseNumber : parsers[column.kind])?.(text) ?? text
}

export function parseFill(
  schema: { readonly models: object },
  { kept }: Changes,
  text: string,
): Fill {
  const [, typedTable, typedColumn = '', given = ''] = /^([^.=]+)\.([^=]+)=(.*)$/s.exec(text) ?? []
  const fault = (why: string) => `--fill ${text}: ${why}`
  if (!typedTable) throw new SkepError('OPTION_INVALID', fault('write table.column=value.'))
  const table = meant(
    typedTable,
    kept.map(({ to }) => to.name),
    fault(`"${typedTable}" is no table that has rows to fill.`),
  )
  const open = (kept.find(({ to }) => to.name === table)?.columns ?? [])
    .filter(
      ({ from, to }) => !to.foldOf && (from ? from.nullable && !to.nullable : !to.autoIncrement),
    )
    .map(({ to }) => to.name)
  const column = meant(
    typedColumn,
    open,
    fault(`"${typedColumn}" is neither new nor newly required.`),
  )
  const model = catalogOf(schema).tables.find((known) => known.table === table)
  const field = model?.columns.find((known) => known.column === column) as Column
  try {
    const value = storable(field, parseValue(field, given)) ?? ''
    return { table, column, value: value instanceof Uint8Array ? toHex(value) : value }
  } catch (cause) {
    throw new SkepError('OPTION_INVALID', fault(messageOf(cause)), { cause })
  }
}
