// The CREATE TABLE of a rebuild. It is the real table's own, with only the changes that lead from the
// old schema's table (`was`) to the one in the migration's file (`next`).
import type { FileStatement } from '../files/statements.ts'
import {
  addClause,
  applyEdit,
  type ColumnDefinition,
  clauseOf,
  columnSql,
  setClause,
} from './columns.ts'
import { type Constraint, constraintsOf, findForeignKey, findPrimaryKey } from './constraints.ts'
import { deleteActionOf, withRulesOf } from './foreign-key-rules.ts'
import type { Migration, NotedStatement } from './migration.ts'
import type { SqliteCatalog } from './sqlite-catalog.ts'
import { hasName, isSameSql, parse } from './syntax.ts'
import {
  columnsOf,
  findColumn,
  findTable,
  parseTable,
  type TableDefinition,
  type TableItem,
  tableSql,
} from './tables.ts'

const withColumn = (item: TableItem, column: ColumnDefinition): TableItem =>
  item.column && columnSql(item.column) === columnSql(column)
    ? item
    : { ...item, column, sql: columnSql(column) }

function editColumn(
  table: TableDefinition,
  name: string,
  edit: (column: ColumnDefinition) => ColumnDefinition,
): TableDefinition {
  const target = findColumn(table, name)
  const items = table.items.map((item) =>
    target && item.column === target ? withColumn(item, edit(target)) : item,
  )
  return { ...table, items }
}

/** The table without these constraints, whether they stand alone or in a column. */
export function withoutConstraints(
  table: TableDefinition,
  constraints: readonly (Constraint | undefined)[],
): TableDefinition {
  const sources = constraints.map((constraint) => constraint?.source)
  const items = table.items
    .filter((item) => !sources.includes(item))
    .map((item) => {
      if (!item.column) return item
      const clauses = item.column.clauses.filter((clause) => !sources.includes(clause))
      return withColumn(item, { ...item.column, clauses })
    })
  return { ...table, items }
}

/** Columns have to come before constraints. */
function withItem(table: TableDefinition, item: TableItem): TableDefinition {
  const items = [...table.items, { ...item, leading: '\n  ', trailing: '' }]
  return {
    ...table,
    items: [...items.filter(({ column }) => column), ...items.filter(({ column }) => !column)],
  }
}

function primaryKeyText(table: TableDefinition): string {
  const key = findPrimaryKey(constraintsOf(table, 'sqlite'), table.name)
  return `${key?.owner} ${key?.sql}`
}

/** A foreign key that the migration adds to a column or changes, and the real one in its place. */
interface KeyEdit {
  readonly column: string
  readonly written: string
  readonly real?: Constraint
}

function keyEdits(catalog: SqliteCatalog, was: TableDefinition, next: TableDefinition): KeyEdit[] {
  return constraintsOf(next, 'sqlite').flatMap(({ owner: column, parent, sql: written }) => {
    if (!column || !parent || written === clauseOf(findColumn(was, column), 'references')) return []
    return {
      column,
      written,
      real: findForeignKey(catalog.constraints, next.name, { column, table: parent.table }),
    }
  })
}

function editedKey({ written, real }: KeyEdit): string {
  if (!real) return written
  const keepsDeleteRule = deleteActionOf(real.sql, 'sqlite') === deleteActionOf(written, 'sqlite')
  const name = real.name ? `CONSTRAINT ${parse(real.sql, 'sqlite')[1]?.text} ` : ''
  return name + withRulesOf(written, real.sql, keepsDeleteRule, 'sqlite')
}

/** Keys are left out, since a real table may have them outside the column. */
const withoutKeys = (column: ColumnDefinition) =>
  setClause(setClause(column, 'references'), 'primaryKey')

