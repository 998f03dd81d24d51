// Checks an update's rows as they will be, before it changes them. Afterwards its filter might no
// longer find them.
import { refuse } from '../errors.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { joinOf } from '../resolve/joins.ts'
import { nullTest } from '../resolve/lookups.ts'
import { columnsRead } from '../resolve/scope-values.ts'
import type { Runner } from '../run/work.ts'
import type { Column } from '../schema/model.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { partsOf } from '../tree/inspect.ts'
import {
  columnNode,
  type Expression,
  flatShape,
  none,
  type Select,
  type Test,
} from '../tree/nodes.ts'
import { mapOperands, mapTest } from '../tree/rewrite.ts'
import type { Assignment } from '../tree/writes.ts'
import { guardStatement, missingRow, outsideScope, scopedHopOf } from './guards.ts'

const never: Test = { node: 'or', tests: none }

/** What a column will hold after an update. */
function newValue(column: Column, assignments: readonly Assignment[]): Expression {
  const present = columnNode(column)
  const value = assignments.find((assignment) => assignment.column === column)?.value
  if (value === undefined || value === 'incoming') return present
  const typed = { type: column, nullable: true }
  if (typeof value === 'number') {
    // A bare value would compare by the connection's collation. In a choice it takes the column's.
    const operands = [present, { node: 'value', ...typed, slot: value } as const]
    return { node: 'when', ...typed, test: never, operands }
  }
  if (value.node === 'computed') return value.value
  const { operation, slot, scale } = value
  const operand = { node: 'value', type: { ...column, scale }, nullable: false, slot } as const
  return { node: 'call', function: operation, ...typed, operands: [present, operand] }
}

/** Whether a test reads the column on other rows than its own, by a path or a query set. */
function readsOnOtherRows(test: Test, column: Column): boolean {
  const beyond: unknown[] = []
  const visit = (expression: Expression): Expression => {
    if (expression.node !== 'column') return mapOperands(expression, visit)
    const [first, ...rest] = expression.via
    if (first) beyond.push(first.to, rest, expression.column)
    return expression
  }
  mapTest(test, visit, (some) => {
    beyond.push(some.via[0]?.to, some.via.slice(1), some.tests)
    return some
  })
  const selects = partsOf(test).filter((part) => 'shape' in part)
  return partsOf([beyond, selects]).includes(column)
}

/** The tests of the scope that a change of these columns can make a row fail. */
function testsAtRisk(scope: readonly Test[], changed: readonly Column[]): Test[] {
  return scope.filter((test) =>
    changed.some((column) => {
      if (!readsOnOtherRows(test, column)) return columnsRead([test]).includes(column)
      const { model, name } = column
      const fault = `The scope of ${model.name} reads "${name}" on other rows, so a change of it cannot be checked.`
      return refuse(`${fault} Say leaveScope('${name}'), or scope it by its own fields.`)
    }),
  )
}

/**
 * The guard locks the rows. Each foreign key that changes must point inside, and a change of the
 * `checked` columns must leave the row inside.
 */
export function updateGuards(
  runner: Runner,
  context: ResolveContext,
  rows: Select,
  assignments: readonly Assignment[],
  checked: readonly Column[],
): Statement[] {
  const scope = context.scopeOf(rows.model)
  const atRisk = testsAtRisk(scope, checked)
  const hops = assignments.flatMap(({ column, value }) => {
    const isNull = typeof value === 'number' && context.values[value] === null
    return (isNull || column.isFolded ? undefined : scopedHopOf(context, column)) ?? []
  })
  if (!hops.length && !atRisk.length) return []

  // The guard's cells are the new values of these columns, and then the present foreign keys.
  const keys = hops.map(({ from }) => from)
  const columns = [...new Set([...keys, ...columnsRead(atRisk)])]
  const cells = [
    ...columns.map((column) => newValue(column, assignments)),
    ...keys.map((key) => columnNode(key)),
  ]
  const checks = hops.map((hop, index) => {
    const key = columnNode(hop.from)
    const present = {
      node: 'cell',
      type: hop.from,
      nullable: true,
      index: columns.length + index,
    } as const
    const isUnchanged: Test = { node: 'compare', left: key, comparison: '=', right: present }
    const isInside = nullTest(columnNode(hop.to, [joinOf(context, hop)]), false)
    const eachPasses: Test = { node: 'or', tests: [nullTest(key, true), isUnchanged, isInside] }
    return { ...missingRow(hop.from), eachPasses }
  })
  if (atRisk.length) {
    checks.push({ ...outsideScope(rows.model, atRisk), eachPasses: { node: 'and', tests: atRisk } })
  }
  const shape = flatShape(cells.map((expression) => ({ name: '', expression })))
  return [guardStatement(runner, context, { ...rows, shape }, checks, columns)]
}
