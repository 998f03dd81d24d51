// Updates and deletes of a query set.
import { refuse } from '../errors.ts'
import type { Binder } from '../query/binder.ts'
import { resolveAll } from '../query/conditions.ts'
import type { Row } from '../query/mapper.ts'
import { isSliced, type Query } from '../query/query.ts'
import { binderFor } from '../query/read.ts'
import { byKey, oneRow } from '../query/results.ts'
import { resolveSubquery } from '../query/select.ts'
import type { Test } from '../query/tree.ts'
import { joinWork, mapWork, type Runner, rowsOf, type Work } from '../run/plan.ts'
import { keyFrom } from '../schema/values.ts'
import { Compiler } from '../sql/compiler.ts'
import type { Alarm } from '../sql/dialect.ts'
import { Source } from '../sql/source.ts'
import { assignments, checkObject, writtenColumn } from './assignments.ts'
import { rereading } from './upsert.ts'

/** Options of a query set's `update` and `delete`. */
export interface WriteOptions {
  /** The number of rows that it must touch. Otherwise it, and any batch that it is in, is rolled back. */
  readonly expect?: number
}

/** True or false for a test that says nothing about any row, such as `{}` or `not(or())`. */
function constant(test: Test): boolean | undefined {
  if (test.node === 'not') {
    const inner = constant(test.test)
    return inner === undefined ? inner : !inner
  }
  if (test.node !== 'and' && test.node !== 'or') return undefined
  const [values, deciding] = [test.tests.map(constant), test.node === 'or']
  if (values.includes(deciding)) return deciding
  return values.includes(undefined) ? undefined : !deciding
}

function whereOf(binder: Binder, query: Query, verb: string): string {
  const { model } = query
  if (query.groups || query.having.length) refuse(`${verb} works on rows, not on groups.`)
  const tests = resolveAll(binder, query, query.where)
  if (!query.allRows && constant({ node: 'and', tests })) {
    refuse(
      `${verb} on ${model.name} has no condition. To touch every row, say allRows().${verb}().`,
      'CONDITION_MISSING',
    )
  }
  const compiler = new Compiler(binder.dialect)
  const source = Source.root(compiler, model)
  const where = compiler.all(tests, source)
  const readsOthers = compiler.aliases > 0
  if (!readsOthers && !isSliced(query)) return where
  // The rows are chosen in a derived table, since MySQL cannot otherwise read the table that it writes, and the limit
  // keeps that from being merged away. They are locked there, so that the condition still holds when they are written.
  const { limit = -1 } = query
  const chosen = {
    ...query,
    fields: undefined,
    lock: true,
    unordered: !isSliced(query),
    limit: limit === -1 ? Number.MAX_SAFE_INTEGER : limit,
  }
  return `${source.column(model.keyColumn)} IN (${compiler.subquery(resolveSubquery(binder, chosen))})`
}

/** An update with these terms, or a delete without any, giving the number of rows. An empty list only guards. */
function change(
  runner: Runner,
  binder: Binder,
  query: Query,
  terms?: string[],
  expect?: number,
  alarm: Alarm = 'skep_guard',
): Work<number> {
  const { dialect } = runner
  const { model } = query
  const table = dialect.quote(model.table)
  const where = whereOf(binder, query, terms ? 'update' : 'delete')
  const write = `${terms ? `UPDATE ${table} SET ${terms.join(', ')}` : `DELETE FROM ${table}`} WHERE ${where}`
  const counting = (what: string) =>
    `SELECT ${what} AS c0 FROM (SELECT 1 AS c0 FROM ${table} WHERE ${where}${dialect.lock(table)}) _c`
  const countFirst = (what: string) => [counting(what), write]
  const statement = (text: string) => {
    const plain = binder.statement(text)
    if (
      terms ||
      text !== write ||
      runner.driver.foreignKeys !== false ||
      model.primary.length > 1
    ) {
      return plain
    }
    const keys = `SELECT ${dialect.quote(model.keyColumn.column)} FROM ${table} WHERE ${where}${dialect.lock(table)}`
    return { ...plain, removes: { model, keys: binder.statement(keys) } }
  }
  const work = (texts: string[], finish: Work<number>['finish']) => ({
    statements: texts.map(statement),
    model,
    finish,
  })
  if (expect !== undefined) {
    if (!Number.isSafeInteger(expect) || expect < 0) refuse('expect takes a number of rows.')
    const test = (count: string) => dialect.check(`${count} = ${expect}`, alarm)
    if (terms?.length === 0) return work([counting(test('count(*)'))], () => expect)
    return work(dialect.guard?.(write, test) ?? countFirst(test('count(*)')), () => expect)
  }
  if (terms && runner.driver.countsOnlyAltered) {
    return work(countFirst('count(*)'), (results) => Number(rowsOf(results)[0]?.[0]))
  }
  return work([write], ([result]) => result?.changes ?? 0)
}

export function updateRows(
  runner: Runner,
  query: Query,
  changes: unknown,
  options?: WriteOptions,
): Work<number> {
  const binder = binderFor(runner)
  const terms = assignments(binder, query.model, changes)
  if (!terms.length && options?.expect === undefined) {
    refuse(`update on ${query.model.name} has no value to set.`)
  }
  return change(runner, binder, query, terms, options?.expect)
}

export function deleteRows(runner: Runner, query: Query, options?: WriteOptions): Work<number> {
  return change(runner, binderFor(runner), query, undefined, options?.expect)
}

export function updateRow(
  runner: Runner,
  query: Query,
  key: unknown,
  given: unknown,
  fields?: readonly string[],
): Work<Row> {
  const { model } = query
  checkObject(model, given)
  const own = keyFrom(model.keyColumn, key)
  const names = fields?.map((name) => writtenColumn(model, name).name) ?? Object.keys(given)
  // A whole row may be handed back, with the key that it already has.
  const changed = names.filter(
    (name) => name !== model.key || given[name]?.valueOf() !== own?.valueOf(),
  )
  const binder = binderFor(runner)
  const terms = assignments(
    binder,
    model,
    Object.fromEntries(changed.map((name) => [name, given[name]])),
  )
  // A batch judges reads after its commit, so there even an update that changes nothing must be a guard.
  if (!terms.length && !runner.planning) return oneRow(runner, byKey(query, own))
  const write = change(runner, binder, byKey(query, own), terms, 1, 'skep_no_row')
  return mapWork(
    joinWork([write, oneRow(runner, rereading(query, { [model.key]: own }))]),
    ([, row]) => row,
  )
}

export function deleteRow(runner: Runner, query: Query, key: unknown): Work<void> {
  return mapWork(
    change(runner, binderFor(runner), byKey(query, key), undefined, 1, 'skep_no_row'),
    () => undefined,
  )
}
