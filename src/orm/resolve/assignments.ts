// The values of a write: checked, and completed from defaults and the clock.
import { toWallClock } from '../../base/time.ts'
import { refuse } from '../errors.ts'
import { foldCase } from '../schema/case-folding.ts'
import { findColumn } from '../schema/indexes.ts'
import { type Column, isNumeric, type Model } from '../schema/model.ts'
import { invalid, type SqlValue, storable, toPlain } from '../schema/values.ts'
import type { ArithmeticNode, Assignment } from '../tree/writes.ts'
import { resolveComputed } from './computed-values.ts'
import type { ResolveContext } from './context.ts'
import { Arithmetic, isExpression, type Namespace } from './expressions.ts'
import { unknownField } from './paths.ts'
import type { Row } from './query.ts'

/** The stored field that a write names. */
export function writtenColumn(model: Model, name: string): Column {
  const column = model.values[name]
  if (column) return column
  if (!model.relations[name]) unknownField(model, name)
  const foreignKey = findColumn(model, name)
  const remedy = foreignKey
    ? `Give "${foreignKey.name}"`
    : 'Only insert can write it along with the row'
  return refuse(`${model.name}.${name} is a relation. ${remedy}.`)
}

export function checkWritable({ name, readOnly }: Model): void {
  if (readOnly) refuse(`${name} is read-only, so its rows cannot be written.`, 'MODEL_READ_ONLY')
}

export function checkObject(model: Model, row: unknown): asserts row is Row {
  if (typeof row !== 'object' || !row || Array.isArray(row)) {
    refuse(`The values for ${model.name} must be an object.`)
  }
}

/** A row's value for a field. A field named `constructor` must not find the inherited one. */
export function givenValue(row: Row, name: string): unknown {
  const value = row[name]
  return typeof value === 'function' && !Object.hasOwn(row, name) ? undefined : value
}

function clockValue({ kind }: Column, now: Date, zone: string): unknown {
  return kind === 'date' ? toWallClock(now, zone).toISOString().slice(0, 10) : now
}

/** Automatic keys go on from the highest one given, and a number holds them only up to 2^53. */
const highestGivenKey = 9_000_000_000_000_000

/** The value that an insert stores: the one given, the clock's or the default. */
export function insertedValue(column: Column, row: Row, now: Date, zone: string): SqlValue {
  const given = Object.hasOwn(row, column.name) ? row[column.name] : undefined
  if (column.generated === 'key' && typeof given === 'number' && given > highestGivenKey) {
    invalid(column, `must be at most ${highestGivenKey}, to leave room for automatic keys`)
  }
  if (given !== undefined) return storable(column, given, zone)
  if (column.generated) return storable(column, clockValue(column, now, zone), zone)
  const fallback = typeof column.default === 'function' ? column.default() : column.default
  return storable(column, fallback, zone)
}

/** The value for the column that holds a field's case-folded text. */
export function foldedValue(value: SqlValue): SqlValue {
  return value === null ? null : foldCase(`${value}`)
}

function resolveArithmetic(
  context: ResolveContext,
  column: Column,
  { operation, operand }: Arithmetic,
): ArithmeticNode {
  if (!isNumeric(column)) invalid(column, 'is not a number, so it takes no arithmetic')
  // A factor keeps its own digits after the point. A term of a sum must fit the column's.
  const isFactor = operation === '*' || operation === '/'
  const plain = toPlain(isFactor ? { ...column, scale: 0 } : column, operand, context.zone)
  if (operation === '/' && Number(plain) === 0) invalid(column, 'cannot be divided by zero')
  const scale = column.kind === 'decimal' ? (`${plain}`.split('.')[1]?.length ?? 0) : 0
  if (!isFactor && scale > (column.scale ?? 0)) {
    invalid(column, `holds ${column.scale} digits after the point`)
  }
  const slot = context.addChecked({ ...column, scale }, plain)
  return { node: 'arithmetic', operation, slot, scale }
}

/** The new value for each column that an update changes. Undefined values are skipped. */
export function changedValues(model: Model, changes: unknown, zone: string): Map<Column, unknown> {
  checkObject(model, changes)
  const values = new Map<Column, unknown>()
  for (const [name, value] of Object.entries(changes)) {
    const column = writtenColumn(model, name)
    if (value === undefined) continue
    if (model.primary.includes(column)) {
      refuse(`${model.name}.${name} is the key, which an update cannot change.`)
    }
    values.set(column, value)
  }
  if (!values.size) return values
  const now = new Date()
  for (const column of model.columns) {
    // The clock wins over a given value, which is mostly the old one from a row that was read.
    if (column.generated === 'update') values.set(column, clockValue(column, now, zone))
  }
  return values
}

export function resolveAssignments(
  context: ResolveContext,
  namespace: Namespace,
  values: ReadonlyMap<Column, unknown>,
): Assignment[] {
  const assignments: Assignment[] = []
  for (const [column, value] of values) {
    if (value instanceof Arithmetic) {
      assignments.push({ column, value: resolveArithmetic(context, column, value) })
      continue
    }
    if (isExpression(value)) {
      assignments.push({ column, value: resolveComputed(context, namespace, column, value) })
      continue
    }
    const plain = storable(column, value, context.zone)
    assignments.push({ column, value: context.addChecked(column, plain) })
    if (column.folded) {
      const folded = context.addChecked(column, foldedValue(plain))
      assignments.push({ column: column.folded, value: folded })
    }
  }
  return assignments
}

export function listOf(rows: unknown, what: string): readonly unknown[] {
  return Array.isArray(rows) ? rows : refuse(`${what} takes a list.`)
}
