// Where a half-applied migration goes on, on MySQL.
import { SkepError } from '../../base/errors.ts'
import { mysqlText } from '../../orm/internal.ts'
import type { Adaptation } from '../adapt/migration.ts'
import type { Send } from '../ddl/send.ts'
import { checksumOf, type Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import type { Progress } from './history.ts'

export function checksumOfFirst({ statements }: Script, count: number): Promise<string> {
  const texts = statements.slice(0, count).map(({ sql }) => sql)
  return checksumOf(texts.join(';\n'))
}

/** A digest of the tables that a statement may name. It changes if DDL on them takes effect. */
export async function digestOfTables(read: Send, { sql }: FileStatement): Promise<string> {
  const words = Array.from(
    sql.matchAll(/`((?:[^`]|``)+)`|[\p{L}\d_$]+/gu),
    ([word, quoted]) => quoted?.replaceAll('``', '`') ?? word,
  )
  const where = `WHERE table_schema = database() AND table_name IN (${[...new Set(words)].map(mysqlText).join(', ')})`
  const results = await read([
    `SELECT table_name, column_name, column_type, is_nullable, column_default, collation_name, extra FROM information_schema.columns ${where}`,
    `SELECT table_name, index_name, column_name, seq_in_index, non_unique FROM information_schema.statistics ${where}`,
    `SELECT table_name, constraint_name, constraint_type FROM information_schema.table_constraints ${where}`,
  ])
  const lines = results.flatMap(({ rows }) => rows.map((row) => Array.from(row, String).join('\t')))
  return checksumOf(lines.sort().join('\n'))
}

/** How many of a file's statements an earlier run applied. */
export async function countApplied(
  read: Send,
  script: Script,
  progress: Progress,
): Promise<number> {
  const { done, checksum, before } = progress
  const begun = before ? done + 1 : done
  if (checksum !== (await checksumOfFirst(script, begun))) {
    const message = `The first ${begun} statements of ${script.path} have run, and have been edited since. Restore them, and edit only those that follow.`
    throw new SkepError('MIGRATION_CHANGED', message)
  }
  const inFlight = script.statements[done]
  const tookEffect = before && inFlight && before !== (await digestOfTables(read, inFlight))
  return tookEffect ? done + 1 : done
}

/** An adaptation in the form that progress stores. */
export function storedReplacements({ replacements }: Adaptation): Progress['replacements'] {
  const changed = [...replacements].filter(
    ([{ sql }, texts]) => texts.length !== 1 || texts[0] !== sql,
  )
  return changed.map(([{ sql }, texts]) => [sql, texts])
}

/**
 * The adaptation with which a migration started. It cannot be made again from tables that are half
 * changed.
 */
export function restoredAdaptation({ statements }: Script, progress: Progress): Adaptation {
  const stored = new Map(progress.replacements)
  const replacements = new Map(
    statements.map((statement) => [statement, stored.get(statement.sql) ?? [statement.sql]]),
  )
  return { checks: [], replacements }
}