function checkColumns(
  migration: Migration,
  statement: FileStatement,
  real: TableDefinition,
  was: TableDefinition,
  next: TableDefinition,
): void {
  const missing = columnsOf(was).find(
    ({ name }) => findColumn(next, name) && !findColumn(real, name),
  )
  if (missing) {
    migration.refuse(
      statement,
      `${real.name} has no column ${missing.name}, though the schema before this migration has it. Add it first.`,
    )
  }
  const taken = columnsOf(next).find(({ name }) => !findColumn(was, name) && findColumn(real, name))
  if (taken) {
    migration.refuse(
      statement,
      `${real.name} has a column ${taken.name} already, which the schema did not describe. Give the new field another column.`,
    )
  }
}

export interface TableRebuild {
  readonly real: TableDefinition
  /** What it becomes. */
  readonly rebuilt: TableDefinition
  /** The columns whose values the file's own statements copy. */
  readonly described: readonly string[]
}

/** `dropped` has the constraints that must not come through. */
export function planRebuild(
  migration: Migration,
  catalog: SqliteCatalog,
  dropped: readonly Constraint[],
  { statement, note }: NotedStatement<'recreateTable'>,
): TableRebuild {
  const real = findTable(catalog.tables, note.table)
  if (!real) migration.refuse(statement, `There is no ordinary table ${note.table} to change.`)
  const droppedColumns = migration.droppedColumns(note.table)
  const withoutDroppedColumns = (table: TableDefinition): TableDefinition => ({
    ...table,
    items: table.items.filter(({ column }) => !hasName(droppedColumns, column?.name)),
  })
  const oldSchema = parseTable(note.table, `(${note.was.join(', ')})`, 'sqlite')
  const was = withoutDroppedColumns(oldSchema)
  const next = parseTable(note.table, statement.sql, 'sqlite')
  checkColumns(migration, statement, withoutDroppedColumns(real), was, next)

  const realKey = findPrimaryKey(catalog.constraints, note.table)
  const changesKey =
    primaryKeyText(oldSchema) !== primaryKeyText(next) || dropped.some((gone) => gone === realKey)
  const keys = keyEdits(catalog, was, next).filter(({ column }) => findColumn(was, column))
  const replaced = [...dropped, ...keys.map((key) => key.real), changesKey ? realKey : undefined]
  let table = withoutDroppedColumns(withoutConstraints(real, replaced))

  for (const item of next.items) {
    const { column } = item
    const old = column && findColumn(was, column.name)
    if (column && old) {
      const edit = { was: withoutKeys(old), next: withoutKeys(column) }
      table = editColumn(table, column.name, (found) => applyEdit(found, edit, 'sqlite'))
      // An automatic key is written in full, since it works only with the exact type INTEGER.
      if (changesKey && clauseOf(column, 'primaryKey')) {
        table = editColumn(table, column.name, (found) => asAutomaticKey(found, column))
      }
    } else if (column || isNewConstraint(item, was, table, changesKey)) {
      table = withItem(table, item)
    }
  }
  for (const key of keys) {
    table = editColumn(table, key.column, (found) =>
      addClause(found, { kind: 'references', sql: editedKey(key) }),
    )
  }
  if (next.options.trim()) table = { ...table, options: next.options }
  const rebuilt = parseTable(real.name, tableSql(table), 'sqlite')
  return { real, rebuilt, described: columnsOf(oldSchema).map(({ name }) => name) }
}

function asAutomaticKey(real: ColumnDefinition, written: ColumnDefinition): ColumnDefinition {
  const typed = setClause(real, 'type', clauseOf(written, 'type'))
  return setClause(typed, 'primaryKey', clauseOf(written, 'primaryKey'))
}

/** Whether a constraint in the file is a new primary key, or was added by hand. */
function isNewConstraint(
  item: TableItem,
  was: TableDefinition,
  real: TableDefinition,
  changesKey: boolean,
): boolean {
  if (item.sql.startsWith('PRIMARY KEY')) return changesKey
  return ![...was.items, ...real.items].some(({ sql }) => isSameSql(sql, item.sql, 'sqlite'))
}
