// Updates and deletes.

import { refuse } from '../errors.ts'
import {
  changedValues,
  checkObject,
  givenValue,
  resolveAssignments,
  writtenColumn,
} from '../resolve/assignments.ts'
import type { Query } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import {
  afterStatements,
  firstCell,
  joinWork,
  mapWork,
  type Runner,
  resultAt,
  type Work,
} from '../run/work.ts'
import { keyLookups } from '../schema/keys.ts'
import type { Column } from '../schema/model.ts'
import { cascadesInCycle, cascadingReferences, deleteReachesItself } from '../schema/references.ts'
import type { SqlValue } from '../schema/values.ts'
import {
  compileChange,
  compileLockedCount,
  compileLockedKeys,
  selectsOneRow,
} from '../sql/compile/changes.ts'
import { type Statement, toStatement, type Variants } from '../sql/contract/statement.ts'
import { flatShape, type Select } from '../tree/nodes.ts'
import type { Assignment, Change } from '../tree/writes.ts'
import {
  checkChangesInScope,
  countCheck,
  type Expectation,
  guardSql,
  resolveTarget,
} from './change-target.ts'
import { deleteInSteps } from './deep-delete.ts'
import { byKey, oneRow, rereading } from './results.ts'
import type { RowWork } from './row-work.ts'
import { warningOnScans } from './scan-warning.ts'
import { searchOf } from './search-hooks.ts'
import { updateGuards } from './update-guards.ts'

/** Options of a query set's `update` and `delete`. */
export interface WriteOptions {
  /** The number of rows that it must touch. Otherwise it is rolled back, with its whole batch. */
  readonly expect?: number
}

const exactlyOneRow: Expectation = { count: 1, alarm: 'skep_no_row' }

function expectationOf(options: WriteOptions | undefined): Expectation | undefined {
  const count = options?.expect
  if (count === undefined) return undefined
  if (!Number.isSafeInteger(count) || count < 0) refuse('expect takes a number of rows.')
  return { count, alarm: 'skep_guard' }
}

/** Whether the database's own count of the changed rows can be less than the number that match. */
function countsTooFew({ dialect, driver }: Runner, { rows, assignments }: Change): boolean {
  if (assignments) return driver.countsOnlyAltered === true
  // A row that a cascade has removed is no longer there when the delete comes to it.
  return dialect.cascadesRowByRow && deleteReachesItself(rows.model) && !selectsOneRow(rows)
}

/** The statements of a write. With `expected`, the dialect's guard is around it. */
function writeStatements(
  runner: Runner,
  query: Query,
  change: Change,
  values: readonly SqlValue[],
  expected?: Expectation,
): Statement[] {
  const { dialect, driver } = runner
  const { rows, assignments } = change
  const { model } = rows
  const compile = (inKeyOrder: boolean) => {
    const write = compileChange(dialect, change, inKeyOrder)
    const guarded =
      expected && dialect.guard?.(write, (counted) => countCheck(dialect, expected, counted))
    const texts = guarded ?? [write]
    return texts.map((text) => toStatement(dialect, text, values)) as [Statement, ...Statement[]]
  }
  const [write, ...rest] = compile(false)
  // Links need no variants: nothing cascades from them, and their writers lock the owner first.
  if (model.isLinkTable) return [write, ...rest]

  const variants: Variants = {}
  // MySQL locks rows as it finds them, whatever order is asked for.
  if (dialect.locksRows && !dialect.locksGaps && !rows.slice) {
    variants.inLockOrder = () => (selectsOneRow(rows) ? write : compile(true)[0])
  }
  if (!assignments && cascadingReferences(model).length) {
    variants.inSteps = (read, locked) => deleteInSteps(runner, query, read, locked)
    variants.onlyInSteps = dialect.missesCascadeCycles && cascadesInCycle(model)
  }
  if (assignments || driver.foreignKeys !== false) {
    return [{ ...write, '~variants': variants }, ...rest]
  }
  const keys = toStatement(dialect, compileLockedKeys(dialect, rows), values)
  return [{ ...write, removes: { model, keys } }, ...rest]
}

/**
 * Has the select of the rows work out the computed values. They then all see the rows as they were,
 * on MySQL too, where an assignment would see those before it.
 */
function computingInSelect(rows: Select, given: readonly Assignment[]): Change {
  const outputs = [...rows.shape.outputs]
  const assignments = given.map(({ column, value }): Assignment => {
    if (typeof value !== 'object' || value.node !== 'computed') return { column, value }
    const { type, nullable } = value.value
    const index = outputs.push({ name: column.name, expression: value.value }) - 1
    return { column, value: { ...value, value: { node: 'cell', type, nullable, index } } }
  })
  return { rows: { ...rows, shape: flatShape(outputs) }, assignments }
}

/** The changed columns that the database must check, since they may move a row out of scope. */
function columnsToCheck(
  runner: Runner,
  { model, leavesScopeBy }: Query,
  changed: ReadonlyMap<Column, unknown>,
): Column[] {
  const staying = new Map([...changed].filter(([column]) => !leavesScopeBy.includes(column)))
  return checkChangesInScope(runner, model, staying) ? [...staying.keys()] : []
}

