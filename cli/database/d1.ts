// Opens the D1 database of a Wrangler config. Local and remote differ by one flag.
import { readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import process from 'node:process'
import { SkepError } from '../../src/base/errors.ts'
import { misuse } from '../base/command.ts'
import { loadPeer, resolvePeer } from '../project/modules.ts'
import type { Project } from '../project/project.ts'
import type { DatabaseGiven } from './flags.ts'
import type { Target } from './target.ts'
import { wranglerDriver } from './wrangler-driver.ts'

interface WranglerConfig {
  configPath?: string
  d1_databases: { binding: string; database_name?: string; migrations_table?: string }[]
}

async function readConfig(
  project: Project,
  { config, env }: DatabaseGiven,
): Promise<WranglerConfig> {
  type Reader = (args: object, options: object) => WranglerConfig
  const wrangler = await loadPeer<{ unstable_readConfig: Reader }>(project, 'wrangler')
  // Without a config, Wrangler looks upwards from the folder of the script.
  const where = config
    ? { config: resolve(project.root, config) }
    : { script: join(project.root, 'worker.ts') }
  return wrangler.unstable_readConfig({ ...where, env }, { hideWarnings: true })
}

/** The path of Wrangler's program, if this Node can run it. */
export function findWrangler(project: Project): string {
  const manifest = resolvePeer(project, 'wrangler/package.json')
  const { engines } = JSON.parse(readFileSync(manifest, 'utf8'))
  // The major version in a range such as ">=22.0.0".
  const needed = Number(/\d+/.exec(engines?.node)?.[0])
  if (Number.parseInt(process.versions.node, 10) < needed) {
    const remedy = 'Use a later one: npm install -D node@24 gives npm scripts one.'
    throw new SkepError(
      'MODULE_FAILED',
      `Wrangler needs Node ${needed}, and this is ${process.versions.node}. ${remedy}`,
    )
  }
  return join(dirname(manifest), 'bin/wrangler.js')
}

type D1Database = WranglerConfig['d1_databases'][number]

/** The only database of the config, or the one that `--d1` names. `configName` is for the error. */
function chooseDatabase(
  all: readonly D1Database[],
  wanted: string | undefined,
  configName: string,
): D1Database {
  const [database, second] = all.filter(
    ({ binding, database_name }) => !wanted || wanted === binding || wanted === database_name,
  )
  if (database && !second) return database
  const problem = second ? 'several D1 databases' : `no D1 database ${wanted ?? 'at all'}`
  const bindings = all.map(({ binding }) => binding).join(', ')
  const remedy = all.length
    ? `Pass --d1 with one of: ${bindings}.`
    : 'Add [[d1_databases]] to it, or pass --url.'
  throw misuse(`${configName} has ${problem}. ${remedy}`)
}

export async function openD1(project: Project, given: DatabaseGiven): Promise<Target> {
  const program = findWrangler(project)
  const { configPath, d1_databases: all } = await readConfig(project, given)
  if (!configPath) {
    throw new SkepError(
      'FILE_NOT_FOUND',
      'There is no wrangler.toml here or above. Name one with --config.',
    )
  }
  const database = chooseDatabase(all, given.d1, project.shown(configPath))
  const name = database.database_name ?? database.binding
  const place = given.remote ? 'remote' : 'local'
  const args = [
    program,
    'd1',
    'execute',
    name,
    `--${place}`,
    '--json',
    '--yes',
    `--config=${configPath}`,
  ]
  if (given.env) args.push(`--env=${given.env}`)
  if (given['persist-to']) args.push(`--persist-to=${resolve(project.root, given['persist-to'])}`)
  return {
    driver: wranglerDriver(args),
    label: `${place} D1 ${name}`,
    wranglerTable: database.migrations_table,
  }
}
