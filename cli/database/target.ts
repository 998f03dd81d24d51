// The database that a command works on: a URL, or D1 through Wrangler.
import { describeKey } from '../../src/config/config.ts'
import { connect, type Driver, defineSchema } from '../../src/orm/internal.ts'
import { atMostOne, type Given, misuse } from '../command.ts'
import type { Project } from '../project.ts'

export const databaseFlags = {
  url: {
    value: 'URL',
    help: 'file:, libsql:, https:, postgres: or mysql:. Default: db::url, else local D1.',
  },
  driver: {
    value: 'NAME',
    help: 'libsql, postgres, neon, mysql or planetscale. Default: db::driver, else by the URL.',
  },
  local: { help: "Use Wrangler's local D1 database." },
  remote: { help: 'Use the D1 database at Cloudflare, through Wrangler.' },
  d1: {
    value: 'NAME',
    help: "The binding or name of the D1 database, if Wrangler's config has several.",
  },
  config: { value: 'FILE', help: "Wrangler's config file. Default: the one that Wrangler finds." },
  env: { value: 'NAME', help: "The environment in Wrangler's config." },
  'persist-to': { value: 'DIR', help: 'Where Wrangler keeps local data.' },
} as const

export type DatabaseGiven = Given<typeof databaseFlags>

export interface Target {
  readonly driver: Driver
  /** What to call it. It has no credentials. */
  readonly label: string
  readonly wranglerTable?: string
  close?(): unknown
}

/** What to do about an SQLite file that is not there. */
export type IfMissing = 'create' | 'empty' | 'refuse'

async function open(project: Project, given: DatabaseGiven, ifMissing: IfMissing): Promise<Target> {
  const forD1 = (['local', 'remote', 'd1', 'config', 'env', 'persist-to'] as const).find(
    (flag) => given[flag],
  )
  atMostOne(given, 'local', 'remote')
  atMostOne(given, 'remote', 'persist-to')
  if (forD1) atMostOne(given, 'url', 'driver', forD1)
  const url = forD1 ? undefined : (given.url ?? configuredUrl(project))
  if (url) {
    return (await import('./urls.ts')).openUrl(
      project,
      url,
      given.driver ?? project.setting('db::driver'),
      ifMissing,
    )
  }
  if (forD1 || hasWranglerConfig(project)) {
    return (await import('./wrangler.ts')).openD1(project, given)
  }
  throw misuse(
    'No database is named. Pass --url, or --local or --remote for D1, or set db::url in conf/app.conf.',
  )
}

/** A URL whose variable is unset must not lead to another database, so the config is left to complain of it. */
function configuredUrl({ config }: Project): string | undefined {
  const isWritten = /:\d+/.test(describeKey(config, 'db::url').place)
  return isWritten || config.has('db::url') ? config.string('db::url') : undefined
}

const hasWranglerConfig = ({ files }: Project) =>
  ['toml', 'json', 'jsonc'].some(
    (ending) => files.read(`wrangler.${ending}`) ?? files.read(`../wrangler.${ending}`),
  )

/** Opens the database for the length of `use`. Migrations need no models, so the `db` has none. */
export async function withDatabase<Answer>(
  project: Project,
  given: DatabaseGiven,
  ifMissing: IfMissing,
  use: (db: { readonly driver: Driver }, target: Target) => Promise<Answer>,
): Promise<Answer> {
  const target = await open(project, given, ifMissing)
  try {
    return await use(connect(defineSchema({}), target.driver), target)
  } finally {
    await Promise.resolve(target.close?.()).catch(Boolean)
  }
}