/** An update, or with no `changed` values a delete. Its answer is the number of rows that match. */
function changeRows(
  runner: Runner,
  query: Query,
  changed: ReadonlyMap<Column, unknown> | undefined,
  expected: Expectation | undefined,
): Work<number> {
  const { dialect } = runner
  const { model } = query
  const context = newContext(runner)
  const { values } = context
  const assignments = changed && resolveAssignments(context, query, changed)
  const rows = resolveTarget(context, query, changed ? 'update' : 'delete')
  const change = assignments ? computingInSelect(rows, assignments) : { rows, assignments }
  const guards =
    runner.scope && changed && assignments
      ? updateGuards(runner, context, rows, assignments, columnsToCheck(runner, query, changed))
      : []
  const work = (statements: Statement[], finish: Work<number>['finish']) =>
    warningOnScans(runner, rows, values, afterStatements(guards, { statements, model, finish }))

  if (expected && assignments?.length === 0) {
    // With nothing to set, it only checks the rows, and locks them as `forUpdate` would.
    const guard = guardSql(dialect, { ...rows, lock: 'forUpdate' }, expected)
    return work([toStatement(dialect, guard, values)], () => expected.count)
  }
  const countsFirst = countsTooFew(runner, change) || (expected && !dialect.guard)
  if (!countsFirst) {
    const statements = writeStatements(runner, query, change, values, expected)
    return work(statements, (results) => expected?.count ?? resultAt(results).changes)
  }
  const counting = expected
    ? guardSql(dialect, rows, expected)
    : compileLockedCount(dialect, rows, (counted) => counted)
  const writes = writeStatements(runner, query, change, values)
  const statements = [toStatement(dialect, counting, values), ...writes]
  return work(statements, (results) => expected?.count ?? Number(firstCell(results)))
}

/** An update, with what keeps the model's search index true. */
function indexedUpdate(
  runner: Runner,
  query: Query,
  changed: ReadonlyMap<Column, unknown>,
  expected: Expectation | undefined,
): Work<number> {
  const update = (rows: Query) => changeRows(runner, rows, changed, expected)
  return searchOf(query.model)?.aroundUpdate(runner, query, changed, update) ?? update(query)
}

function indexedDelete(
  runner: Runner,
  query: Query,
  expected: Expectation | undefined,
): Work<number> {
  const remove = (rows: Query) => changeRows(runner, rows, undefined, expected)
  return searchOf(query.model)?.aroundDelete(runner, query, remove) ?? remove(query)
}

export function updateRows(
  runner: Runner,
  query: Query,
  changes: unknown,
  options?: WriteOptions,
): Work<number> {
  const changed = changedValues(query.model, changes, runner.zone)
  const expected = expectationOf(options)
  if (!changed.size && !expected) refuse(`update on ${query.model.name} has no value to set.`)
  return indexedUpdate(runner, query, changed, expected)
}

export function deleteRows(runner: Runner, query: Query, options?: WriteOptions): Work<number> {
  // `db.Post.filter(…).delete(id)` would otherwise ignore the key and delete the whole set.
  const isOptions = (given: object) => Object.keys(given).every((key) => key === 'expect')
  if (options !== undefined && (typeof options !== 'object' || !isOptions(options))) {
    refuse('delete takes no key or condition. Use deleteOne(key), or filter first.')
  }
  return indexedDelete(runner, query, expectationOf(options))
}

export function updateRow(
  runner: Runner,
  query: Query,
  rowOrKey: unknown,
  given: unknown,
  fields?: readonly string[],
): RowWork {
  const { model } = query
  checkObject(model, given)
  const key = keyLookups(model, rowOrKey)
  const names = fields?.map((name) => writtenColumn(model, name).name) ?? Object.keys(given)
  // A whole row may be handed back, with the key that it already has.
  const isSameKey = (name: string) =>
    model.keyFields.includes(name) && given[name]?.valueOf() === key[name]?.valueOf()
  const entries = names
    .filter((name) => !isSameKey(name))
    .map((name) => [name, givenValue(given, name)])
  const changed = changedValues(model, Object.fromEntries(entries), runner.zone)
  // In a batch, a read that finds nothing would not undo the other writes, so it needs the guard.
  if (!changed.size && !runner.planning) return oneRow(runner, byKey(query, key))
  const write = indexedUpdate(runner, byKey(query, key), changed, exactlyOneRow)
  const changedRow = { ...rereading(query, key), skipsScope: query.leavesScopeBy.length > 0 }
  const work = mapWork(joinWork([write, oneRow(runner, changedRow)]), ([, row]) => row)
  return { ...work, locate: () => ({ runner, query: changedRow }) }
}

export function deleteRow(runner: Runner, query: Query, key: unknown): Work<void> {
  return mapWork(indexedDelete(runner, byKey(query, key), exactlyOneRow), () => undefined)
}
