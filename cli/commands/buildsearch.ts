import { SkepError } from '../../src/base/errors.ts'
import { connect, type Schema } from '../../src/orm/index.ts'
import { buildSearchIndex, catalogOf, type SearchProgress } from '../../src/orm/internal.ts'
import { command, misuse } from '../base/command.ts'
import { print, withProgress } from '../base/terminal.ts'
import { databaseFlags } from '../database/flags.ts'
import { withDatabase } from '../database/open.ts'
import { appFlag, Project } from '../project/project.ts'
import { loadSchema, schemaFlag } from '../project/schema.ts'

/** In seconds. A step through Wrangler starts a program, and may upload a file. */
const timeout = 600

function stepSizeOf(typed: string | undefined): number | undefined {
  if (typed === undefined) return undefined
  if (!/^[1-9]\d{0,8}$/.test(typed)) throw misuse('--step takes a number of rows, from 1.')
  return Number(typed)
}

function searchedModels(schema: Schema): string[] {
  const models = Object.values(catalogOf(schema).models).filter(({ search }) => search)
  if (models.length) return models.map(({ name }) => name)
  const message = 'No model has a search index. Give one the option search: searchIndex([…]).'
  throw new SkepError('SEARCH_INDEX_MISSING', message)
}

export const buildsearch = command({
  summary: 'Build the search index for rows that are there already.',
  flags: {
    model: { value: 'NAME', multiple: true, help: 'A model to index. Default: all with an index.' },
    step: { value: 'ROWS', help: 'The rows in one step. Default: 200.' },
    restart: { help: 'Start at the first row, and not where an unfinished build stopped.' },
    ...schemaFlag,
    ...databaseFlags,
    ...appFlag,
  },
  async run(given) {
    const stepSize = stepSizeOf(given.step)
    const project = new Project(given.app)
    const schema = (await loadSchema(project, given)) as Schema
    const models = given.model ?? searchedModels(schema)
    await withDatabase(project, given, 'refuse', async ({ driver }, { label }) => {
      const db = connect(schema, driver, { timeout })
      for (const model of models) {
        const { done } = await withProgress(`Indexing ${model} in ${label}`, (report) => {
          const onProgress = ({ done, total }: SearchProgress) =>
            report(`${model}: ${done} of ${total} rows`)
          return buildSearchIndex(db, model, { stepSize, restart: given.restart, onProgress })
        })
        print(`Indexed ${done} ${done === 1 ? 'row' : 'rows'} of ${model}.`)
      }
    })
  },
})
