// What a scope says about the values of a model's own fields, for the checks of writes.
import { ScopeViolationError } from '../errors.ts'
import { keyFrom } from '../schema/keys.ts'
import type { Column, Model } from '../schema/model.ts'
import { conditionsOn } from '../schema/scope.ts'
import { type SqlValue, toPlain } from '../schema/values.ts'
import { ownColumn } from '../tree/inspect.ts'
import type { Expression, Test } from '../tree/nodes.ts'
import { mapOperands, mapTest } from '../tree/rewrite.ts'
import type { Target } from './context.ts'
import { Condition } from './expressions.ts'
import { resolvePath } from './paths.ts'
import { newContext } from './select.ts'

export interface ScopeValues {
  /** The fields that have one value in all the rows inside. */
  readonly fixed: ReadonlyMap<Column, unknown>
  /** Whether the scope asks more than that, so that only the database can check a row. */
  readonly asksMore: boolean
}

const noScope: ScopeValues = { fixed: /* @__PURE__ */ new Map(), asksMore: false }

/** The lookups that must all hold. A part that is no lookup, such as an `or`, is undefined. */
function lookupsIn(condition: unknown): ([key: string, value: unknown] | undefined)[] {
  if (!(condition instanceof Condition)) return Object.entries(Object(condition))
  const operator = condition['~operator']
  const isConjunction = operator === 'and' || operator === 'dynamic'
  return isConjunction ? condition['~operands'].flatMap(lookupsIn) : [undefined]
}

/** The field that a lookup fixes, and its value. */
function equalityOf(model: Model, key: string, value: unknown): [Column, unknown] | undefined {
  const { end, steps, relation, datePart, jsonKeys, operator = 'exact' } = resolvePath(model, key)
  const column = steps.length || datePart || jsonKeys ? undefined : ownColumn(end)
  if (!column || column.kind === 'bytes') return undefined
  if (operator === 'isnull' && value === true) return [column, null]
  if (operator !== 'exact') return undefined
  return [column, relation ? keyFrom(end.column, value) : value]
}

export function scopeValues(target: Target, model: Model): ScopeValues {
  // Resolving refuses a scope with a wrong path or value, as a read would.
  if (!target.scope || !newContext(target).scopeOf(model).length) return noScope
  const fixed = new Map<Column, unknown>()
  let asksMore = false
  for (const lookup of conditionsOn(target.scope, model).flatMap(lookupsIn)) {
    const equality = lookup && equalityOf(model, ...lookup)
    if (equality && !fixed.has(equality[0])) {
      fixed.set(...equality)
    } else {
      asksMore = true
    }
  }
  return { fixed, asksMore }
}

/** Refuses a value that the scope rules out. */
export function checkFixed(
  { fixed }: ScopeValues,
  column: Column,
  stored: SqlValue,
  zone: string,
): void {
  if (!fixed.has(column)) return
  const value = fixed.get(column)
  if (stored === (value === null ? null : toPlain(column, value, zone))) return
  throw new ScopeViolationError({ model: column.model.name, fields: [column.name] })
}

/** The columns of a row that decide whether it passes the tests. */
export function columnsRead(tests: readonly Test[]): Column[] {
  const columns = new Set<Column>()
  const visit = (expression: Expression): Expression => {
    if (expression.node === 'column') columns.add(expression.via[0]?.from ?? expression.column)
    return mapOperands(expression, visit)
  }
  mapTest({ node: 'and', tests }, visit, (some) => {
    for (const { from } of some.via.slice(0, 1)) columns.add(from)
    return some
  })
  return [...columns]
}
