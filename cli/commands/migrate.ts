import { SkepError } from '../../src/base/errors.ts'
import { parseNumber } from '../../src/base/scalars.ts'
import {
  migrate as apply,
  type MigrationStatus,
  migrationStatus,
  rollback,
} from '../../src/migrate/index.ts'
import { atMostOne, command, misuse } from '../command.ts'
import { databaseFlags, withDatabase } from '../database/target.ts'
import { appFlag, Project } from '../project.ts'
import { migrationsFlag, migrationsPath } from '../schema.ts'
import { print, tell, withProgress } from '../terminal.ts'

const flags = {
  status: {
    help: 'List the migrations and where each stands. Fails if one is changed, missing, late or partial.',
  },
  check: { help: 'The same, and also fail if one is pending.' },
  print: { help: 'Show the SQL that would run, and change nothing.' },
  rollback: { help: 'Undo the latest migration, or with --to all after that one.' },
  to: {
    value: 'NAME',
    help: 'The migration to end on, by name or number. With --rollback, 0 undoes all.',
  },
  'allow-data-loss': { help: 'Allow a rollback that drops tables or columns.' },
  'out-of-order': { help: 'Apply a migration even though a later one is applied.' },
  fake: { help: 'Change only the history, for SQL that was applied another way.' },
  wait: { value: 'SECONDS', help: 'How long to wait for another runner. Default: 600.' },
  ...databaseFlags,
  ...migrationsFlag,
  ...appFlag,
} as const

function showStatus(statuses: readonly MigrationStatus[], mayBePending: boolean): void {
  const width = Math.max(...statuses.map(({ name }) => name.length))
  for (const { name, state, appliedAt } of statuses) {
    print(`${state.padEnd(7)}  ${name.padEnd(width)}  ${appliedAt?.toJSON() ?? ''}`.trimEnd())
  }
  const wrong = statuses.find(
    ({ state }) => state !== 'applied' && !(mayBePending && state === 'pending'),
  )
  if (!wrong) return
  throw new SkepError(
    'MIGRATION_NOT_CURRENT',
    `${wrong.name} is ${wrong.state}. Run skep migrate, which applies it or says what to do.`,
  )
}

export const migrate = command({
  summary: 'Apply the migrations that a database lacks, show where it stands, or roll back.',
  flags,
  async run(given) {
    for (const flag of ['print', 'rollback', 'to', 'fake'] as const) {
      atMostOne(given, 'status', 'check', flag)
    }
    atMostOne(given, 'print', 'fake')
    if (given['allow-data-loss'] && !given.rollback) {
      throw misuse('--allow-data-loss goes with --rollback.')
    }
    const wait = given.wait === undefined ? undefined : (parseNumber(given.wait) ?? -1)
    if (wait && wait < 0) throw misuse('--wait takes a number of seconds.')
    const project = new Project(given.app)
    const folder = migrationsPath(project, given)
    const looks = given.status || given.check || given.print
    await withDatabase(
      project,
      given,
      looks || given.rollback ? 'empty' : 'create',
      (db, { label, wranglerTable }) =>
        withProgress(`Reading the history of ${label}`, async (onProgress) => {
          const shared = {
            folder,
            wranglerTable,
            onProgress,
            wait,
            to: given.to,
            fake: given.fake,
            dryRun: given.print,
          }
          if (given.status || given.check) {
            return showStatus(await migrationStatus(db, project.files, shared), !given.check)
          }
          const { names, sql } = given.rollback
            ? await rollback(db, project.files, {
                ...shared,
                allowDataLoss: given['allow-data-loss'],
              })
            : await apply(db, project.files, { ...shared, outOfOrder: given['out-of-order'] })
          if (!names.length) {
            return (given.print ? tell : print)(
              `Nothing to ${given.rollback ? 'roll back' : 'apply'}.`,
            )
          }
          const verb = given.rollback ? 'Rolled back' : 'Applied'
          print(
            given.print
              ? sql.trimEnd()
              : `${verb} ${names.join(', ')}${given.fake ? ' in the history only' : ''}.`,
          )
        }),
    )
  },
})
