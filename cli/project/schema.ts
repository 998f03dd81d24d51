// The app's schema and its migrations folder.
import { SkepError } from '../../src/base/errors.ts'
import { MigrationFolder } from '../../src/migrate/make.ts'
import type { Given } from '../base/command.ts'
import { loadModule } from './modules.ts'
import type { Project } from './project.ts'

export const schemaFlag = {
  schema: {
    value: 'FILE',
    help: 'The module that exports the schema. Default: db::schema, schema.ts or src/schema.ts.',
  },
} as const

export const migrationsFlag = {
  migrations: {
    value: 'DIR',
    help: 'The folder of migrations. Default: db::migrations or migrations.',
  },
} as const

type AnySchema = { readonly models: object }

const isSchema = (value: unknown): value is AnySchema =>
  Array.isArray(Object(value).tables) && 'models' in Object(value)

const usualPaths = ['schema.ts', 'src/schema.ts', 'schema.js', 'src/schema.js']

const namedSchema = (project: Project, given: Given<typeof schemaFlag>) =>
  given.schema ?? project.setting('db::schema')

/** Whether a schema is named, or is in one of the usual places. */
export const hasSchema = (project: Project, given: Given<typeof schemaFlag>): boolean =>
  namedSchema(project, given) !== undefined || usualPaths.some((path) => project.files.read(path))

export async function loadSchema(
  project: Project,
  given: Given<typeof schemaFlag>,
): Promise<AnySchema> {
  const named = namedSchema(project, given)
  const path = project.find(
    named ? [named] : usualPaths,
    "Name the schema with --schema, or the app's folder with --app.",
  )
  const exported = await loadModule(project, path)
  if (isSchema(exported.schema)) return exported.schema
  const [schema, second] = new Set(Object.values(exported).filter(isSchema))
  if (schema && !second) return schema
  const message = `${project.shown(path)} exports ${second ? 'several schemas' : 'no schema'}. Write: export const schema = defineSchema({ … })`
  throw new SkepError('SCHEMA_INVALID', message)
}

export const migrationsPath = (project: Project, given: Given<typeof migrationsFlag>) =>
  (given.migrations ?? project.setting('db::migrations') ?? 'migrations').replace(/[\\/]+$/, '')

/**
 * Fails if the schema has changes that no migration makes, or a dialect lacks a migration's files.
 */
export async function checkDrift(
  project: Project,
  given: Given<typeof schemaFlag & typeof migrationsFlag>,
): Promise<void> {
  const folder = new MigrationFolder(project.files, migrationsPath(project, given))
  const lacking = folder.missing().map(({ name, summary }) => `${name}: ${summary}`)
  const drift = [...lacking, ...folder.drift(await loadSchema(project, given))]
  if (!drift.length) return
  const shown = drift.slice(0, 8)
  if (drift.length > shown.length) shown.push(`and ${drift.length - shown.length} more`)
  throw new SkepError(
    'SCHEMA_DRIFTED',
    `The migrations are behind the schema (${shown.join('; ')}). Run skep makemigrations.`,
  )
}
