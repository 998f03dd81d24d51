// The ways to read a query set, each as work.

import { NoRowError, SeveralRowsError } from '../errors.ts'
import { resolveAggregates } from '../resolve/aggregate-select.ts'
import { pathText } from '../resolve/conditions.ts'
import { atMost, isSliced, type Query, type Row } from '../resolve/query.ts'
import { newContext, resolveSelect } from '../resolve/select.ts'
import { pathOutputs } from '../resolve/shape.ts'
import { firstCell, mapWork, type Runner, type Work } from '../run/work.ts'
import { keyLookups } from '../schema/keys.ts'
import { cachedSelect } from '../sql/cache.ts'
import { fill } from '../sql/contract/statement.ts'
import { flatShape, none } from '../tree/nodes.ts'
import { fetchRows, selectWork } from './read.ts'
import type { RowWork } from './row-work.ts'
import { warningOnScans } from './scan-warning.ts'

/** The query that `all` runs. With no limit of its own it reads one row past the row limit. */
export function withRowLimit({ rowLimit }: Runner, query: Query): Query {
  if (query.limit !== undefined || rowLimit < 0) return query
  return { ...query, limit: rowLimit + 1, goal: 'all' }
}

export function allRows(runner: Runner, query: Query): Work<Row[]> {
  const { rowLimit } = runner
  const capped = withRowLimit(runner, query)
  return mapWork(fetchRows(runner, capped), ({ rows }) => {
    if (capped === query || rows.length <= rowLimit) return rows
    const model = query.model.name
    const message = `More than ${rowLimit} rows of ${model} matched, and the rest were left out. Use limit() or a page.`
    runner.warn(message, { model })
    return rows.slice(0, rowLimit)
  })
}

export function firstRow(runner: Runner, query: Query): Work<Row | undefined> {
  return mapWork(fetchRows(runner, atMost(query, 1)), ({ rows }) => rows[0])
}

export function only<Item>([item, second]: readonly Item[], subject: string): Item {
  if (second) throw new SeveralRowsError(subject)
  if (!item) throw new NoRowError(subject)
  return item
}

export function oneRow(runner: Runner, query: Query): Work<Row> {
  // One row is expected, so the read will not stop early at a second.
  const both: Query = isSliced(query) ? atMost(query, 2) : { ...query, limit: 2, goal: 'all' }
  return mapWork(fetchRows(runner, both), ({ rows }) => only(rows, query.model.name))
}

/** The query narrowed to the row with this key. */
export function byKey(query: Query, key: unknown): Query {
  return { ...query, where: [...query.where, keyLookups(query.model, key)] }
}

export function rowByKey(runner: Runner, whole: Query, key: unknown): RowWork {
  const query = byKey(whole, key)
  const work = oneRow(runner, query)
  return runner.planning ? { ...work, locate: () => ({ runner, query, isRead: true }) } : work
}

/** The query for a row that a write has just named, whatever the set's own conditions say. */
export function rereading(query: Query, lookups: Row): Query {
  return { ...query, where: [lookups], limit: undefined, offset: 0 }
}

/** Objects with just these paths as their keys. With no paths, all but the related rows. */
export function valueRows(runner: Runner, query: Query, paths: readonly unknown[]): Work<Row[]> {
  if (!paths.length) return allRows(runner, { ...query, related: none })
  return allRows(runner, { ...query, fields: paths, related: none, onlyFields: true })
}

/** The same as lists, in the order of the paths. */
export function valueLists(
  runner: Runner,
  query: Query,
  paths: readonly unknown[],
): Work<unknown[][]> {
  const names = paths.map((path) => pathText(path)[0])
  const toList = (row: Row) => (names.length ? names.map((name) => row[name]) : Object.values(row))
  return mapWork(valueRows(runner, query, paths), (rows) => rows.map(toList))
}

/** How many rows or groups there are, within the limit and offset if the query has them. */
export function countRows(runner: Runner, query: Query): Work<number> {
  const { dialect } = runner
  const context = newContext(runner)
  const distinct = query.distinct && !query.groups ? query.fields : undefined
  const shape = flatShape(distinct ? pathOutputs(context, query, distinct) : none)
  const select = resolveSelect(context, { ...query, lock: undefined }, shape, false)
  const { template } = cachedSelect(dialect, select, 'count')
  return warningOnScans(runner, select, context.values, {
    statements: [fill(dialect, template, context.values, 'read')],
    finish: (results) => Number(firstCell(results)),
  })
}

export function anyRow(runner: Runner, query: Query): Work<boolean> {
  // An offset must skip each row once, so the select may not repeat rows.
  const goal = query.offset ? 'first' : 'any'
  const counting = countRows(runner, { ...atMost(query, 1), unordered: true, goal })
  return mapWork(counting, (count) => count > 0)
}

export function aggregateRows(runner: Runner, query: Query, aggregates: Row): Work<Row> {
  const context = newContext(runner)
  const work = selectWork(runner, context, resolveAggregates(context, query, aggregates))
  return mapWork(work, ({ rows }) => only(rows, query.model.name))
}
