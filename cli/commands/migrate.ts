import { SkepError } from '../../src/base/errors.ts'
import { parseNumber } from '../../src/base/scalars.ts'
import {
  migrate as apply,
  type MigrationReport,
  type MigrationStatus,
  migrationStatus,
  rollback,
} from '../../src/migrate/index.ts'
import { atMostOne, command, type Given, misuse } from '../base/command.ts'
import { print, tell, withProgress } from '../base/terminal.ts'
import { databaseFlags } from '../database/flags.ts'
import { withDatabase } from '../database/open.ts'
import { appFlag, Project } from '../project/project.ts'
import { migrationsFlag, migrationsPath } from '../project/schema.ts'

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

function showReport({ names, sql }: MigrationReport, given: Given<typeof flags>): void {
  if (!names.length) {
    // With --print the result is SQL, so a remark goes to standard error.
    const show = given.print ? tell : print
    show(given.rollback ? 'Nothing to roll back.' : 'Nothing to apply.')
  } else if (given.print) {
    print(sql.trimEnd())
  } else {
    const verb = given.rollback ? 'Rolled back' : 'Applied'
    print(`${verb} ${names.join(', ')}${given.fake ? ' in the history only' : ''}.`)
  }
}

function checkFlags(given: Given<typeof flags>): void {
  for (const flag of ['print', 'rollback', 'to', 'fake'] as const) {
    atMostOne(given, 'status', 'check', flag)
  }
  atMostOne(given, 'print', 'fake')
  if (given['allow-data-loss'] && !given.rollback) {
    throw misuse('--allow-data-loss goes with --rollback.')
  }
}

function secondsToWait(typed: string | undefined): number | undefined {
  if (typed === undefined) return undefined
  const seconds = parseNumber(typed)
  if (seconds === undefined || seconds < 0) throw misuse('--wait takes a number of seconds.')
  return seconds
}

export const migrate = command({
  summary: 'Apply the migrations that a database lacks, show where it stands, or roll back.',
  flags,
  async run(given) {
    checkFlags(given)
    const wait = secondsToWait(given.wait)
    const project = new Project(given.app)
    const { files } = project
    const folder = migrationsPath(project, given)
    const showsStatus = given.status || given.check
    const ifMissing = showsStatus || given.print || given.rollback ? 'empty' : 'create'
    await withDatabase(project, given, ifMissing, (db, { label, wranglerTable }) =>
      withProgress(`Reading the history of ${label}`, async (onProgress) => {
        const options = {
          folder,
          wranglerTable,
          onProgress,
          wait,
          to: given.to,
          fake: given.fake,
          dryRun: given.print,
        }
        if (showsStatus) return showStatus(await migrationStatus(db, files, options), !given.check)
        const report = given.rollback
          ? await rollback(db, files, { ...options, allowDataLoss: given['allow-data-loss'] })
          : await apply(db, files, { ...options, outOfOrder: given['out-of-order'] })
        showReport(report, given)
      }),
    )
  },
})
