import { NoRowError, refuse } from '../errors.ts'
import { changedValues, givenValue, resolveAssignments } from '../resolve/assignments.ts'
import { noRowOf } from '../resolve/computed-values.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { Arithmetic, isExpression } from '../resolve/expressions.ts'
import { type Query, queryOf, type Row } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { joinWork, mapWork, type Runner, type Work } from '../run/work.ts'
import { uniqueSets } from '../schema/indexes.ts'
import type { Column, Model } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import type { Statement } from '../sql/contract/statement.ts'
import type { Assignment } from '../tree/writes.ts'
import { insertStatements } from './bulk.ts'
import { checkChangesInScope } from './change-target.ts'
import { foreignKeyGuards, scopedHopOf } from './guards.ts'
import { guardsOfForeignKeys } from './insert-guards.ts'
import { cellOf, type NewRow, prepareRows, valueIn } from './new-rows.ts'
import { fetchRows } from './read.ts'
import { firstRow, rereading } from './results.ts'
import type { RowWork } from './row-work.ts'
import { columnNamed, lookupKey, uniqueSetOf } from './unique-sets.ts'

export interface UpsertOptions {
  readonly conflict?: readonly string[]
  readonly update?: readonly string[] | Row
}

/** The options, checked. */
interface Upsert {
  readonly model: Model
  /** The unique set that finds the existing row. */
  readonly conflict: readonly Column[]
  /** Set if `update` gives the new values, and not just the names of fields. */
  readonly changed: ReadonlyMap<Column, unknown> | undefined
  /** The fields that an existing row takes from a new one. */
  takenFrom(row: NewRow): readonly Column[]
}

function resolveUpsert({ zone }: Runner, model: Model, options: UpsertOptions): Upsert {
  const { update } = options
  const conflict = uniqueSetOf(model, options.conflict ?? model.keyFields)
  if (Array.isArray(update)) {
    const listed = update.map((name) => columnNamed(model, name))
    const key = listed.find((column) => model.primary.includes(column))
    if (key) refuse(`${model.name}.${key.name} is the key, which an upsert cannot change.`)
    return { model, conflict, changed: undefined, takenFrom: () => listed }
  }
  if (update) {
    const changed = changedValues(model, update, zone)
    return { model, conflict, changed, takenFrom: () => [] }
  }
  // By default it takes every field that is given, except keys and the time of creation.
  const isKept = (column: Column) =>
    model.primary.includes(column) ||
    column.generated === 'create' ||
    conflict.some(({ name }) => name === column.name)
  const candidates = model.columns.filter((column) => !isKept(column))
  const takenFrom = ({ given }: NewRow) =>
    candidates.filter(({ name }) => givenValue(given, name) !== undefined)
  return { model, conflict, changed: undefined, takenFrom }
}

function assignmentsFor(context: ResolveContext, upsert: Upsert, row: NewRow): Assignment[] {
  const { model, conflict, changed } = upsert
  if (changed) return resolveAssignments(context, noRowOf(model), changed)
  const taken = upsert.takenFrom(row)
  const timestamps = taken.length
    ? model.columns.filter(({ generated }) => generated === 'update')
    : []
  return [...new Set([...taken, ...timestamps])]
    .flatMap((column) => (column.folded ? [column, column.folded] : column))
    .filter((column) => !conflict.includes(column))
    .map((column) => ({ column, value: 'incoming' }))
}

/** Equal for rows that conflict with each other. A row that gets an automatic key has none. */
function conflictKey({ conflict }: Upsert, row: NewRow): string | undefined {
  const cells = conflict.map((column) => {
    const cell = cellOf(row, column)
    if (cell === null) invalid(column, 'is null, which never conflicts')
    // Any two expressions may turn out to be equal.
    return row.computed.has(column) ? null : cell
  })
  return cells.includes(undefined) ? undefined : JSON.stringify(cells)
}

