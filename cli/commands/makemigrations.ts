import { didYouMean } from '../../src/base/suggest.ts'
import { type DialectName, dialectNames } from '../../src/migrate/files/layout.ts'
import { type Draft, MigrationFolder } from '../../src/migrate/make.ts'
import { atMostOne, command, type Given, misuse } from '../base/command.ts'
import { canAsk, confirm, print, tell } from '../base/terminal.ts'
import { dialectOfUrl } from '../database/urls.ts'
import { appFlag, Project } from '../project/project.ts'
import {
  checkDrift,
  loadSchema,
  migrationsFlag,
  migrationsPath,
  schemaFlag,
} from '../project/schema.ts'

const flags = {
  name: { value: 'WORDS', help: 'What to call the migration. Default: its first change.' },
  dialect: {
    value: 'NAME',
    multiple: true,
    help: 'Also write for sqlite, postgres or mysql, from the first migration on.',
  },
  rename: {
    value: 'OLD=NEW',
    multiple: true,
    help: 'A rename, as old_table=new_table or table.old_column=new_column.',
  },
  'no-rename': { help: 'Nothing else that went and came was renamed.' },
  'allow-data-loss': { help: 'Allow dropping tables and columns.' },
  fill: {
    value: 'COLUMN=VALUE',
    multiple: true,
    help: 'What existing rows get in a new or newly required table.column.',
  },
  empty: { help: 'Write files to fill in by hand, such as for a data migration.' },
  check: { help: 'Write nothing, and fail if the schema has changes that no migration makes.' },
  'dry-run': { help: 'Show the SQL, and write nothing.' },
  'no-foreign-keys': {
    help: 'Leave foreign keys out of the MySQL files from now on, for PlanetScale.',
  },
  'foreign-keys': { help: 'Put them in again.' },
  ...schemaFlag,
  ...migrationsFlag,
  ...appFlag,
} as const

function dialectNamed(typed: string): DialectName {
  const name = dialectNames.find((known) => known === typed.trim().toLowerCase())
  if (name) return name
  throw misuse(
    `There is no dialect "${typed}".${didYouMean(typed, dialectNames)} D1 and libSQL are sqlite, Neon is postgres, and MariaDB and PlanetScale are mysql.`,
  )
}

function openFolder(project: Project, given: Given<typeof flags>): MigrationFolder {
  const open = (dialects: DialectName[]) => {
    const foreignKeys = given['no-foreign-keys'] ? false : given['foreign-keys']
    return new MigrationFolder(project.files, migrationsPath(project, given), {
      dialects,
      foreignKeys,
    })
  }
  const typed =
    given.dialect?.flatMap((list) => list.split(',')) ?? project.config.strings('db::dialects', [])
  const folder = open(typed.map(dialectNamed))
  if (folder.dialects.length) return folder
  // The first migration is for the database in the config, or else for SQLite.
  const url = project.setting('db::url')
  return open([(url && dialectOfUrl(url)) || 'sqlite'])
}

async function askRename(gone: string, candidates: readonly string[]): Promise<string | undefined> {
  for (const candidate of candidates) {
    if (await confirm(`Was ${gone} renamed to ${candidate}?`)) return candidate
  }
  return undefined
}

async function draftChanges(project: Project, folder: MigrationFolder, given: Given<typeof flags>) {
  const asking = canAsk() ? askRename : undefined
  return folder.draft(await loadSchema(project, given), {
    name: given.name,
    renames: given.rename,
    fills: given.fill,
    askRename: given['no-rename'] ? () => undefined : asking,
    allowDataLoss: given['allow-data-loss'] || given['dry-run'],
  })
}

function write(project: Project, { name, summary, warnings, files }: Draft, dryRun = false): void {
  const isWayUp = (path: string) => path.endsWith('.sql') && !path.endsWith(`/down/${name}.sql`)
  // In a dry run the result is the SQL, so the summary goes to standard error.
  const report = dryRun ? tell : print
  report([name, ...summary.map((line) => `  ${line}`)].join('\n'))
  for (const [path, text] of files) {
    if (!dryRun) {
      project.write(path, text)
      print(`Wrote ${project.shown(path)}`)
    } else if (isWayUp(path)) {
      print(`-- ${project.shown(path)}\n${text}`)
    }
  }
  for (const warning of warnings) tell(`Warning: ${warning}`)
}

export const makemigrations = command({
  summary: 'Write the SQL for what has changed in the schema since the last migration.',
  flags,
  async run(given) {
    atMostOne(given, 'foreign-keys', 'no-foreign-keys')
    for (const flag of ['empty', 'dialect', 'foreign-keys', 'no-foreign-keys'] as const) {
      atMostOne(given, 'check', flag)
    }
    for (const flag of ['rename', 'fill'] as const) atMostOne(given, 'check', 'empty', flag)
    const project = new Project(given.app)
    if (given.check) {
      await checkDrift(project, given)
      return print('The migrations match the schema.')
    }
    const folder = openFolder(project, given)
    const next = given.empty ? folder.empty(given.name) : await draftChanges(project, folder, given)
    const drafts = [...folder.missing(), ...(next ? [next] : [])]
    for (const draft of drafts) write(project, draft, given['dry-run'])
    if (!drafts.length) print('No changes.')
  },
})
