// Compiles inserts and upserts.
import type { Column, Model } from '../../schema/model.ts'
import type { Slot } from '../../tree/nodes.ts'
import type { Insert, OnConflict } from '../../tree/writes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { mark } from '../contract/statement.ts'
import { boundValue, computedValue, setTerms } from './assignments.ts'
import type { Compiler } from './compiler.ts'
import { FromClause } from './from-clause.ts'
import { newCompiler, withSettings } from './select.ts'

function parentKey(dialect: Dialect, { column, key }: NonNullable<Insert['parent']>): string {
  if (typeof key === 'number') return boundValue(dialect, column, key)
  const { table, keyColumn } = key.model
  return dialect.lastKey(table, keyColumn.column).recall(key.insertedSince)
}

function insertedRows(compiler: Compiler, insert: Insert): string {
  const { dialect, aliases } = compiler
  const { columns, rows, parent, computed } = insert
  const from = FromClause.derived(aliases, insert.from ? compiler.select(insert.from) : '')
  const shared = computed.map(({ column, value }) =>
    computedValue(compiler, column, value, from.first),
  )
  if (parent) shared.unshift(parentKey(dialect, parent))
  if (typeof rows === 'number') {
    return `SELECT ${[...shared, dialect.lists?.rows?.(columns, mark(rows))].join(', ')}`
  }
  const lists = rows.map((slots) => {
    const own = columns.map((column, index) => boundValue(dialect, column, slots[index] as Slot))
    return [...shared, ...own].join(', ')
  })
  // The WHERE keeps a following ON CONFLICT from being read as part of a join.
  if (insert.from) return `SELECT ${lists[0]} FROM ${from.sql} WHERE 1 = 1`
  return `VALUES (${lists.join('), (')})`
}

function conflictClause(compiler: Compiler, model: Model, alias: string, onConflict: OnConflict) {
  const { dialect, aliases } = compiler
  const nameOf = ({ column }: Column) => dialect.quote(column)
  if (onConflict.action === 'lockAndFail') return dialect.lockAndFail?.(nameOf(model.keyColumn))
  const { columns, assignments, lock, scope } = onConflict
  const terms = setTerms(compiler, alias, assignments, FromClause.closed(aliases, alias).first)
  const isInside = scope.length
    ? `CASE WHEN ${compiler.standalone(scope, alias)} THEN 1 ELSE 0 END = 1`
    : undefined
  return dialect.onConflict(alias, columns.map(nameOf), terms, lock, isInside)
}

export function compileInsert(dialect: Dialect, insert: Insert): string {
  const { model, parent, computed, onConflict, returned } = insert
  const compiler = newCompiler(dialect)
  const table = dialect.quote(model.table)
  // A table that has the same name as the incoming row needs another one here.
  const needsAlias = onConflict && model.table.toLowerCase() === dialect.incomingAlias
  const shared = (parent ? [parent, ...computed] : computed).map(({ column }) => column)
  const names = [...shared, ...insert.columns].map(({ column }) => dialect.quote(column))
  const clauses = [
    `INSERT INTO ${table}${needsAlias ? ' AS _t' : ''}`,
    names.length ? `(${names.join(', ')}) ${insertedRows(compiler, insert)}` : dialect.defaultRow,
    onConflict && conflictClause(compiler, model, needsAlias ? '_t' : table, onConflict),
    returned.length && `RETURNING ${readList(dialect, returned)}`,
  ]
  return withSettings(dialect, model, clauses.filter(Boolean).join(' '))
}

function readList(dialect: Dialect, columns: readonly Column[]): string {
  const values = columns.map((column) => dialect.read(column, dialect.quote(column.column)))
  return values.map((sql, index) => `${sql} AS c${index}`).join(', ')
}
