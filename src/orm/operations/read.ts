// The centre of every read: resolves a query, compiles it, and maps its rows. To-one relations are
// joined, and each to-many relation is loaded by one more statement.
import { refuse } from '../errors.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Owners, Query, Related, Row } from '../resolve/query.ts'
import { newContext, resolveSelect } from '../resolve/select.ts'
import { type JoinBudget, type Load, resolveShape } from '../resolve/shape.ts'
import { joinWork, mapWork, type Runner, resultAt, type Work } from '../run/work.ts'
import { decode } from '../schema/decode.ts'
import { cachedSelect } from '../sql/cache.ts'
import { fill, type Result } from '../sql/contract/statement.ts'
import { none, type Select } from '../tree/nodes.ts'
import { mapperFor, type Owner } from './mapper.ts'
import { warningOnScans } from './scan-warning.ts'

/** Rows, and the cells that each was made from. */
export interface Fetched {
  readonly rows: Row[]
  /** An owner's key or a cursor's sort values come first. */
  readonly cells: Result['rows']
}

/** The most tables joined for related rows. MySQL takes 61 and SQLite 64, and filters need some. */
const maxJoins = 30

/** A query's tree, its values, and the relations that it leaves to other statements. */
export function resolveRead(
  runner: Runner,
  query: Query,
): { context: ResolveContext; select: Select; loads: readonly Load[] } {
  const context = newContext(runner)
  // The sort values, the key that settles ties and an owner's key may each need a column too.
  const columns = runner.dialect.maxColumns - query.order.length - 2
  const budget: JoinBudget = { columns, joins: maxJoins, loads: [] }
  const select = resolveSelect(context, query, resolveShape(context, query, budget), true)
  return { context, select, loads: budget.loads }
}

/** Runs one select. `owners` receives the rows that wait for related rows. */
export function selectWork(
  runner: Runner,
  { values }: ResolveContext,
  select: Select,
  owners: readonly Owner[][] = none,
): Work<Fetched> {
  const { dialect, zone } = runner
  const { template, layout } = cachedSelect(dialect, select, 'rows')
  const statement = fill(dialect, template, values, select.lock ? 'write' : 'read')
  const finish = (results: readonly Result[]) => {
    const map = mapperFor(layout)
    const cells = resultAt(results).rows
    return { rows: cells.map((row) => map(row, zone, owners)), cells }
  }
  return warningOnScans(runner, select, values, { statements: [statement], finish })
}

/** A Map tells equal Dates apart, so a key that is one goes by its time. */
export function identityOf(key: unknown): unknown {
  return key instanceof Date ? key.getTime() : key
}

/** Gives each owner its related rows. One that has two owners is copied for the second. */
function attach(
  { relation }: Related,
  owners: readonly Owner[],
  { rows, cells }: Fetched,
  zone: string,
): void {
  const byOwner = new Map<unknown, Row[]>()
  rows.forEach((row, index) => {
    const key = identityOf(decode(relation.hops[0].to, cells[index]?.[0], zone))
    const siblings = byOwner.get(key)
    if (siblings) {
      siblings.push(row)
    } else {
      byOwner.set(key, [row])
    }
  })
  const attached = new Set<Row[]>()
  for (const [owner, key] of owners) {
    const found = byOwner.get(identityOf(key)) ?? []
    const own = attached.has(found) ? structuredClone(found) : found
    attached.add(found)
    owner[relation.name] = relation.many ? own : (own[0] ?? null)
  }
}

function fetchOwnedBy(
  runner: Runner,
  { relation, query }: Related,
  keys: Owners['keys'],
  depth: number,
): Work<Fetched> {
  return fetchRows(runner, { ...query, lock: undefined, owners: { relation, keys } }, depth)
}

const nothing: Work<Fetched> = { statements: none, finish: () => ({ rows: [], cells: none }) }

/** Loads a relation for rows that have been read already. */
export function loadByKeys(runner: Runner, related: Related, owners: readonly Owner[]): Work<void> {
  const distinct = new Map(owners.map(([, key]) => [identityOf(key), key]))
  distinct.delete(null)
  const work = distinct.size ? fetchOwnedBy(runner, related, [...distinct.values()], 0) : nothing
  return mapWork(work, (fetched) => attach(related, owners, fetched, runner.zone))
}

/**
 * Reads rows with all that is related to them. Where statements can share a round trip, a to-many
 * relation does not wait for its owners' keys: it repeats their query as a subquery.
 */
export function fetchRows(runner: Runner, query: Query, depth = 0): Work<Fetched> {
  if (query.lock && !runner.atomic) {
    refuse('forUpdate holds a lock only within db.transaction or db.batch.')
  }
  const { context, select, loads } = resolveRead(runner, query)
  if (!loads.length) return selectWork(runner, context, select)

  // A to-one relation that did not fit in the join is loaded by key afterwards. A batch cannot
  // wait for keys, so there it uses a subquery too.
  const isEager = ({ relation }: Load) =>
    runner.planning || (relation.many && depth < runner.eagerDepth)
  const eager = loads.filter(isEager)
  const ownersQuery = { ...query, lock: undefined }
  const eagerWork = joinWork(
    eager.map((load) =>
      fetchOwnedBy(runner, load, { query: ownersQuery, via: load.via }, depth + 1),
    ),
  )
  const owners = loads.map((): Owner[] => [])
  const main = selectWork(runner, context, select, owners)
  return mapWork(joinWork([main, eagerWork]), async ([fetched, loaded]) => {
    const steps = loads.map((load, index) => {
      const waiting = owners[index] ?? none
      // The keys of a row keep one order, whichever relation arrives first.
      for (const [row] of waiting) row[load.relation.name] = null
      const found = loaded[eager.indexOf(load)]
      if (found) return attach(load, waiting, found, runner.zone)
      return runner.run(loadByKeys(runner, load, waiting))
    })
    await Promise.all(steps)
    return fetched
  })
}
