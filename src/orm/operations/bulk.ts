// INSERT statements for any number of rows, within each database's limits.
import { refuse } from '../errors.ts'
import { noRowOf, resolveComputed } from '../resolve/computed-values.ts'
import type { ResolveContext } from '../resolve/context.ts'
import { checkComparable, resolveList } from '../resolve/lookups.ts'
import { newContext } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import type { Column, Model } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import { compileInsert } from '../sql/compile/inserts.ts'
import { chunk, mark, type Statement, toStatement } from '../sql/contract/statement.ts'
import { partsOf } from '../tree/inspect.ts'
import { none, type Select } from '../tree/nodes.ts'
import type { ComputedNode, Insert } from '../tree/writes.ts'
import { checkCountable, guardOfNewKeys, guardsOfRows } from './insert-guards.ts'
import { cellOf, EachKeyOf, type NewRow } from './new-rows.ts'
import { searchOf } from './search-hooks.ts'

/** What an insert has beside its rows. It is resolved anew for each of its statements. */
export type InsertClauses = (
  context: ResolveContext,
  insertedBefore: number,
) => Partial<Pick<Insert, 'parent' | 'onConflict' | 'returned'>>

export interface InsertOptions {
  readonly clauses?: InsertClauses
  /** The columns of the unique set on which these rows may meet those of another writer. */
  readonly lockedBy?: readonly Column[] | undefined
  /**
   * With this, each statement is followed by a check of the scope. It finds rows by these columns.
   */
  readonly checkedBy?: readonly Column[] | undefined
}

/** In UTF-16 units. It keeps within D1's 2 MB for a value, and MySQL's 4 MB for a packet. */
const maxStatementSize = 500_000

const maxValuesPerInsert = 30_000

function sizeOf({ cells }: NewRow): number {
  const lengthOf = (cell: SqlValue) =>
    typeof cell === 'string' || cell instanceof Uint8Array ? cell.length : 0
  // A value also takes up to about 30 characters for its placeholder or its digits.
  return cells.reduce((sum: number, cell) => sum + 30 + lengthOf(cell), 0)
}

/** Keeps the database's automatic keys above the keys of these rows, where it does not itself. */
export function reserveKeys(runner: Runner, model: Model, rows: readonly NewRow[]): Statement[] {
  const { dialect } = runner
  const key = rows[0]?.columns.find(({ generated }) => generated === 'key')
  if (!dialect.reserveKey || !key) return []
  const highest = rows.reduce((most, row) => Math.max(most, Number(cellOf(row, key))), 0)
  const sql = dialect.reserveKey(model.table, key.column, dialect.parameter(key, mark(0)))
  return [toStatement(dialect, sql, [highest])]
}

/** The rows of one statement, with each as JSON if they travel as one packed list. */
interface Portion {
  readonly rows: readonly NewRow[]
  readonly json?: readonly string[]
}

function portionsOf({ dialect }: Runner, columns: readonly Column[], rows: readonly NewRow[]) {
  const { lists } = dialect
  const canPack =
    lists?.rows && columns.length > 0 && columns.every((column) => lists.takes(column))
  if (!canPack || rows.length === 1) {
    // One more value is allowed for in each row, for a parent's key.
    const maxValues = Math.min(dialect.maxValues, maxValuesPerInsert)
    const maxRows = columns.length ? Math.floor(maxValues / (columns.length + 1)) : 1
    const runs = chunk(rows, maxStatementSize, sizeOf).flatMap((run) => chunk(run, maxRows))
    return runs.map((run): Portion => ({ rows: run }))
  }
  const encoded = rows.map((row) => {
    const values = columns.map((column, index) => {
      const cell = row.cells[index] ?? null
      return cell === null ? null : dialect.encode(column, cell)
    })
    return { row, json: JSON.stringify(values) }
  })
  return chunk(encoded, maxStatementSize, ({ json }) => json.length + 1).map((run): Portion => {
    // A row that is alone may be too large as JSON, which escapes its text.
    const json = run.length > 1 ? run.map((each) => each.json) : undefined
    return { rows: run.map(({ row }) => row), json }
  })
}

/** Any fixed order will do, as long as every writer uses the same. */
function sortedBy(columns: readonly Column[], rows: readonly NewRow[]): NewRow[] {
  const keyed = rows.map((row) => ({ row, key: columns.map((column) => cellOf(row, column)) }))
  keyed.sort((a, b) => {
    const index = a.key.findIndex((value, at) => value !== b.key[at])
    if (index < 0) return 0
    return (a.key[index] ?? 0) < (b.key[index] ?? 0) ? -1 : 1
  })
  return keyed.map(({ row }) => row)
}

