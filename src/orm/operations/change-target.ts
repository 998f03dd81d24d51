// The rows that an update or a delete touches.
import { refuse } from '../errors.ts'
import { checkWritable } from '../resolve/assignments.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { Arithmetic, isExpression } from '../resolve/expressions.ts'
import type { Query } from '../resolve/query.ts'
import { checkFixed, scopeValues } from '../resolve/scope-values.ts'
import { resolveSelect } from '../resolve/select.ts'
import { keyShape } from '../resolve/shape.ts'
import type { Runner } from '../run/work.ts'
import type { Column, Model } from '../schema/model.ts'
import { storable } from '../schema/values.ts'
import { compileLockedCount } from '../sql/compile/changes.ts'
import type { Alarm, Dialect } from '../sql/contract/dialect.ts'
import { constantValue } from '../tree/inspect.ts'
import type { Select } from '../tree/nodes.ts'

/** A select that gives the keys of the rows, and locks them. */
export function resolveTarget(
  context: ResolveContext,
  query: Query,
  verb: 'update' | 'delete',
): Select {
  const { model } = query
  checkWritable(model)
  if (query.groups || query.having.length) refuse(`${verb} works on rows, not on groups.`)
  const lock = verb === 'update' ? 'noKeyUpdate' : 'forUpdate'
  const rows = resolveSelect(context, { ...query, fields: undefined, lock }, keyShape(model), false)
  // The scope's tests come after the query's own, and are no condition.
  const asked = rows.where.slice(0, query.where.length)
  if (!query.allRows && constantValue({ node: 'and', tests: asked })) {
    const remedy = `To touch every row, say allRows().${verb}().`
    refuse(`${verb} on ${model.name} has no condition. ${remedy}`, 'CONDITION_MISSING')
  }
  return rows
}

/** Refuses changes that plainly leave the scope. It gives whether the database must check too. */
export function checkChangesInScope(
  runner: Runner,
  model: Model,
  changed: ReadonlyMap<Column, unknown>,
): boolean {
  const scope = scopeValues(runner, model)
  let needsCheck = scope.asksMore
  for (const [column, value] of changed) {
    if (!scope.fixed.has(column)) continue
    if (value instanceof Arithmetic || isExpression(value)) {
      needsCheck = true
    } else {
      checkFixed(scope, column, storable(column, value, runner.zone), runner.zone)
    }
  }
  return needsCheck
}

/** The number of rows that a write must touch, and the alarm that is raised otherwise. */
export interface Expectation {
  readonly count: number
  readonly alarm: Alarm
}

export function countCheck(
  dialect: Dialect,
  { count, alarm }: Expectation,
  counted: string,
): string {
  return dialect.check(`${counted} = ${count}`, alarm)
}

/** A select that locks the rows, and fails unless there are as many as expected. */
export function guardSql(dialect: Dialect, rows: Select, expected: Expectation): string {
  return compileLockedCount(dialect, rows, (counted) => countCheck(dialect, expected, counted))
}
