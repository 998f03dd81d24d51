// Brings a database up to a schema directly, with no files and no history.
import { SkepError } from '../base/errors.ts'
import {
  type ColumnDescription as Column,
  type Driver,
  describeTables,
  maintenanceSessionOf,
  type TableDescription as Table,
} from '../orm/internal.ts'
import { describeCascadeCycle } from './ddl/cascade-cycles.ts'
import { type DdlDialect, ddlDialects } from './ddl/dialects.ts'
import { childrenFirst } from './ddl/drop-order.ts'
import { query, type Send, selectAll, send } from './ddl/send.ts'
import {
  addColumn,
  addForeignKey,
  createIndex,
  createTable,
  deleteRules,
} from './ddl/statements.ts'

/** The columns or the indexes that the database has. */
type Names = readonly { readonly table: string; readonly name: string }[]

interface Existing {
  readonly columns: Names
  readonly indexes: Names
}

const isSame = (a: string, b: string) => a.toLowerCase() === b.toLowerCase()

const has = (names: Names, table: Table, name: string) =>
  names.some((known) => isSame(known.table, table.name) && isSame(known.name, name))

function checkCanAdd(table: Table, column: Column, existing: Existing): void {
  const lacksValue = column.foldOf
    ? has(existing.columns, table, column.foldOf)
    : column.databaseDefault || (!column.nullable && column.default === undefined)
  if (!lacksValue) return
  const remedy =
    'Make it nullable, give it a constant default, write a migration, or start afresh with { force: true }.'
  const message = `syncdb has no value for existing rows in ${table.name}.${column.name}. ${remedy}`
  throw new SkepError('SYNCDB_REFUSED', message)
}

function checkCascades(tables: readonly Table[]): void {
  const keys = tables.flatMap(({ name, foreignKeys }) =>
    foreignKeys.map((key) => ({
      table: name,
      column: key.column,
      parent: key.table,
      onDelete: deleteRules[key.onDelete],
    })),
  )
  const message = describeCascadeCycle(keys)
  if (message) throw new SkepError('SYNCDB_REFUSED', message)
}

/** Creates a table, or the columns and indexes that it lacks. */
function completeTable(ddl: DdlDialect, table: Table, existing: Existing): string[] {
  const options = { ifNotExists: true }
  const exists = existing.columns.some((column) => isSame(column.table, table.name))
  if (!exists) return createTable(ddl, table, options)
  const columns = table.columns.filter(({ name }) => !has(existing.columns, table, name))
  const indexes = table.indexes.filter(({ name }) => !has(existing.indexes, table, name))
  for (const column of columns) checkCanAdd(table, column, existing)
  return [
    ...columns.map((column) => addColumn(ddl, table, column)),
    ...indexes.map((index) => createIndex(ddl, table, index, options)),
  ]
}

/** The foreign keys of new columns, which must wait until all tables are there. */
function addForeignKeys(ddl: DdlDialect, table: Table, existing: Existing): string[] {
  if (ddl.inlineForeignKeys) return []
  return table.foreignKeys
    .filter(({ column }) => !has(existing.columns, table, column))
    .map((key) => addForeignKey(ddl, table, key))
}

const namesIn = (sql: string) => query(['table', 'name'], sql)
const nameList = (ddl: DdlDialect, tables: readonly Table[]) =>
  tables.map(({ name }) => ddl.text(name)).join(', ')

function readExisting(ddl: DdlDialect, tables: readonly Table[], read: Send): Promise<Existing> {
  const names = nameList(ddl, tables)
  return selectAll(read, {
    columns: namesIn(ddl.columnsIn(names)),
    indexes: namesIn(ddl.indexesIn(names)),
  })
}

async function dropStatements(
  ddl: DdlDialect,
  tables: readonly Table[],
  read: Send,
): Promise<string[]> {
  const select = ddl.foreignKeysTo?.(nameList(ddl, tables))
  const { keys } = await selectAll(read, { keys: select ? namesIn(select) : undefined })
  return ddl.dropTables(childrenFirst(tables), keys)
}

/**
 * Creates the tables, columns and indexes that the database lacks, and never changes or drops one.
 * It is for tests and prototypes. With `force` it first drops this schema's tables, with all their
 * rows.
 *
 * @example
 * const db = connect(schema, libsql(createClient({ url: ':memory:' })))
 * await syncdb(db)
 */
export async function syncdb(
  db: { readonly driver: Driver; readonly schema: { readonly models: object } },
  { force = false }: { force?: boolean } = {},
): Promise<void> {
  const { driver } = db
  const session = maintenanceSessionOf(db)
  const read: Send = (texts) => send(session, texts, 'read')
  const ddl = ddlDialects[driver.dialect.name]
  const tables = describeTables(db.schema).map((table) =>
    driver.foreignKeys === false ? { ...table, foreignKeys: [] } : table,
  )
  if (!tables.length) return
  if (driver.cascadeCycles === false) checkCascades(tables)
  if (force) await send(session, await dropStatements(ddl, tables, read))
  const existing = force ? { columns: [], indexes: [] } : await readExisting(ddl, tables, read)
  await send(session, [
    ...tables.flatMap((table) => completeTable(ddl, table, existing)),
    ...tables.flatMap((table) => addForeignKeys(ddl, table, existing)),
  ])
}
