// Reading rows: the cache of compiled selects, and the loading of related rows.
import type { Result, Statement } from '../driver.ts'
import { refuse } from '../errors.ts'
import { joinWork, mapWork, type Runner, rowsOf, type Work } from '../run/plan.ts'
import { decode } from '../schema/decode.ts'
import type { Model } from '../schema/model.ts'
import { Compiler } from '../sql/compiler.ts'
import type { Dialect } from '../sql/dialect.ts'
import { fill, type Template, toTemplate } from '../sql/statement.ts'
import { Binder } from './binder.ts'
import { BoundedCache } from './bounded-cache.ts'
import { type Mapper, mapperFor, type Row, type Waiting } from './mapper.ts'
import { none, type Owners, type Query, type Related } from './query.ts'
import { resolveSelect, resolveSubquery } from './select.ts'
import { type Load, type Room, resolveShape } from './shape.ts'
import type { Expression, Select } from './tree.ts'

export const binderFor = (runner: Runner) => new Binder(runner, resolveSubquery)

interface Compiled {
  readonly dialect: Dialect
  readonly template: Template
  readonly map: Mapper
}

// The cache holds text and pure functions, never values, so requests can share it.
const caches = /* @__PURE__ */ new WeakMap<Model, BoundedCache<Compiled>>()

/** The statement of a select, or of the SQL that `wrap` makes of it, and the mapper of its rows. */
export function compile(
  binder: Binder,
  select: Select,
  wrap?: (sql: string) => string,
): [Statement, Mapper] {
  const { dialect, values } = binder
  let cache = caches.get(select.model)
  if (!cache) {
    cache = new BoundedCache(200)
    caches.set(select.model, cache)
  }
  const key = dialect.name + binder.key
  let compiled = cache.get(key)
  if (compiled?.dialect !== dialect) {
    const { sql, layout } = new Compiler(dialect).select(select, !!wrap)
    compiled = {
      dialect,
      template: toTemplate(dialect, wrap ? wrap(sql) : sql),
      map: mapperFor(layout),
    }
    if (sql.length < 8000) cache.set(key, compiled)
  }
  return [fill(dialect, compiled.template, values, select.lock ? 'write' : 'read'), compiled.map]
}

/** Rows with the cells they were made from, whose first ones hold the `leading` values. */
export interface Fetched {
  readonly rows: Row[]
  readonly cells: Result['rows']
  readonly leading: readonly Expression[]
}

/** A key as a Map tells it apart. */
const identity = (key: unknown) => (key instanceof Date ? key.getTime() : key)

/** Rows are plain trees, so a related row that has two owners is copied for the second. */
function attach(
  { relation }: Related,
  owners: Waiting[number],
  { rows, cells }: Fetched,
  zone: string,
): void {
  const byOwner = new Map<unknown, Row[]>()
  rows.forEach((row, at) => {
    const key = identity(decode(relation.hops[0].to, cells[at]?.[0], zone))
    if (!byOwner.get(key)?.push(row)) byOwner.set(key, [row])
  })
  const given = new Set<Row[]>()
  for (const [owner, key] of owners) {
    const found = byOwner.get(identity(key)) ?? []
    const own = given.has(found) ? structuredClone(found) : found
    given.add(found)
    owner[relation.name] = relation.many ? own : (own[0] ?? null)
  }
}

function ownedBy(
  runner: Runner,
  { relation, query }: Related,
  keys: Owners['keys'],
  depth: number,
): Work<Fetched> {
  return fetchRows(runner, { ...query, lock: false, owners: { relation, keys } }, depth)
}

/** Loads a relation for rows that are in hand. */
export function loadByKeys(runner: Runner, related: Related, owners: Waiting[number]): Work<void> {
  const keys = [...new Map(owners.map(([, key]) => [identity(key), key])).values()].filter(
    (key) => key !== null,
  )
  const nothing = { statements: none, finish: () => ({ rows: [], cells: none, leading: none }) }
  const work: Work<Fetched> = keys.length ? ownedBy(runner, related, keys, 0) : nothing
  return mapWork(work, (fetched) => attach(related, owners, fetched, runner.zone))
}

/** The most tables joined for related rows. MySQL takes 61 and SQLite 64, and filters need some. */
const maxJoins = 30

/**
 * Reads rows with all that is related to them. Where round trips can be shared, a to-many relation does not wait
 * for its owners' keys: its statement repeats their query as a subquery, and goes in the same batch.
 */
export function fetchRows(runner: Runner, query: Query, depth = 0): Work<Fetched> {
  if (query.lock && !runner.atomic) {
    refuse('forUpdate holds a lock only within db.transaction or db.batch.')
  }
  const { zone, eagerDepth } = runner
  const binder = binderFor(runner)
  const room: Room = {
    columns: runner.dialect.maxColumns - query.order.length - 2,
    joins: maxJoins,
    loads: [],
  }
  const select = resolveSelect(binder, query, resolveShape(binder, query, room), true)
  const [statement, map] = compile(binder, select)
  const mapAll = (results: readonly Result[], waiting: Waiting): Fetched => {
    const cells = rowsOf(results)
    return { rows: cells.map((row) => map(row, zone, waiting)), cells, leading: select.leading }
  }
  const { loads } = room
  if (!loads.length) return { statements: [statement], finish: (results) => mapAll(results, []) }

  // A to-one relation that found no room may lead nowhere, so it waits for keys unless it cannot.
  const isEager = ({ relation }: Load) => runner.planning || (relation.many && depth < eagerDepth)
  const eager = loads.filter(isEager)
  const inner = { ...query, lock: false }
  const together = joinWork(
    eager.map((load) => ownedBy(runner, load, { query: inner, via: load.via }, depth + 1)),
  )
  const finish = async (results: readonly Result[]) => {
    const waiting: Waiting = loads.map(() => [])
    const fetched = mapAll(results, waiting)
    const loaded = await together.finish(results.slice(1))
    const steps = loads.map((load, index) => {
      const [owners = [], found] = [waiting[index], loaded[eager.indexOf(load)]]
      return found
        ? attach(load, owners, found, zone)
        : runner.run(loadByKeys(runner, load, owners))
    })
    await Promise.all(steps)
    return fetched
  }
  return { statements: [statement, ...together.statements], finish }
}