/** The values that are expressions, and the query set that one of them may come from. */
function resolveComputedCells(context: ResolveContext, model: Model, row: NewRow) {
  let from: Select | undefined
  const computed = [...row.computed].map(
    ([column, given]): { column: Column; value: ComputedNode } => {
      if (!(given instanceof EachKeyOf)) {
        return { column, value: resolveComputed(context, noRowOf(model), column, given) }
      }
      from = resolveList(context, given.set)
      if (given.set['~scope'] !== context.scope) {
        // The set may have lifted a default scope that this write still has.
        from = { ...from, where: [...from.where, ...context.scopeOf(from.model)] }
      }
      for (const { expression } of from.shape.outputs) checkComparable(column, expression.type)
      const value = { node: 'cell', type: column, nullable: false, index: 0 } as const
      return { column, value: { node: 'computed', value, choices: none } }
    },
  )
  return { computed, from }
}

/**
 * Refuses a subquery on the insert's own table where its answer would not be certain. On MySQL a
 * later row would see the earlier ones, and an upsert's update cannot read the table at all. A
 * value that finds the row afterwards is worked out again by then.
 */
function checkReadsOwnTable({ model, rows, computed, onConflict }: Insert): void {
  const isOneRow = typeof rows !== 'number' && rows.length === 1
  const update = onConflict?.action === 'update' ? onConflict : undefined
  const finding = [...model.primary, ...(update?.columns ?? none)]
  const uncertain = computed.filter(({ column }) => !isOneRow || finding.includes(column))
  const values = [...uncertain, ...(update?.assignments ?? none)].map(({ value }) => value)
  const readsOwnTable = (part: object) => 'shape' in part && 'model' in part && part.model === model
  if (!partsOf(values).some(readsOwnTable)) return
  const places =
    "in a key or a conflict field, in an upsert's update, or shared by several new rows"
  refuse(`A subquery on ${model.name} itself cannot be ${places}.`)
}

/** The statements for rows that all have the same layout. */
export function insertStatements(
  runner: Runner,
  model: Model,
  rows: readonly NewRow[],
  { clauses, lockedBy, checkedBy }: InsertOptions = {},
): Statement[] {
  const { dialect } = runner
  const [first] = rows
  if (!first) return []
  const { columns, hasKey } = first
  /** The insert, and then the statements for the model's search index. */
  const build = (
    portion: Portion,
    insertedBefore: number,
    wrap?: (sql: string) => string,
  ): [Statement, ...Statement[]] => {
    const context = newContext(runner)
    const slotsOf = ({ cells }: NewRow) =>
      columns.map((column, index) => context.addChecked(column, cells[index] ?? null))
    const insert: Insert = {
      model,
      columns,
      rows: portion.json ? context.add(`[${portion.json.join()}]`) : portion.rows.map(slotsOf),
      parent: undefined,
      ...resolveComputedCells(context, model, first),
      onConflict: undefined,
      returned: [],
      ...clauses?.(context, insertedBefore),
    }
    checkReadsOwnTable(insert)
    const { values } = context
    const indexing = searchOf(model)?.afterInsert(runner, { rows: portion.rows, insert, values })
    const sql = compileInsert(dialect, insert)
    const wrapped = (wrap ?? indexing?.remembering)?.(sql) ?? sql
    return [toStatement(dialect, wrapped, values), ...(indexing?.statements ?? none)]
  }
  // Two writers of the same rows deadlock unless they lock them in the same order. But automatic
  // keys should follow the order given, so rows that get one are sorted only when it is needed.
  const lockOrder = dialect.locksRows && rows.length > 1 ? lockedBy : undefined
  const ordered = lockOrder && hasKey ? sortedBy(lockOrder, rows) : rows
  let inserted = 0
  const hasNewKeys = !hasKey && checkedBy?.some(({ generated }) => generated === 'key')
  const statements = portionsOf(runner, columns, ordered).flatMap((portion): Statement[] => {
    const before = inserted
    inserted += portion.rows.length
    if (hasNewKeys) {
      checkCountable(first)
      const { remembering, guard } = guardOfNewKeys(runner, model, portion.rows.length)
      return [...build(portion, before, remembering), guard]
    }
    const [statement, ...words] = build(portion, before)
    const guards = checkedBy ? guardsOfRows(runner, model, portion.rows, checkedBy) : none
    if (!lockOrder || hasKey) return [statement, ...words, ...guards]
    const inLockOrder = () => build({ rows: sortedBy(lockOrder, portion.rows) }, before)[0]
    return [{ ...statement, '~variants': { inLockOrder } }, ...words, ...guards]
  })
  return [...reserveKeys(runner, model, rows), ...statements]
}
