import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import type { Driver } from '../../orm/internal.ts'
import type { Migratable } from '../ddl/send.ts'
import { findMigration, inOrder } from '../files/layout.ts'
import type { Script } from '../files/script.ts'
import { type MigrationReport, Runner, type RunOptions } from './runner.ts'
import { checkHistory, statusOf } from './status.ts'

/** Options of `migrate`. */
export interface MigrateOptions extends RunOptions {
  /** The last migration to apply, by name or number. */
  readonly to?: string
  /** Applies a migration even though a later one is applied already. */
  readonly outOfOrder?: boolean
}

function checkScript({ path, statements }: Script, driver: Driver): void {
  if (!statements.length) {
    const message = `${path} has no SQL yet. Write it, or SELECT 1; if there is nothing to do.`
    throw new SkepError('MIGRATION_INVALID', message)
  }
  if (driver.foreignKeys !== false) return
  const key = statements.find(({ sql }) => /^(ALTER|CREATE) TABLE.*\bFOREIGN KEY \(/is.test(sql))
  if (!key) return
  const remedy =
    'Delete the mysql folder, and run skep makemigrations --dialect mysql --no-foreign-keys.'
  throw new SkepError(
    'MIGRATION_INVALID',
    `${path}:${key.line} adds a foreign key, and this driver has none. ${remedy}`,
  )
}

/**
 * Applies the migrations that the database lacks, in order. If several runners start at once, each
 * migration is still applied once.
 *
 * @example
 * const { names } = await migrate(connect(schema, driver), host.files)
 * // names: ['0001_initial', '0002_add_post_slug']
 */
export async function migrate(
  db: Migratable,
  files: Files,
  options: MigrateOptions = {},
): Promise<MigrationReport> {
  const runner = new Runner(db, files, options)
  const last = options.to === undefined ? undefined : findMigration(runner.names, options.to)
  const isWanted = (name: string) => last === undefined || inOrder(name, last) <= 0
  return runner.run((applied) => {
    const statuses = statusOf(runner, applied)
    checkHistory(runner, statuses)
    const due = statuses.filter(({ name, state }) => state !== 'applied' && isWanted(name))
    return due.map(({ name, state }) => {
      if (state === 'late' && !options.outOfOrder) {
        const remedy =
          'Give it the next free number, or pass --out-of-order (outOfOrder in code) if the order does not matter.'
        throw new SkepError(
          'MIGRATION_OUT_OF_ORDER',
          `${name} is not applied, but a later migration is. ${remedy}`,
        )
      }
      if (applied.entries.get(name)?.progress?.direction === 'down') {
        const message = `${name} is half rolled back. Finish that with skep migrate --rollback.`
        throw new SkepError('MIGRATION_PARTIAL', message)
      }
      const script = runner.script(name, 'up')
      checkScript(script, db.driver)
      return runner.step(name, 'up', script)
    })
  })
}
