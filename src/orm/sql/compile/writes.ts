// Compiles inserts, updates and deletes.
import type { Column, Model } from '../../schema/model.ts'
import { deleteReachesItself, referencesTo } from '../../schema/references.ts'
import { columnNode, type Select, type Slot } from '../../tree/nodes.ts'
import type { ArithmeticNode, Assignment, Change, Insert } from '../../tree/writes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { mark } from '../contract/statement.ts'
import { accessesTo } from '../plan/access.ts'
import { breadth } from '../plan/breadth.ts'
import { conjuncts } from '../plan/planner.ts'
import { FromClause } from './from-clause.ts'
import { innerSelect, newCompiler } from './select.ts'

const value = (dialect: Dialect, column: Column, slot: Slot) =>
  dialect.parameter(column, mark(slot))

function withSettings(dialect: Dialect, model: Model, sql: string): string {
  return dialect.withSettings?.(sql, model, []) ?? sql
}

/** The lowest and the highest value that a numeric column holds. */
function boundsOf({ range, kind, precision = 0, scale = 0 }: Column): readonly unknown[] {
  if (range) return range
  if (kind === 'float') return [-Number.MAX_VALUE, Number.MAX_VALUE]
  const highest = `${'9'.repeat(precision - scale) || 0}.${'9'.repeat(scale) || 0}`
  return [`-${highest}`, highest]
}

/** The result never passes through the program, so the statement checks its range. */
function arithmetic(dialect: Dialect, table: string, column: Column, node: ArithmeticNode): string {
  const { operation, slot, scale } = node
  const present = `${table}.${dialect.quote(column.column)}`
  const operand = dialect.parameter({ ...column, scale }, mark(slot))
  const result = dialect.arithmetic(column, present, operation, operand, scale)
  const fits = `${result} BETWEEN ${boundsOf(column).join(' AND ')}`
  return `CASE WHEN ${dialect.check(fits, 'skep_range')} THEN ${result} END`
}

/** The `column = value` terms. `table` is the name that the written table goes by. */
function setTerms(dialect: Dialect, table: string, assignments: readonly Assignment[]): string[] {
  return assignments.map(({ column, value: assigned }) => {
    const name = dialect.quote(column.column)
    if (assigned === 'incoming') return `${name} = ${dialect.incoming(name)}`
    if (typeof assigned === 'number') return `${name} = ${value(dialect, column, assigned)}`
    return `${name} = ${arithmetic(dialect, table, column, assigned)}`
  })
}

function insertedRows(dialect: Dialect, { columns, rows, parent }: Insert): string {
  const shared: string[] = []
  if (parent && typeof parent.key === 'number') {
    shared.push(value(dialect, parent.column, parent.key))
  } else if (parent && typeof parent.key === 'object') {
    const { model, insertedSince } = parent.key
    shared.push(dialect.lastKey(model.table, model.keyColumn.column).recall(insertedSince))
  }
  if (typeof rows === 'number') {
    return `SELECT ${[...shared, dialect.lists?.rows?.(columns, mark(rows))].join(', ')}`
  }
  const tuples = rows.map((slots) => {
    const own = columns.map((column, index) => value(dialect, column, slots[index] as Slot))
    return `(${[...shared, ...own].join(', ')})`
  })
  return `VALUES ${tuples.join(', ')}`
}

export function compileInsert(dialect: Dialect, insert: Insert): string {
  const { model, parent, onConflict } = insert
  const nameOf = ({ column }: Column) => dialect.quote(column)
  const table = dialect.quote(model.table)
  // A table that has the same name as the incoming row needs another one here.
  const needsAlias = onConflict && model.table.toLowerCase() === dialect.incomingAlias
  const alias = needsAlias ? '_t' : table
  const names = (parent ? [parent.column, ...insert.columns] : insert.columns).map(nameOf)
  const clauses = [
    `INSERT INTO ${table}${needsAlias ? ` AS ${alias}` : ''}`,
    names.length ? `(${names.join(', ')}) ${insertedRows(dialect, insert)}` : dialect.defaultRow,
  ]
  if (onConflict?.action === 'update') {
    const terms = setTerms(dialect, alias, onConflict.assignments)
    clauses.push(dialect.onConflict(alias, onConflict.columns.map(nameOf), terms, onConflict.lock))
  }
  if (onConflict?.action === 'lockAndFail' && dialect.lockAndFail) {
    clauses.push(dialect.lockAndFail(nameOf(model.keyColumn)))
  }
  if (insert.returned.length) clauses.push(`RETURNING ${readList(dialect, insert.returned)}`)
  return withSettings(dialect, model, clauses.join(' '))
}

function readList(dialect: Dialect, columns: readonly Column[]): string {
  const values = columns.map((column) => dialect.read(column, dialect.quote(column.column)))
  return values.map((sql, index) => `${sql} AS c${index}`).join(', ')
}

/**
 * Reads a row that was just inserted, where there is no RETURNING. An automatic key has no slot.
 */
export function compileReadBack(
  dialect: Dialect,
  model: Model,
  columns: readonly Column[],
  key: readonly (Slot | undefined)[],
): string {
  const tests = model.primary.map((column, index) => {
    const slot = key[index]
    const wanted = slot === undefined ? 'LAST_INSERT_ID()' : value(dialect, column, slot)
    return `${dialect.quote(column.column)} = ${wanted}`
  })
  const from = `FROM ${dialect.quote(model.table)} WHERE ${tests.join(' AND ')}`
  return withSettings(dialect, model, `SELECT ${readList(dialect, columns)} ${from}`)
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
  return withSettings(dialect, rows.model, innerSelect(newCompiler(dialect), rows))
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

function changeSql(dialect: Dialect, change: Change, inKeyOrder: boolean): string {
  const { rows, assignments } = change
  const { model } = rows
  const table = dialect.quote(model.table)
  const terms = assignments && setTerms(dialect, table, assignments)
  const start = terms ? `UPDATE ${table} SET ${terms.join(', ')}` : `DELETE FROM ${table}`
  const direct = inKeyOrder ? undefined : directCondition(dialect, change)
  if (direct) return `${start} WHERE ${direct}`

  const compiler = newCompiler(dialect)
  const key = model.primary.map(({ column }) => `${table}.${dialect.quote(column)}`)
  if (!dialect.joinsToWrite) {
    const byKey = model.primary.map((column) => ({
      expression: columnNode(column),
      descending: false,
    }))
    const keys = innerSelect(compiler, inKeyOrder ? { ...rows, order: byKey } : rows)
    return `${start} WHERE ${isAmong(dialect, key, keys)}`
  }

  // A limit keeps MySQL from merging the select into the write, which may not read its own table.
  const limit = rows.slice ? '' : ` LIMIT ${Number.MAX_SAFE_INTEGER}`
  const unlocked = innerSelect(compiler, { ...rows, lock: undefined })
  const keys = unlocked + limit + dialect.lock(table, 'forUpdate')
  const alias = compiler.aliases.next()
  const on = key.map((column, index) => `${column} = ${alias}.c${index}`).join(' AND ')
  const tables = `(${keys}) ${alias} ${dialect.orderedJoin} ${table} ON ${on}`
  if (!terms) return `DELETE ${table} FROM ${tables}`
  return `UPDATE ${tables} SET ${terms.map((term) => `${table}.${term}`).join(', ')}`
}

/** Counts and locks a write's rows. `count` is given SQL for their number, and is selected. */
export function compileLockedCount(
  dialect: Dialect,
  rows: Select,
  count: (sql: string) => string,
): string {
  const keys = innerSelect(newCompiler(dialect), rows)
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
