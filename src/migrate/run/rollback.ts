import { SkepError } from '../../base/errors.ts'
import type { Files } from '../../base/host.ts'
import { findMigration, inOrder } from '../files/layout.ts'
import type { Script } from '../files/script.ts'
import { type Migratable, type MigrationReport, Runner, type RunOptions } from './runner.ts'
import { checkHistory, statusOf } from './status.ts'

/** Options of `rollback`. */
export interface RollbackOptions extends RunOptions {
  /** The last migration to keep, by name or number, or `'0'` to keep none. Without it only the latest is undone. */
  readonly to?: string
  /** Allows a way down that drops tables or columns. */
  readonly allowDataLoss?: boolean
}

function wayDown(
  runner: Runner,
  name: string,
  { fake, dryRun, allowDataLoss }: RollbackOptions,
): Script {
  const path = runner.pathOf(name, 'down')
  const script = runner.script(name, 'down') ?? { path, text: '', statements: [], losses: [] }
  if (fake) return script
  if (!script.statements.length) {
    const message = `${name} has no way down. Write it in ${path}, or SELECT 1; if there is nothing to undo.`
    throw new SkepError('MIGRATION_IRREVERSIBLE', message)
  }
  if (!script.losses.length || allowDataLoss || dryRun) return script
  const remedy = 'Pass --allow-data-loss (allowDataLoss in code) if that is meant.'
  throw new SkepError(
    'MIGRATION_DESTRUCTIVE',
    `Rolling back ${name} destroys ${script.losses.join(', ')}. ${remedy}`,
  )
}

/** Undoes the latest migration, or all after `to`, newest first. */
export async function rollback(
  db: Migratable,
  files: Files,
  options: RollbackOptions = {},
): Promise<MigrationReport> {
  const runner = new Runner(db, files, options)
  const { to } = options
  const kept = to === undefined || /^0+$/.test(to) ? undefined : findMigration(runner.names, to)
  // Chosen once, or two runners that both mean "the latest" would undo two.
  let chosen: string[] | undefined
  return runner.run((applied) => {
    const statuses = statusOf(runner, applied)
    checkHistory(runner, statuses)
    const newestFirst = [...applied.entries.keys()].sort(inOrder).reverse()
    chosen ??=
      to === undefined
        ? newestFirst.slice(0, 1)
        : newestFirst.filter((name) => !kept || inOrder(name, kept) > 0)
    const due = newestFirst.slice(
      0,
      newestFirst.findLastIndex((name) => chosen?.includes(name)) + 1,
    )
    return due.map((name) => {
      if (!chosen?.includes(name)) {
        throw new SkepError(
          'MIGRATION_OUT_OF_ORDER',
          `Another runner has just applied ${name}. Look at the status first.`,
        )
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
