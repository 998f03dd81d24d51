// INSERT statements for any number of rows, within each database's limits.
import {
  checkObject,
  checkWritable,
  foldedValue,
  givenValue,
  insertedValue,
  writtenColumn,
} from '../resolve/assignments.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Row } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import type { Column, Model } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import { compileInsert } from '../sql/compile/writes.ts'
import { chunk, mark, type Statement, toStatement } from '../sql/contract/statement.ts'
import type { Insert } from '../tree/writes.ts'

/** A row that has been checked and completed from defaults. */
export interface NewRow {
  /** It lacks those that the database fills in. Rows that lack the same ones share one list. */
  readonly columns: readonly Column[]
  readonly cells: readonly SqlValue[]
  readonly hasKey: boolean
  /** The row as it was given. */
  readonly given: Row
}

/** The value that a row stores in a column, or undefined if the database fills it in. */
export function cellOf({ columns, cells }: NewRow, column: Column): SqlValue | undefined {
  return cells[columns.indexOf(column)]
}

/** The columns of an insert: those of the fields, and then their case-folded copies. */
function layoutOf(fields: readonly Column[]) {
  const copied = fields.filter(({ folded }) => folded)
  const columns = [...fields, ...copied.flatMap(({ folded }) => folded ?? [])]
  return { fields, columns, copiedAt: copied.map((column) => fields.indexOf(column)) }
}

/** Checks rows and fills in their defaults. `except` is a foreign key that the caller supplies. */
export function prepareRows(
  { zone }: Runner,
  model: Model,
  rows: readonly unknown[],
  except?: Column,
): NewRow[] {
  checkWritable(model)
  const written = except ? model.columns.filter((column) => column !== except) : model.columns
  const fillable = written.filter((column) => column.generated === 'key' || column.databaseDefault)
  const layouts = new Map<string, ReturnType<typeof layoutOf>>()
  const now = new Date()
  return Array.from(rows, (given) => {
    checkObject(model, given)
    for (const name of Object.keys(given)) writtenColumn(model, name)
    const omitted = fillable.filter(({ name }) => givenValue(given, name) === undefined)
    const names = omitted.map(({ name }) => name).join()
    const layout =
      layouts.get(names) ?? layoutOf(written.filter((column) => !omitted.includes(column)))
    layouts.set(names, layout)
    const cells = layout.fields.map((column) => insertedValue(column, given, now, zone))
    for (const index of layout.copiedAt) cells.push(foldedValue(cells[index] ?? null))
    const hasKey = !omitted.some(({ generated }) => generated === 'key')
    return { columns: layout.columns, cells, hasKey, given }
  })
}

/**
 * Groups of rows that have the same columns. Those with a key come first, so that automatic keys
 * land above the given ones.
 */
export function keyedFirst(rows: readonly NewRow[]): NewRow[][] {
  const groups = new Map<readonly Column[], NewRow[]>()
  for (const row of [
    ...rows.filter(({ hasKey }) => hasKey),
    ...rows.filter(({ hasKey }) => !hasKey),
  ]) {
    const group = groups.get(row.columns) ?? []
    group.push(row)
    groups.set(row.columns, group)
  }
  return [...groups.values()]
}

/** What an insert has beside its rows. It is resolved anew for each of its statements. */
export type InsertClauses = (
  context: ResolveContext,
  insertedBefore: number,
) => Partial<Pick<Insert, 'parent' | 'onConflict' | 'returned'>>

export interface InsertOptions {
  readonly clauses?: InsertClauses
  /** The columns of the unique set on which these rows may meet those of another writer. */
  readonly lockedBy?: readonly Column[]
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
function reserveKeys(runner: Runner, model: Model, rows: readonly NewRow[]): Statement[] {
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

/** The statements for rows that all have the same columns. */
export function insertStatements(
  runner: Runner,
  model: Model,
  rows: readonly NewRow[],
  { clauses, lockedBy }: InsertOptions = {},
): Statement[] {
  const { dialect } = runner
  const [first] = rows
  if (!first) return []
  const { columns, hasKey } = first
  const build = (portion: Portion, insertedBefore: number) => {
    const context = newContext(runner)
    const slotsOf = ({ cells }: NewRow) =>
      columns.map((column, index) => context.addChecked(column, cells[index] ?? null))
    const insert: Insert = {
      model,
      columns,
      rows: portion.json ? context.add(`[${portion.json.join()}]`) : portion.rows.map(slotsOf),
      parent: undefined,
      onConflict: undefined,
      returned: [],
      ...clauses?.(context, insertedBefore),
    }
    return toStatement(dialect, compileInsert(dialect, insert), context.values)
  }
  // Two writers of the same rows deadlock unless they lock them in the same order. But automatic
  // keys should follow the order given, so rows that get one are sorted only when it is needed.
  const lockOrder = dialect.locksRows && rows.length > 1 ? lockedBy : undefined
  const ordered = lockOrder && hasKey ? sortedBy(lockOrder, rows) : rows
  let inserted = 0
  const statements = portionsOf(runner, columns, ordered).map((portion): Statement => {
    const before = inserted
    inserted += portion.rows.length
    const statement = build(portion, before)
    if (!lockOrder || hasKey) return statement
    const inLockOrder = () => build({ rows: sortedBy(lockOrder, portion.rows) }, before)
    return { ...statement, '~variants': { inLockOrder } }
  })
  return [...reserveKeys(runner, model, rows), ...statements]
}
