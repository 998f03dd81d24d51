import { SkepError } from '../base/errors.ts'
import {
  type Driver,
  describeTables,
  maintenanceSessionOf,
  plainStatement,
  type Result,
  type TableDescription,
} from '../orm/internal.ts'
import { addColumn, addForeignKey, childrenFirst, createIndex, createTable } from './ddl.ts'
import { type DdlDialect, ddlDialects } from './ddl-dialects.ts'

/** The names that each table has, all in lower case. */
type Inventory = Map<string, Set<string>>

function inventory(result: Result | undefined): Inventory {
  const found: Inventory = new Map()
  for (const row of result?.rows ?? []) {
    const table = `${row[0]}`.toLowerCase()
    found.set(table, (found.get(table) ?? new Set<string>()).add(`${row[1]}`.toLowerCase()))
  }
  return found
}

/** Statements for what a table lacks, and for the foreign keys that must wait until all tables are there. */
function completion(
  dialect: DdlDialect,
  table: TableDescription,
  columns: Inventory,
  indexes: Inventory,
) {
  const lacks = (known: Inventory, name: string) =>
    !known.get(table.name.toLowerCase())?.has(name.toLowerCase())
  const keys = table.foreignKeys
    .filter(({ column }) => lacks(columns, column))
    .flatMap((key) => addForeignKey(dialect, table, key))
  if (!columns.has(table.name.toLowerCase())) return { first: createTable(dialect, table), keys }
  const missing = table.columns.filter(({ name }) => lacks(columns, name))
  for (const { name, nullable, default: value, foldOf } of missing) {
    const unfillable = foldOf ? !lacks(columns, foldOf) : !nullable && value === undefined
    if (!unfillable) continue
    const remedy =
      'Make it nullable, give it a constant default, write a migration, or start afresh with { force: true }.'
    throw new SkepError(
      'SYNCDB_REFUSED',
      `syncdb has no value for existing rows in ${table.name}.${name}. ${remedy}`,
    )
  }
  const newIndexes = table.indexes
    .filter(({ name }) => lacks(indexes, name))
    .map((index) => createIndex(dialect, table, index))
  return {
    first: [...missing.map((column) => addColumn(dialect, table, column)), ...newIndexes],
    keys,
  }
}

/**
 * Creates the tables, columns and indexes that the database lacks, and never changes or drops one. It is for tests and
 * prototypes. With `force` it first drops this schema's tables, with all their rows.
 */
export async function syncdb(
  db: { readonly driver: Driver; readonly schema: { readonly models: object } },
  { force = false }: { force?: boolean } = {},
): Promise<void> {
  const session = maintenanceSessionOf(db)
  const dialect = ddlDialects[db.driver.dialect.name]
  const constrained = db.driver.foreignKeys !== false
  const tables = describeTables(db.schema).map((table) =>
    constrained ? table : { ...table, foreignKeys: [] },
  )
  if (!tables.length) return
  const run = (texts: string[], kind: 'read' | 'write' = 'write') =>
    session.run({
      statements: texts.map((text) => ({ ...plainStatement(text), kind })),
      finish: (results) => results,
    })
  const names = tables.map(({ name }) => dialect.text(name)).join(', ')
  const [columns, indexes] = force
    ? []
    : await run([dialect.columnsIn(names), dialect.indexesIn(names)], 'read')
  const steps = tables.map((table) =>
    completion(dialect, table, inventory(columns), inventory(indexes)),
  )
  if (force) {
    const [found] = await run(dialect.foreignKeysTo ? [dialect.foreignKeysTo(names)] : [], 'read')
    const keys = (found?.rows ?? []).map(
      (row) => [dialect.quote(`${row[0]}`), dialect.quote(`${row[1]}`)] as const,
    )
    await run(dialect.dropTables(childrenFirst(tables), keys))
  }
  await run([...steps.flatMap(({ first }) => first), ...steps.flatMap(({ keys }) => keys)])
}
