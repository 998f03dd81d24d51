import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import type { Migratable } from '../ddl/send.ts'
import { findMigration, inOrder } from '../files/layout.ts'
import type { Script } from '../files/script.ts'
import { type MigrationReport, Runner, type RunOptions } from './runner.ts'
import { checkHistory, statusOf } from './status.ts'

/** Options of `rollback`. */
export interface RollbackOptions extends RunOptions {
  /**
   * The last migration to keep, by name or number, or `'0'` to keep none. Without it only the
   * latest is undone.
   */
  readonly to?: string
  /** Allows a way down that drops tables or columns. */
  readonly allowDataLoss?: boolean
}

function wayDown(
  runner: Runner,
  name: string,
  { fake, dryRun, allowDataLoss }: RollbackOptions,
): Script {
  const script = runner.script(name, 'down')
  if (fake) return script
  if (!script.statements.length) {
    const message = `${name} has no way down. Write it in ${script.path}, or SELECT 1; if there is nothing to undo.`
    throw new SkepError('MIGRATION_IRREVERSIBLE', message)
  }
  if (!script.losses.length || allowDataLoss || dryRun) return script
  const remedy = 'Pass --allow-data-loss (allowDataLoss in code) if that is meant.'
  throw new SkepError(
    'MIGRATION_DESTRUCTIVE',
    `Rolling back ${name} destroys ${script.losses.join(', ')}. ${remedy}`,
  )
}

/**
 * Undoes the latest migration, or all after `to`, newest first.
 *
 * @example
 * await rollback(db, host.files, { to: '0001', allowDataLoss: true })
 */
export async function rollback(
  db: Migratable,
  files: Files,
  options: RollbackOptions = {},
): Promise<MigrationReport> {
  const runner = new Runner(db, files, options)
  const { to } = options
  const kept = to === undefined || /^0+$/.test(to) ? undefined : findMigration(runner.names, to)
  function choose(newestFirst: string[]): string[] {
    if (to === undefined) return newestFirst.slice(0, 1)
    return newestFirst.filter((name) => kept === undefined || inOrder(name, kept) > 0)
  }
  // They are chosen once. Otherwise two runners that both mean "the latest" would undo two.
  let firstChoice: string[] | undefined
  return runner.run((applied) => {
    checkHistory(runner, statusOf(runner, applied))
    const newestFirst = [...applied.entries.keys()].sort(inOrder).reverse()
    firstChoice ??= choose(newestFirst)
    const chosen = firstChoice
    const oldestAt = newestFirst.findLastIndex((name) => chosen.includes(name))
    return newestFirst.slice(0, oldestAt + 1).map((name) => {
      if (!chosen.includes(name)) {
        const message = `Another runner has just applied ${name}. Look at the status first.`
        throw new SkepError('MIGRATION_OUT_OF_ORDER', message)
      }
      if (applied.entries.get(name)?.progress?.direction === 'up' && !options.fake) {
        const remedy = 'Finish it with skep migrate, or undo its statements by hand and add --fake.'
        throw new SkepError(
          'MIGRATION_PARTIAL',
          `${name} is half applied, so its way down does not fit. ${remedy}`,
        )
      }
      return runner.step(name, 'down', wayDown(runner, name, options))
    })
  })
}