/** Equal for rows that can be in one statement. */
function shapeKey(upsert: Upsert, row: NewRow, layouts: Map<object, number>): string {
  if (!layouts.has(row.columns)) layouts.set(row.columns, layouts.size)
  return `${layouts.get(row.columns)} ${upsert.takenFrom(row).map(({ name }) => name)}`
}

/** Whether one row's update can free or take a unique value that another row needs. */
function changesUniqueValues(upsert: Upsert, rows: readonly NewRow[]): boolean {
  const { model, changed } = upsert
  const unique = new Set(uniqueSets(model).flatMap((set) => set.map(({ name }) => name)))
  const isUnique = ({ name }: Column) => unique.has(name)
  if (changed) return [...changed.keys()].some(isUnique)
  return rows.some((row) => upsert.takenFrom(row).some(isUnique))
}

/**
 * Splits rows into statements, with the same result as upserting them one by one. PostgreSQL cannot
 * change a row twice in one statement, so a row that repeats a value waits for the next round.
 */
function splitRows(upsert: Upsert, given: readonly NewRow[]): NewRow[][] {
  // A row with an automatic key must not take a key that a later row gives, and be overwritten.
  const isByKey = upsert.conflict.includes(upsert.model.keyColumn)
  const rows = isByKey ? [...given].sort((a, b) => Number(b.hasKey) - Number(a.hasKey)) : given
  const keepsOrder = changesUniqueValues(upsert, rows)
  const rounds: Map<string, NewRow[]>[] = []
  const lastRounds = new Map<string, number>()
  const layouts = new Map<object, number>()
  for (const row of rows) {
    const key = conflictKey(upsert, row)
    const shape = shapeKey(upsert, row, layouts)
    const earlier = key === undefined ? undefined : lastRounds.get(key)
    let index = earlier === undefined ? 0 : earlier + 1
    if (keepsOrder) {
      const canJoinLast = rounds.at(-1)?.has(shape)
      index = Math.max(index, canJoinLast ? rounds.length - 1 : rounds.length)
    }
    if (key !== undefined) lastRounds.set(key, index)
    const round = rounds[index] ?? new Map<string, NewRow[]>()
    const group = round.get(shape) ?? []
    group.push(row)
    rounds[index] = round.set(shape, group)
  }
  return rounds.flatMap((round) => {
    const groups = [...round.values()]
    const hasKeys = (group: NewRow[]) => group.some(({ hasKey }) => hasKey)
    return [...groups.filter(hasKeys), ...groups.filter((group) => !hasKeys(group))]
  })
}

/**
 * Rows that must be written in the order given cannot be sorted to avoid a deadlock. So in a
 * transaction, which is not retried, the ones that exist are first locked in the order of their
 * keys. On MySQL that would also lock the gaps where new rows go, and cause more deadlocks.
 */
function lockExisting(
  runner: Runner,
  upsert: Upsert,
  rows: readonly NewRow[],
): readonly Statement[] {
  const { model, conflict } = upsert
  const { atomic, dialect, zone } = runner
  const [column, second] = conflict
  const helps = atomic && dialect.locksRows && !dialect.locksGaps && rows.length > 1
  if (!helps || !column || second || column.isFolded) return []
  const known = rows.filter((row) => cellOf(row, column) !== undefined)
  const values = known.map((row) => valueIn(row, column, zone))
  const where = [{ [`${column.name}__in`]: values }]
  return fetchRows(runner, {
    ...queryOf(model),
    where,
    fields: model.keyFields,
    lock: 'noKeyUpdate',
  }).statements
}

/** The guards for the foreign keys of the rows, and for those that the update sets. */
function guardsBefore(
  runner: Runner,
  { model, conflict, changed }: Upsert,
  rows: readonly NewRow[],
) {
  const guards = guardsOfForeignKeys(runner, model, rows, conflict.includes(model.keyColumn))
  for (const [column, value] of changed ?? []) {
    const hop = scopedHopOf(newContext(runner), column)
    if (!hop) continue
    if (value instanceof Arithmetic) {
      invalid(column, 'points at a model with a scope, so it takes no arithmetic')
    }
    guards.push(...foreignKeyGuards(runner, hop, [value]))
  }
  return guards
}

