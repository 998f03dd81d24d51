// The ways to read a query set, each as work.
import { HttpError } from '../../base/errors.ts'
import { NoRowError, refuse, SeveralRowsError } from '../errors.ts'
import { joinWork, mapWork, type Runner, rowsOf, type Work } from '../run/plan.ts'
import { keyFrom } from '../schema/values.ts'
import { resolveAggregate } from './conditions.ts'
import type { Row, Waiting } from './mapper.ts'
import { isSliced, none, type Query, QueryHolder, queryOf } from './query.ts'
import { binderFor, compile, fetchRows, loadByKeys } from './read.ts'
import { resolveSelect } from './select.ts'
import { flatShape, pathOutputs, relatedOf } from './shape.ts'

/** The rows, up to the row limit if the query has no limit of its own. One more is read to tell if that cut any. */
export function allRows(runner: Runner, query: Query): Work<Row[]> {
  const { rowLimit } = runner
  const capped = query.limit === undefined && rowLimit >= 0
  return mapWork(
    fetchRows(runner, capped ? { ...query, limit: rowLimit + 1 } : query),
    ({ rows }) => {
      if (!capped || rows.length <= rowLimit) return rows
      const model = query.model.name
      runner.warn(
        `More than ${rowLimit} rows of ${model} matched, and the rest were left out. Use limit() or a page.`,
        {
          model,
        },
      )
      return rows.slice(0, rowLimit)
    },
  )
}

/** The query with its limit lowered to `most`. */
export function atMost(query: Query, most: number): Query {
  const { limit = -1 } = query
  return { ...query, limit: limit === -1 ? most : Math.min(limit, most) }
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
  return mapWork(fetchRows(runner, atMost(query, 2)), ({ rows }) => only(rows, query.model.name))
}

/** The query narrowed to the row with this key. */
export function byKey(query: Query, key: unknown): Query {
  const { keyColumn } = query.model
  return { ...query, where: [...query.where, { [keyColumn.name]: keyFrom(keyColumn, key) }] }
}

/** Objects with just these paths as their keys. */
export function valueRows(runner: Runner, query: Query, paths: readonly unknown[]): Work<Row[]> {
  if (!paths.length) refuse(`Name at least one field of ${query.model.name} to read.`)
  return allRows(runner, { ...query, fields: paths, related: none, bare: true })
}

/** How many rows or groups there are, within the limit and offset if it has them. */
export function countRows(runner: Runner, query: Query): Work<number> {
  const binder = binderFor(runner)
  binder.key += 'count'
  const distinct = query.distinct && !query.groups ? query.fields : undefined
  const shape = flatShape(distinct ? pathOutputs(binder, query, distinct) : none)
  const select = resolveSelect(binder, { ...query, lock: false }, shape, false)
  const [statement] = compile(binder, select, (sql) =>
    select.groups || select.window
      ? `SELECT count(*) AS c0 FROM (${sql}) _c`
      : sql.replace('1', 'count(*)'),
  )
  return { statements: [statement], finish: (results) => Number(rowsOf(results)[0]?.[0]) }
}

export function anyRow(runner: Runner, query: Query): Work<boolean> {
  return mapWork(countRows(runner, { ...atMost(query, 1), unordered: true }), (count) => count > 0)
}

export function aggregateRows(
  runner: Runner,
  query: Query,
  aggregates: Readonly<Record<string, unknown>>,
): Work<Row> {
  const { model } = query
  if (query.groups || (query.distinct && query.fields)) {
    refuse('aggregate works on rows. For groups use annotate.')
  }
  const binder = binderFor(runner)
  const whole = { model, annotations: undefined, groups: none }
  const outputs = Object.entries(aggregates).map(([name, aggregate]) => {
    binder.key += `${name}=`
    return { name, expression: resolveAggregate(binder, whole, name, aggregate) }
  })
  if (!outputs.length) refuse('aggregate needs at least one aggregate, such as { total: count() }.')
  const slice = { [`${model.key}__in`]: new QueryHolder({ ...query, fields: undefined }) }
  const rows = isSliced(query) ? { ...queryOf(model), where: [slice] } : { ...query, lock: false }
  const [statement, map] = compile(binder, resolveSelect(binder, rows, flatShape(outputs), false))
  return {
    statements: [statement],
    finish: (results) => map(rowsOf(results)[0] ?? none, runner.zone, []),
  }
}

/** One page of rows, with the size of the whole. */
export interface Page<Item> {
  rows: Item[]
  /** The rows on all pages. */
  total: number
  /** This page's number, from 1, and the most rows that a page has. */
  page: number
  size: number
  /** How many pages there are. With no rows there is one. */
  pages: number
}

/** Page numbers and sizes mostly come from a URL, so a wrong one is the client's fault. */
export function checkPaging({ rowLimit }: Runner, query: Query, size: number, page = 1): void {
  if (isSliced(query)) {
    refuse('A page sets its own limit and offset, so the query set cannot have them.')
  }
  const most = rowLimit < 0 ? Number.MAX_SAFE_INTEGER : Math.max(rowLimit, 1000)
  if (
    size <= most &&
    [page, size, page * size].every((number) => Number.isSafeInteger(number) && number >= 1)
  ) {
    return
  }
  const message = `A page number is a whole number from 1, and a page size one from 1 to ${most}.`
  throw new HttpError(400, message, { code: 'PAGE_INVALID' })
}

export function pageOfRows(
  runner: Runner,
  query: Query,
  page: number,
  size: number,
): Work<Page<Row>> {
  checkPaging(runner, query, size, page)
  const slice = fetchRows(runner, { ...query, limit: size, offset: (page - 1) * size })
  return mapWork(joinWork([slice, countRows(runner, query)]), ([{ rows }, total]) => {
    return { rows, total, page, size, pages: Math.max(1, Math.ceil(total / size)) }
  })
}

/** Copies of rows that are in hand, with the query's related rows added. */
export function loadInto(runner: Runner, query: Query, given: readonly Row[]): Work<Row[]> {
  const rows = given.map((row) => ({ ...row }))
  const works = relatedOf(query).map((related) => {
    const { name } = related.relation.hops[0].from
    const owners: Waiting[number] = rows.map((row) => [row, row[name]])
    if (owners.some(([, key]) => key === undefined)) {
      refuse(`To load "${related.relation.name}", each row needs its "${name}".`)
    }
    return loadByKeys(runner, related, owners)
  })
  return mapWork(joinWork(works), () => rows)
}
