// Compiles a value: a column, or anything that is worked out from columns.
import { isInteger, type ValueType } from '../../schema/model.ts'
import type { CallNode, Expression, Operation, SubqueryNode } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { chunk, mark } from '../contract/statement.ts'
import { compileAggregate, compileWindow } from './aggregates.ts'
import type { Compiling } from './compiling.ts'
import type { Source } from './from-clause.ts'

export function asText(dialect: Dialect, type: ValueType, sql: string): string {
  return dialect.asText?.(type, sql) ?? sql
}

function typed(dialect: Dialect, type: ValueType, sql: string): string {
  return dialect.typed?.(type, sql) ?? sql
}

const operations = /* @__PURE__ */ new Set(['+', '-', '*', '/'])

function arithmetic(compiler: Compiling, node: CallNode, source: Source): string {
  const { dialect } = compiler
  const { type, operands } = node
  const operation = node.function as Operation
  const [left, right] = operands.map((operand) => {
    const sql = compiler.expression(operand, source)
    // A narrow column would overflow early, and a sum of integers may be a decimal in SQL. A cast
    // of another result would hide that it has overflowed.
    const isResult = operand.node === 'call' && operations.has(operand.function)
    return isInteger(type) && !isResult ? `CAST(${sql} AS ${dialect.integer})` : sql
  }) as [string, string]
  const isSum = operation === '+' || operation === '-'
  const scale = (isSum ? type : operands[1]?.type)?.scale ?? 0
  // Some databases fail on a division by zero, and the others give null.
  const operand = operation === '/' ? `nullif(${right}, 0)` : right
  return `(${dialect.arithmetic(type, left, operation, operand, scale)})`
}

/** D1 takes 32 arguments in a call. */
const maxArguments = 30

/** A long list becomes calls inside a call. They stay shallow, since SQLite limits nesting. */
function coalesce(values: readonly string[]): string {
  if (values.length > maxArguments) return coalesce(chunk(values, maxArguments).map(coalesce))
  const list = values.join(', ')
  return values.length > 1 ? `coalesce(${list})` : list
}

function compileCall(compiler: Compiling, node: CallNode, source: Source): string {
  const { dialect } = compiler
  const operands = () => node.operands.map((each) => compiler.expression(each, source))
  const list = () => operands().join(', ')
  switch (node.function) {
    case 'coalesce':
      return coalesce(operands())
    case 'double':
      return `CAST(${list()} AS ${dialect.double})`
    case 'text':
      return dialect.byCodePoint(list())
    case 'perGroup': {
      const sql = list()
      return dialect.perGroup?.(node.type, sql) ?? `min(${sql})`
    }
    default:
      return arithmetic(compiler, node, source)
  }
}

function compileSubquery(compiler: Compiling, node: SubqueryNode, source: Source): string {
  // A derived table lets a write on MySQL read its own table, but cannot see the outer row.
  if (!node.readsOuterRow) {
    return `(SELECT c0 FROM (${compiler.select(node.select)}) ${compiler.aliases.next()})`
  }
  compiler.outerRows.push(source)
  const sql = compiler.select(node.select)
  compiler.outerRows.pop()
  return `(${sql})`
}

function onOuterRow(compiler: Compiling, value: Expression): string {
  const row = compiler.outerRows.pop()
  if (!row) throw new TypeError('A value of the outer row stands outside a subquery.')
  const sql = compiler.expression(value, row)
  compiler.outerRows.push(row)
  return sql
}

export function compileExpression(compiler: Compiling, node: Expression, source: Source): string {
  const { dialect } = compiler
  const inner = (operand: Expression) => compiler.expression(operand, source)
  switch (node.node) {
    case 'column': {
      const sql = source.column(node.column, node.via)
      return dialect.comparable?.(node.column, sql) ?? sql
    }
    case 'value':
      return typed(dialect, node.type, dialect.parameter(node.type, mark(node.slot)))
    case 'kept':
      return typed(dialect, node.type, dialect.keeping.recall(node.number, node.type))
    case 'cell':
      return `${source.alias}.c${node.index}`
    case 'fold':
      return dialect.fold(asText(dialect, node.type, inner(node.of)), node.slots.map(mark))
    case 'foldAll': {
      const [from, to] = node.slots.map(mark) as [string, string]
      return dialect.foldAll(asText(dialect, node.type, inner(node.of)), from, to)
    }
    case 'call':
      return compileCall(compiler, node, source)
    case 'when': {
      const passes = compiler.condition(compiler.planner.perRow([node.test]), source)
      return `CASE WHEN ${passes} THEN ${node.operands.map(inner).join(' ELSE ')} END`
    }
    case 'datePart': {
      const { dates } = dialect
      const seconds = dates.seconds(node.of.type, inner(node.of))
      const offsets = node.slots.map(mark)
      return dates.part(node.part, offsets.length ? dates.inZone(seconds, offsets) : seconds)
    }
    case 'json': {
      const steps = node.steps.map((slots) => slots.map(mark))
      return dialect.json(inner(node.of), steps, node.as)
    }
    case 'aggregate':
      return compileAggregate(compiler, node, source)
    case 'window':
      return compileWindow(compiler, node, source)
    case 'byKey': {
      const { select } = node
      const alias = source.joinByKey(select, select.model, () => compiler.select(select))
      return `${alias}.c${select.model.primary.length}`
    }
    case 'subquery':
      return compileSubquery(compiler, node, source)
    case 'outer':
      return onOuterRow(compiler, node.value)
  }
}
