// The values of a write: checked, completed from defaults and the clock, and turned into SQL.
import { toWallClock } from '../../base/time.ts'
import { refuse } from '../errors.ts'
import type { Binder } from '../query/binder.ts'
import { Arithmetic } from '../query/expressions.ts'
import type { Row } from '../query/mapper.ts'
import { unknownField } from '../query/paths.ts'
import { foldCase } from '../schema/case-folding.ts'
import { findColumn } from '../schema/indexes.ts'
import { type Column, isNumeric, type Model } from '../schema/model.ts'
import { invalid, type Plain, type Subject, storable, toPlain } from '../schema/values.ts'
import { mark } from '../sql/statement.ts'

/** A stored field that a write names. */
export function writtenColumn(model: Model, name: string): Column {
  const column = model.values[name]
  if (column) return column
  if (!model.relations[name]) unknownField(model, name)
  const held = findColumn(model, name)
  const remedy = held ? `Give "${held.name}"` : 'Only insert can write it along with the row'
  return refuse(`${model.name}.${name} is a relation. ${remedy}.`)
}

export function checkObject(model: Model, row: unknown): asserts row is Row {
  if (typeof row !== 'object' || !row || Array.isArray(row)) {
    refuse(`The values for ${model.name} must be an object.`)
  }
}

function clockValue({ kind }: Column, now: Date, zone: string): unknown {
  return kind === 'date' ? toWallClock(now, zone).toISOString().slice(0, 10) : now
}

/** The value that an insert stores: the one given, the clock's or the default. */
export function insertedValue(column: Column, row: Row, now: Date, zone: string): Plain | null {
  let value = Object.hasOwn(row, column.name) ? row[column.name] : undefined
  if (value === undefined && column.generated) {
    value = clockValue(column, now, zone)
  } else if (value === undefined) {
    value = typeof column.default === 'function' ? column.default() : column.default
  }
  return storable(column, value, zone)
}

export const foldedValue = (value: Plain | null) => (value === null ? null : foldCase(`${value}`))

export function placeValue(binder: Binder, subject: Subject, value: Plain | null): string {
  const { dialect } = binder
  return dialect.parameter(
    subject,
    mark(binder.add(value === null ? null : dialect.encode(subject, value))),
  )
}

function boundsOf({ range, kind, precision = 0, scale = 0 }: Column): readonly unknown[] {
  const most =
    kind === 'float'
      ? '1.7976931348623157e308'
      : `${'9'.repeat(precision - scale) || 0}.${'9'.repeat(scale) || 0}`
  return range ?? [`-${most}`, most]
}

/** No value passes through the program here, so the range is checked in the statement. */
function arithmetic(binder: Binder, column: Column, { operation, operand }: Arithmetic): string {
  const { dialect, zone } = binder
  if (!isNumeric(column)) invalid(column, 'is not a number, so it takes no arithmetic')
  const scales = operation === '*' || operation === '/'
  const plain = toPlain(scales ? { ...column, scale: 0 } : column, operand, zone)
  if (operation === '/' && Number(plain) === 0) invalid(column, 'cannot be divided by zero')
  const scale = column.kind === 'decimal' ? (`${plain}`.split('.')[1]?.length ?? 0) : 0
  if (!scales && scale > (column.scale ?? 0)) {
    invalid(column, `holds ${column.scale} digits after the point`)
  }
  const present = `${dialect.quote(column.model.table)}.${dialect.quote(column.column)}`
  const result = dialect.arithmetic(
    column,
    present,
    operation,
    placeValue(binder, { ...column, scale }, plain),
    scale,
  )
  return `CASE WHEN ${dialect.check(`${result} BETWEEN ${boundsOf(column).join(' AND ')}`, 'skep_range')} THEN ${result} END`
}

/** The `column = value` terms of an update. Undefined values are passed over, and with none there are no terms. */
export function assignments(binder: Binder, model: Model, changes: unknown): string[] {
  checkObject(model, changes)
  const given = new Map<Column, unknown>()
  for (const [name, value] of Object.entries(changes)) {
    const column = writtenColumn(model, name)
    if (value === undefined) continue
    if (column === model.keyColumn) {
      refuse(`${model.name}.${name} is the key, which an update cannot change.`)
    }
    given.set(column, value)
  }
  if (!given.size) return []
  const now = new Date()
  for (const column of model.columns) {
    // A row that is handed back whole carries the old time, which must not win.
    if (column.generated === 'update') given.set(column, clockValue(column, now, binder.zone))
  }
  const term = ({ column }: Column, sql: string) => `${binder.dialect.quote(column)} = ${sql}`
  return [...given].flatMap(([column, value]) => {
    if (value instanceof Arithmetic) return term(column, arithmetic(binder, column, value))
    const plain = storable(column, value, binder.zone)
    const own = term(column, placeValue(binder, column, plain))
    return column.folded
      ? [own, term(column.folded, placeValue(binder, column, foldedValue(plain)))]
      : own
  })
}
