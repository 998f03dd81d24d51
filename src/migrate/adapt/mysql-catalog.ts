// What MySQL has around the tables of a migration. Only SHOW CREATE TABLE tells all of a column.
import { backQuoted, mysqlText } from '../../orm/internal.ts'
import { query, type Send, selectAll } from '../ddl/send.ts'
import type { ColumnName } from '../files/notes.ts'
import type { Catalog } from './conflicts.ts'
import { constraintsOf } from './constraints.ts'
import type { Migration } from './migration.ts'
import type { Program } from './programs.ts'
import { hasName, isSameName } from './syntax.ts'
import { parseTable, type TableDefinition } from './tables.ts'

export interface MysqlCatalog extends Catalog {
  /** The tables of the migration, and those that point at them. */
  readonly tables: readonly TableDefinition[]
  readonly isMariadb: boolean
  /** False where the session's mode makes a backslash an ordinary character. */
  readonly hasBackslashEscapes: boolean
  readonly refusesZeroDates: boolean
  /** The collation that skep gives to text. */
  readonly ownCollation: string
  /** The collation that a real column has, or would get if it became text. */
  collationOf(name: ColumnName): string | undefined
  tableCollation(table: string): string | undefined
}

const catalogQueries = (names: string) => ({
  server: query(['version', 'mode'], 'SELECT version() AS c0, @@sql_mode AS c1'),
  tables: query(
    ['name', 'collation'],
    "SELECT table_name AS c0, table_collation AS c1 FROM information_schema.tables WHERE table_schema = database() AND table_type <> 'VIEW'",
  ),
  columns: query(
    ['table', 'name', 'collation'],
    `SELECT table_name AS c0, column_name AS c1, collation_name AS c2 FROM information_schema.columns WHERE table_schema = database() AND table_name IN (${names})`,
  ),
  children: query(
    ['name'],
    `SELECT table_name AS c0 FROM information_schema.referential_constraints WHERE constraint_schema = database() AND referenced_table_name IN (${names})`,
  ),
  triggers: query(
    ['name', 'table', 'event', 'sql'],
    'SELECT trigger_name AS c0, event_object_table AS c1, CAST(event_manipulation AS CHAR) AS c2, CAST(action_statement AS CHAR) AS c3 FROM information_schema.triggers WHERE trigger_schema = database()',
  ),
  views: query(
    ['name', 'sql'],
    'SELECT table_name AS c0, CAST(view_definition AS CHAR) AS c1 FROM information_schema.views WHERE table_schema = database()',
  ),
})

export async function readMysqlCatalog(migration: Migration, read: Send): Promise<MysqlCatalog> {
  const rows = await selectAll(read, catalogQueries(migration.tables.map(mysqlText).join(', ')))
  const wanted = [...migration.tables, ...rows.children.map(({ name }) => name)]
  const names = rows.tables
    .map(({ name }) => name)
    .filter((name) => hasName(wanted, name) && !migration.dropsByHand({ name }))
  const shown = await read(names.map((name) => `SHOW CREATE TABLE ${backQuoted(name)}`))
  const tables = names.map((name, at) => parseTable(name, `${shown[at]?.rows[0]?.[1]}`, 'mysql'))
  const programs: Program[] = [
    ...rows.triggers.map(
      ({ event, ...trigger }): Program => ({
        kind: 'trigger',
        ...trigger,
        firesOnUpdate: event === 'UPDATE',
      }),
    ),
    ...rows.views.map((view): Program => ({ kind: 'view', ...view })),
  ]
  const isMariadb = rows.server.some(({ version }) => version.includes('MariaDB'))
  const tableCollation = (table: string) =>
    rows.tables.find(({ name }) => isSameName(name, table))?.collation
  return {
    tables,
    constraints: tables
      .flatMap((table) => constraintsOf(table, 'mysql'))
      .filter((found) => !migration.dropsByHand(found)),
    programs: programs.filter((program) => !migration.dropsByHand(program)),
    isMariadb,
    hasBackslashEscapes: !rows.server.some(({ mode }) => mode.includes('NO_BACKSLASH_ESCAPES')),
    refusesZeroDates: rows.server.some(
      ({ mode }) => mode.includes('NO_ZERO_DATE') && mode.includes('STRICT_'),
    ),
    ownCollation: isMariadb ? 'utf8mb4_nopad_bin' : 'utf8mb4_0900_bin',
    tableCollation,
    collationOf({ table, column }) {
      const found = rows.columns.find(
        (row) => isSameName(row.table, table) && isSameName(row.name, column),
      )
      return found?.collation || tableCollation(table)
    },
  }
}
