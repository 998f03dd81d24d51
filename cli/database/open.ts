// Chooses the database that a command works on: a URL, or D1 through Wrangler.
import { describeKey } from '../../src/config/config.ts'
import type { Migratable } from '../../src/migrate/ddl/send.ts'
import { connect, defineSchema } from '../../src/orm/internal.ts'
import { atMostOne, misuse } from '../base/command.ts'
import type { Project } from '../project/project.ts'
import { openD1 } from './d1.ts'
import type { DatabaseGiven } from './flags.ts'
import type { IfMissing, Target } from './target.ts'
import { openUrl } from './urls.ts'

const d1Flags = ['local', 'remote', 'd1', 'config', 'env', 'persist-to'] as const

/**
 * The URL in the config. If the key is there but its variable is unset, this throws, since going on
 * to local D1 would migrate the wrong database.
 */
function configuredUrl({ config }: Project): string | undefined {
  // The place of a key that is in a file has a line number.
  const isInFile = /:\d+/.test(describeKey(config, 'db::url').place)
  return isInFile || config.has('db::url') ? config.string('db::url') : undefined
}

function hasWranglerConfig({ files }: Project): boolean {
  const names = ['wrangler.toml', 'wrangler.json', 'wrangler.jsonc']
  return names.some((name) => files.read(name) ?? files.read(`../${name}`))
}

function open(project: Project, given: DatabaseGiven, ifMissing: IfMissing): Promise<Target> {
  atMostOne(given, 'local', 'remote')
  atMostOne(given, 'remote', 'persist-to')
  const d1Flag = d1Flags.find((flag) => given[flag])
  if (d1Flag) {
    atMostOne(given, 'url', 'driver', d1Flag)
    return openD1(project, given)
  }
  const url = given.url ?? configuredUrl(project)
  if (url) return openUrl(project, url, given.driver ?? project.setting('db::driver'), ifMissing)
  if (hasWranglerConfig(project)) return openD1(project, given)
  throw misuse(
    'No database is named. Pass --url, or --local or --remote for D1, or set db::url in conf/app.conf.',
  )
}

/** Opens the database for the length of `use`. Migrations need no models, so the `db` has none. */
export async function withDatabase<Answer>(
  project: Project,
  given: DatabaseGiven,
  ifMissing: IfMissing,
  use: (db: Migratable, target: Target) => Promise<Answer>,
): Promise<Answer> {
  const target = await open(project, given, ifMissing)
  try {
    return await use(connect(defineSchema({}), target.driver), target)
  } finally {
    // A failure to close must not hide the result, or the error, of the work.
    await Promise.resolve(target.close?.()).catch(() => {})
  }
}
