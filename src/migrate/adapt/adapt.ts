// A migration keeps what it was not asked to change, or it refuses before it starts.
//
// Its file is written from the schema, and real tables can have more than a schema describes. So
// just before a file runs, the tables that its notes name (see files/notes.ts) are read from the
// database. If the migration would break something there, it is refused by that thing's name.
// Otherwise its statements are rewritten to use the real names and to carry the rest through.
import type { Driver } from '../../orm/internal.ts'
import type { Send } from '../ddl/send.ts'
import type { DialectName } from '../files/layout.ts'
import type { Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import { checkCascades } from './cascades.ts'
import { type Adaptation, type Adapter, Migration } from './migration.ts'
import { adaptToMysql } from './mysql.ts'
import { adaptToPostgres } from './postgres.ts'
import { adaptToSqlite } from './sqlite.ts'

const adapters: Record<DialectName, Adapter> = {
  sqlite: adaptToSqlite,
  postgres: adaptToPostgres,
  mysql: adaptToMysql,
}

export const asWritten: Adaptation = { checks: [], replacements: new Map() }

/** What runs for these statements of a file. Each keeps the line that it came from. */
export function adaptedStatements(
  statements: readonly FileStatement[],
  { checks, replacements }: Adaptation,
): FileStatement[] {
  const adapted = statements.flatMap((statement) => {
    const texts = replacements.get(statement) ?? [statement.sql]
    return texts.map((sql) => ({ sql, line: statement.line }))
  })
  return [...checks, ...adapted]
}

/** Fits a migration to the database as it is now, or throws MIGRATION_REFUSED. It only reads. */
export async function adapt(script: Script, driver: Driver, read: Send): Promise<Adaptation> {
  const migration = new Migration(script, driver.dialect.name)
  const adaptation = migration.tables.length
    ? await adapters[migration.dialect](migration, read)
    : asWritten
  if (driver.cascadeCycles === false) {
    const texts = adaptedStatements(script.statements, adaptation).map(({ sql }) => sql)
    await checkCascades(script.path, texts, read)
  }
  return adaptation
}
