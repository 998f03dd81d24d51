// Compiles updates and deletes.
import type { Column } from '../../schema/model.ts'
import { deleteReachesItself, referencesTo } from '../../schema/references.ts'
import { columnNode, type Select } from '../../tree/nodes.ts'
import type { Change } from '../../tree/writes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { accessesTo } from '../plan/access.ts'
import { breadth } from '../plan/breadth.ts'
import { conjuncts } from '../plan/planner.ts'
import { setTerms } from './assignments.ts'
import type { Compiler } from './compiler.ts'
import { FromClause } from './from-clause.ts'
import { newCompiler, withSettings } from './select.ts'

/** Whether the select of a write's rows also gives values for it to assign. */
function hasComputedCells({ shape, model }: Select): boolean {
  return shape.outputs.length > model.primary.length
}

/** The condition for a write's rows, if it can stand directly in the write's WHERE clause. */
function directCondition(dialect: Dialect, { rows, assignments }: Change): string | undefined {
  if (rows.slice) return undefined
  const compiler = newCompiler(dialect)
  const from = FromClause.root(compiler.aliases, rows.model)
  const tests = compiler.planner.write(rows)
  const condition = compiler.condition(tests, from.first)
  const [, ...subqueryTables] = compiler.aliases.reads
  // A condition must not see the rows that the same statement has already changed.
  const seesOwnChanges =
    subqueryTables.includes(rows.model) ||
    (!assignments && subqueryTables.length > 0 && referencesTo(rows.model).length > 0) ||
    (!assignments && dialect.joinsToWrite && deleteReachesItself(rows.model))
  const needsJoin = from.hasJoins || (dialect.joinsToWrite && subqueryTables.length > 0)
  return seesOwnChanges || needsJoin ? undefined : condition
}

/** Whether a select names at most one row, by its key or a unique set. */
export function selectsOneRow({ model, where }: Select): boolean {
  const accesses = accessesTo(model, conjuncts(where))
  return accesses.some((access) => access.by === 'index' && access.breadth === breadth.one)
}

/** The select of a write's rows. It locks them, so the condition holds until they are written. */
export function compileLockedKeys(dialect: Dialect, rows: Select): string {
  return withSettings(dialect, rows.model, newCompiler(dialect).select(rows))
}

/**
 * Tests a key against a select that runs exactly once. If PostgreSQL ran one with a limit and a
 * lock again, it could give more rows.
 */
function isAmong(dialect: Dialect, key: readonly string[], keys: string): string {
  const columns = key.join(', ')
  if (key.length === 1) return dialect.inSearch(columns, [`c0 FROM (${keys}) _k`], '_d')
  return `(${columns}) IN (WITH skep_keys AS (${keys}) SELECT * FROM skep_keys)`
}

/** With `inKeyOrder`, the rows are locked in the order of their keys before any is written. */
export function compileChange(dialect: Dialect, change: Change, inKeyOrder = false): string {
  return withSettings(dialect, change.rows.model, changeSql(dialect, change, inKeyOrder))
}

/** The select of a write's rows, in a form that runs once and before any row is changed. */
function rowsToJoin(compiler: Compiler, rows: Select, table: string): string {
  const { dialect } = compiler
  if (!dialect.joinsToWrite) {
    return `WITH skep_keys AS MATERIALIZED (${compiler.select(rows)}) SELECT * FROM skep_keys`
  }
  // A limit keeps MySQL from merging the select into the write, which may not read its own table.
  const limit = rows.slice ? '' : ` LIMIT ${Number.MAX_SAFE_INTEGER}`
  return compiler.select({ ...rows, lock: undefined }) + limit + dialect.lock(table, 'forUpdate')
}

function inOrderOfKeys(rows: Select): Select {
  const { primary } = rows.model
  const order = primary.map((column) => ({ expression: columnNode(column), descending: false }))
  return { ...rows, order }
}

function changeSql(dialect: Dialect, change: Change, inKeyOrder: boolean): string {
  const { assignments } = change
  const rows = inKeyOrder ? inOrderOfKeys(change.rows) : change.rows
  const { model } = rows
  const compiler = newCompiler(dialect)
  const table = dialect.quote(model.table)
  const isComputed = hasComputedCells(rows)
  const direct = inKeyOrder || isComputed ? undefined : directCondition(dialect, change)
  const joins = !direct && (isComputed || dialect.joinsToWrite)
  const joined = FromClause.derived(
    compiler.aliases,
    joins ? rowsToJoin(compiler, rows, table) : '',
  )
  const terms = assignments && setTerms(compiler, table, assignments, joined.first)
  const start = terms ? `UPDATE ${table} SET ${terms.join(', ')}` : `DELETE FROM ${table}`
  if (direct) return `${start} WHERE ${direct}`

  const key = model.primary.map(({ column }) => `${table}.${dialect.quote(column)}`)
  if (!joins) return `${start} WHERE ${isAmong(dialect, key, compiler.select(rows))}`

  const on = key.map((column, index) => `${column} = ${joined.first.alias}.c${index}`).join(' AND ')
  if (!dialect.joinsToWrite) return `${start} FROM ${joined.sql} WHERE ${on}`
  const tables = `${joined.sql} ${dialect.orderedJoin} ${table} ON ${on}`
  if (!terms) return `DELETE ${table} FROM ${tables}`
  return `UPDATE ${tables} SET ${terms.map((term) => `${table}.${term}`).join(', ')}`
}

/** Counts and locks a write's rows. `count` is given SQL for their number, and is selected. */
export function compileLockedCount(
  dialect: Dialect,
  rows: Select,
  count: (sql: string) => string,
): string {
  const keys = newCompiler(dialect).select(rows)
  return withSettings(dialect, rows.model, `SELECT ${count('count(*)')} AS c0 FROM (${keys}) _c`)
}

/**
 * A condition for the rows at any depth below some rows of a table that points at itself by
 * `column`. The list of those rows' keys goes between the two texts.
 */
export function descendantsCondition(dialect: Dialect, column: Column): [string, string] {
  const table = dialect.quote(column.model.table)
  const key = dialect.quote(column.model.keyColumn.column)
  const parent = dialect.quote(column.column)
  const below = `SELECT _t.${key} FROM skep_tree JOIN ${table} _t ON _t.${parent} = skep_tree.c0`
  return [
    `${table}.${key} IN (WITH RECURSIVE skep_tree(c0) AS (SELECT ${key} FROM ${table} WHERE ${parent} IN (`,
    `) UNION ${below}) SELECT c0 FROM skep_tree)`,
  ]
}