/** The columns by which a check of the scope finds the rows afterwards. */
function checkedColumns({ model, conflict, changed }: Upsert): readonly Column[] {
  const moved = conflict.find(({ name }) =>
    [...(changed?.keys() ?? [])].some((column) => column.name === name),
  )
  if (!moved) return conflict
  return refuse(`upsert could not check the scope of ${model.name} after changing "${moved.name}".`)
}

function upsertWork(runner: Runner, upsert: Upsert, rows: readonly NewRow[], lock: boolean) {
  const { model, conflict } = upsert
  const lockedBy = changesUniqueValues(upsert, rows) ? undefined : conflict
  const changesNeedCheck = upsert.changed && checkChangesInScope(runner, model, upsert.changed)
  const statements = splitRows(upsert, rows).flatMap((group) => {
    const [first] = group as [NewRow]
    const clauses = (context: ResolveContext) => {
      const assignments = assignmentsFor(context, upsert, first)
      const scope = context.scopeOf(model)
      return {
        onConflict: { action: 'update', columns: conflict, assignments, lock, scope } as const,
      }
    }
    const checkedBy = first.needsScopeCheck || changesNeedCheck ? checkedColumns(upsert) : undefined
    return insertStatements(runner, model, group, { clauses, lockedBy, checkedBy })
  })
  const guards = rows.length ? guardsBefore(runner, upsert, rows) : []
  const locks = lockedBy ? [] : lockExisting(runner, upsert, rows)
  return { statements: [...guards, ...locks, ...statements], model, finish: () => undefined }
}

export function upsertMany(
  runner: Runner,
  model: Model,
  rows: readonly unknown[],
  options: UpsertOptions = {},
): Work<void> {
  const upsert = resolveUpsert(runner, model, options)
  return upsertWork(runner, upsert, prepareRows(runner, model, rows), false)
}

/** The lookups that find the row afterwards. If the update changes them there are two to try. */
function lookupsAfter({ zone }: Runner, { conflict, changed }: Upsert, row: NewRow): Row[] {
  const inserted: Row = {}
  const updated: Row = {}
  for (const column of conflict) {
    const value = valueIn(row, column, zone) ?? null
    if (value === null) invalid(column, 'is needed to find the row. Give it, or name a conflict')
    inserted[lookupKey(column)] = value
  }
  for (const [field, value] of changed ?? []) {
    const column = conflict.find(({ name }) => name === field.name)
    if (!column) continue
    if (value === null || value instanceof Arithmetic || isExpression(value)) {
      refuse(
        `upsert could not find its row after "${field.name}" became null or was computed. Use upsertMany, which reads nothing.`,
      )
    }
    updated[lookupKey(column)] = value
  }
  return Object.keys(updated).length ? [inserted, { ...inserted, ...updated }] : [inserted]
}

export function upsertRow(
  runner: Runner,
  query: Query,
  given: unknown,
  options: UpsertOptions = {},
): RowWork {
  const { model } = query
  const upsert = resolveUpsert(runner, model, options)
  const [row] = prepareRows(runner, model, [given]) as [NewRow]
  const write = upsertWork(runner, upsert, [row], true)
  // On MySQL a transaction's snapshot may lack a row that it did not alter, unless the read locks.
  const lock = runner.atomic ? 'noKeyUpdate' : undefined
  const queries = lookupsAfter(runner, upsert, row).map((lookups) => rereading(query, lookups))
  const reads = queries.map((each) => firstRow(runner, { ...each, lock }))
  const work = mapWork(joinWork([write, joinWork(reads)]), ([, candidates]) => {
    const found = candidates.find((candidate) => candidate !== undefined)
    if (!found) throw new NoRowError(model.name)
    return found
  })
  const [only, second] = queries
  return only && !second ? { ...work, locate: () => ({ runner, query: only }) } : work
}
