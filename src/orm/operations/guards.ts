// The statements that keep a write inside its scope. They go in the same batch as the write.
import { ForeignKeyViolationError, ScopeViolationError } from '../errors.ts'
import { noRowOf, resolveComputed } from '../resolve/computed-values.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { isExpression } from '../resolve/expressions.ts'
import { type Query, queryOf } from '../resolve/query.ts'
import { columnsRead } from '../resolve/scope-values.ts'
import { newContext, resolveSelect } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import type { Column, Hop, Model } from '../schema/model.ts'
import { alarmOf, compileGuard } from '../sql/compile/guards.ts'
import { type Statement, toStatement } from '../sql/contract/statement.ts'
import { flatShape, none, type Select, type Test } from '../tree/nodes.ts'
import type { GuardCheck } from '../tree/writes.ts'
import { identityOf } from './read.ts'

/** A check's label, and the error that stands for its failure. */
export interface Failure {
  readonly label: string
  error(cause: unknown): Error
}

type Check = GuardCheck & Failure

/** A label for a model, and perhaps one of its columns. MySQL quotes only so much in an error. */
export function labelOf(kind: string, { table }: Model, column = ''): string {
  return `${kind}_${table}_${column}`.replace(/\W/g, '_')
}

export function missingRow({ model, name, column }: Column): Failure {
  const error = (cause: unknown) =>
    new ForeignKeyViolationError({ model: model.name, fields: [name] }, cause)
  return { label: labelOf('key', model, column), error }
}

export function outsideScope(model: Model, scope: readonly Test[]): Failure {
  const fields = columnsRead(scope).map(({ name }) => name)
  const error = (cause: unknown) => new ScopeViolationError({ model: model.name, fields }, cause)
  return { label: labelOf('scope', model), error }
}

export function guardStatement(
  { dialect }: Runner,
  { values }: ResolveContext,
  rows: Select,
  checks: readonly Check[],
  columns: readonly Column[] = none,
): Statement {
  const statement = toStatement(dialect, compileGuard(dialect, { rows, columns, checks }), values)
  const alarms = checks.map((check) => [alarmOf(check), check.error])
  return { ...statement, '~alarms': Object.fromEntries(alarms) }
}

export function selectToCount(context: ResolveContext, query: Query): Select {
  return resolveSelect(context, query, flatShape(none), false)
}

/** Fails unless `count` rows that pass the condition are inside the scope. */
export function insideGuard(
  runner: Runner,
  model: Model,
  condition: unknown,
  count: number,
): Statement {
  const context = newContext(runner)
  const rows = selectToCount(context, { ...queryOf(model), where: [condition] })
  return guardStatement(runner, context, rows, [
    { ...outsideScope(model, context.scopeOf(model)), count },
  ])
}

/** The hop of a foreign key, if the model that it points at has a scope. */
export function scopedHopOf(context: ResolveContext, { model, relation }: Column): Hop | undefined {
  const hop = relation === undefined ? undefined : model.relations[relation]?.hops[0]
  return hop && context.scopeOf(hop.to.model).length ? hop : undefined
}

/** One statement takes this many keys. */
const keysPerGuard = 10_000

/** They go before the write, so that a missing row and one outside fail in just the same way. */
export function foreignKeyGuards(
  runner: Runner,
  hop: Hop,
  values: readonly unknown[],
): Statement[] {
  const { from: column, to: key } = hop
  const guard = (lookup: string, value: unknown, count: number) => {
    const context = newContext(runner)
    const where = [{ [lookup]: value }]
    const rows = selectToCount(context, { ...queryOf(key.model), where, lock: 'latest' })
    const computed = isExpression(value)
      ? resolveComputed(context, noRowOf(column.model), column, value)
      : undefined
    return guardStatement(runner, context, rows, [
      { ...missingRow(column), count, orIsNull: computed?.value },
    ])
  }
  const given = values.filter((value) => value !== null)
  const distinct = [...new Map(given.map((value) => [identityOf(value), value])).values()]
  const guards = distinct.filter(isExpression).map((value) => guard(key.name, value, 1))
  const plain = distinct.filter((value) => !isExpression(value))
  for (let start = 0; start < plain.length; start += keysPerGuard) {
    const keys = plain.slice(start, start + keysPerGuard)
    guards.push(guard(`${key.name}__in`, keys, keys.length))
  }
  return guards
}
