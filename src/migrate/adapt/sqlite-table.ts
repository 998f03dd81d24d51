// The CREATE TABLE of a rebuild. It is the real table's own, with only the changes that lead from
// the old schema's table (`was`) to the one in the migration's file (`next`).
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

/** A foreign key that the migration gives to an existing column, and the real one in its place. */
interface KeyEdit {
  readonly column: string
  readonly written: string
  readonly real?: Constraint
}

function keyEdits(catalog: SqliteCatalog, was: TableDefinition, next: TableDefinition): KeyEdit[] {
  return constraintsOf(next, 'sqlite').flatMap(({ owner: column, parent, sql: written }) => {
    const old = column && findColumn(was, column)
    if (!old || !parent || written === clauseOf(old, 'references')) return []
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

/** An automatic key is taken from the file with its type, since it works only as an INTEGER. */
function asAutomaticKey(real: ColumnDefinition, written: ColumnDefinition): ColumnDefinition {
  const typed = setClause(real, 'type', clauseOf(written, 'type'))
  return setClause(typed, 'primaryKey', clauseOf(written, 'primaryKey'))
}

/** A table by the old schema, without the columns that are dropped, and by the migration's file. */
interface TableEdit {
  readonly was: TableDefinition
  readonly next: TableDefinition
  readonly changesPrimaryKey: boolean
}

/** Why the real table's columns are not those that an edit expects, if they are not. */
function columnMismatch(real: TableDefinition, { was, next }: TableEdit): string | undefined {
  for (const { name } of columnsOf(next)) {
    if (findColumn(was, name) && !findColumn(real, name)) {
      return `${real.name} has no column ${name}, though the schema before this migration has it. Add it first.`
    }
    if (!findColumn(was, name) && findColumn(real, name)) {
      return `The column ${real.name}.${name} already exists. If all of this migration was made another way, record it with skep migrate --fake.`
    }
  }
  return undefined
}

/** Brings one column or constraint of the file's table into the real one. */
function applyItem(
  table: TableDefinition,
  item: TableItem,
  { was, changesPrimaryKey }: TableEdit,
): TableDefinition {
  const { column } = item
  if (!column) {
    const isThere = table.items.some(({ sql }) => isSameSql(sql, item.sql, 'sqlite'))
    // Any constraint but the primary key was added to the file by hand.
    const isNew = item.sql.startsWith('PRIMARY KEY') ? changesPrimaryKey : !isThere
    return isNew ? withItem(table, item) : table
  }
  const old = findColumn(was, column.name)
  if (!old) return withItem(table, item)
  return editColumn(table, column.name, (real) => {
    const edited = applyEdit(real, { was: withoutKeys(old), next: withoutKeys(column) }, 'sqlite')
    return changesPrimaryKey && clauseOf(column, 'primaryKey')
      ? asAutomaticKey(edited, column)
      : edited
  })
}

function withoutColumns(table: TableDefinition, names: readonly string[]): TableDefinition {
  return { ...table, items: table.items.filter(({ column }) => !hasName(names, column?.name)) }
}

export interface TableRebuild {
  readonly real: TableDefinition
  /** What it becomes. */
  readonly rebuilt: TableDefinition
  /** The columns that the old schema has. The file's own statements see to their values. */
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
  const oldSchema = parseTable(note.table, `(${note.was.join(', ')})`, 'sqlite')
  const was = withoutColumns(oldSchema, droppedColumns)
  const next = parseTable(note.table, statement.sql, 'sqlite')
  const changesPrimaryKey =
    note.drops.some(({ op }) => op === 'dropPrimaryKey') ||
    primaryKeyText(oldSchema) !== primaryKeyText(next)
  const edit = { was, next, changesPrimaryKey }
  const mismatch = columnMismatch(withoutColumns(real, droppedColumns), edit)
  if (mismatch) migration.refuse(statement, mismatch)

  const keys = keyEdits(catalog, was, next)
  const replaced = [...dropped, ...keys.map((key) => key.real)]
  if (changesPrimaryKey) replaced.push(findPrimaryKey(catalog.constraints, note.table))
  let table = withoutColumns(withoutConstraints(real, replaced), droppedColumns)
  for (const item of next.items) table = applyItem(table, item, edit)
  for (const key of keys) {
    const clause = { kind: 'references', sql: editedKey(key) } as const
    table = editColumn(table, key.column, (column) => addClause(column, clause))
  }
  if (next.options.trim()) table = { ...table, options: next.options }
  return {
    real,
    rebuilt: parseTable(real.name, tableSql(table), 'sqlite'),
    described: columnsOf(oldSchema).map(({ name }) => name),
  }
}
