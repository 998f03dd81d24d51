// Compiles the values of writes. A computed value never passes through the program, so the
// statement itself checks that its column can hold it.
import { type Column, isInteger, isNumeric, isText } from '../../schema/model.ts'
import type { Slot } from '../../tree/nodes.ts'
import type { ArithmeticNode, Assignment, ComputedNode } from '../../tree/writes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { mark } from '../contract/statement.ts'
import type { Compiling } from './compiling.ts'
import type { Source } from './from-clause.ts'

export function boundValue(dialect: Dialect, column: Column, slot: Slot): string {
  return dialect.parameter(column, mark(slot))
}

/** The lowest and the highest value that a numeric column holds. */
function boundsOf({ range, kind, precision = 0, scale = 0 }: Column): readonly unknown[] {
  if (range) return range
  if (kind === 'float') return [-Number.MAX_VALUE, Number.MAX_VALUE]
  const highest = `${'9'.repeat(precision - scale) || 0}.${'9'.repeat(scale) || 0}`
  return [`-${highest}`, highest]
}

function checked(dialect: Dialect, sql: string, conditions: readonly string[]): string {
  if (!conditions.length) return sql
  return `CASE WHEN ${dialect.check(conditions.join(' AND '), 'skep_range')} THEN ${sql} END`
}

function checkedNumber(dialect: Dialect, column: Column, sql: string): string {
  const isInRange = `${sql} BETWEEN ${boundsOf(column).join(' AND ')}`
  const isExact = dialect.isExact?.(column, sql)
  return checked(dialect, sql, isExact ? [isInRange, isExact] : [isInRange])
}

function arithmetic(dialect: Dialect, table: string, column: Column, node: ArithmeticNode): string {
  const { operation, slot, scale } = node
  const present = `${table}.${dialect.quote(column.column)}`
  const bound = boundValue(dialect, { ...column, scale }, slot)
  // D1 binds every number as a REAL, which would make 7 / 2 into 3.5.
  const operand = isInteger(column) ? `CAST(${bound} AS ${dialect.integer})` : bound
  return checkedNumber(
    dialect,
    column,
    dialect.arithmetic(column, present, operation, operand, scale),
  )
}

/** `source` has the cells that the value may read. */
export function computedValue(
  compiler: Compiling,
  column: Column,
  { value, choices }: ComputedNode,
  source: Source,
): string {
  const { dialect } = compiler
  const computed = compiler.expression(value, source)
  const sql = column.stored === 'char' ? `rtrim(${computed})` : computed
  if (isNumeric(column)) return checkedNumber(dialect, column, sql)
  if (choices.length) return checked(dialect, sql, [`${sql} IN (${choices.map(mark).join(', ')})`])
  const hasLength = isText(column) && column.maxLength && (column.stored ?? 'char') === 'char'
  return checked(
    dialect,
    sql,
    hasLength ? [`${dialect.length}(${sql}) <= ${column.maxLength}`] : [],
  )
}

/** The `column = value` terms. `table` is the name that the written table goes by. */
export function setTerms(
  compiler: Compiling,
  table: string,
  assignments: readonly Assignment[],
  source: Source,
): string[] {
  const { dialect } = compiler
  return assignments.map(({ column, value }) => {
    const name = dialect.quote(column.column)
    if (value === 'incoming') return `${name} = ${dialect.incoming(name)}`
    if (typeof value === 'number') return `${name} = ${boundValue(dialect, column, value)}`
    if (value.node === 'arithmetic') return `${name} = ${arithmetic(dialect, table, column, value)}`
    return `${name} = ${computedValue(compiler, column, value, source)}`
  })
}
