import { SkepError } from '../../src/base/errors.ts'
import { introspect } from '../../src/migrate/inspect/introspect.ts'
import { schemaSource } from '../../src/migrate/inspect/source.ts'
import { command } from '../base/command.ts'
import { print, tell, withProgress } from '../base/terminal.ts'
import { databaseFlags } from '../database/flags.ts'
import { withDatabase } from '../database/open.ts'
import { appFlag, Project } from '../project/project.ts'

export const inspectdb = command({
  summary: 'Write a schema from the tables of an existing database.',
  flags: {
    out: {
      value: 'FILE',
      help: 'The file to write, which must not exist yet. Default: standard output.',
    },
    ...databaseFlags,
    ...appFlag,
  },
  async run(given) {
    const project = new Project(given.app)
    const { out } = given
    if (out && project.files.read(out)) {
      throw new SkepError(
        'FILE_EXISTS',
        `${project.shown(out)} is there already. Name another file, or delete it.`,
      )
    }
    const { source, notes, count } = await withDatabase(project, given, 'refuse', (db, { label }) =>
      withProgress(`Reading the tables of ${label}`, async () =>
        schemaSource(db.driver.dialect.name, await introspect(db)),
      ),
    )
    for (const note of notes) tell(`Note: ${note}`)
    if (!count) {
      throw new SkepError(
        'NO_TABLES',
        'The database has no table that can be a model. Check that it is the right one.',
      )
    }
    if (!out) return print(source.trimEnd())
    project.write(out, source)
    print(`Wrote ${project.shown(out)} with ${count} ${count === 1 ? 'model' : 'models'}.`)
  },
})
