// D1 through `wrangler d1 execute`. Local and remote differ by one flag, and Wrangler does the logging in.
import { execFile } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, resolve } from 'node:path'
import process from 'node:process'
import { SkepError } from '../../src/base/errors.ts'
import { type Driver, type Result, type Statement, sqliteDialect } from '../../src/orm/internal.ts'
import { misuse } from '../command.ts'
import { loadPeer, resolvePeer } from '../modules.ts'
import type { Project } from '../project.ts'
import type { DatabaseGiven, Target } from './target.ts'

interface WranglerConfig {
  configPath?: string
  d1_databases: { binding: string; database_name?: string; migrations_table?: string }[]
}

/** The longest argument that the system takes, with room to spare. Longer SQL goes in a file. */
const longestCommand = process.platform === 'win32' ? 24_000 : 100_000

/** Wrangler's reply is JSON, perhaps after some notice. */
function replyIn(output: string): unknown {
  try {
    return JSON.parse(output.slice(output.search(/^[[{]/m)))
  } catch {
    return undefined
  }
}

function runWrangler(program: string, args: readonly string[]): Promise<{ results?: object[] }[]> {
  const env = { ...process.env, NO_COLOR: '1', WRANGLER_HIDE_BANNER: 'true' }
  return new Promise((done, fail) => {
    const child = execFile(
      process.execPath,
      [program, ...args],
      { env, maxBuffer: 2 ** 28 },
      (failed, output, errors) => {
        const reply = replyIn(output)
        if (!failed && Array.isArray(reply)) return done(reply)
        const { text, notes = [] }: { text?: string; notes?: { text: string }[] } =
          Object(reply).error ?? {}
        fail(
          new Error(
            text
              ? [text, ...notes.map((note) => note.text)].join(' ')
              : `Wrangler said: ${errors || output}`,
          ),
        )
      },
    )
    child.stdin?.end()
  })
}

/** Statements here have their values written in, so a batch is one text, which D1 runs as one transaction. */
function wranglerDriver(program: string, args: readonly string[]): Driver {
  async function batch(_client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    const text = statements.map(({ sql }) => `${sql};`).join('\n')
    const folder =
      Buffer.byteLength(text) > longestCommand ? mkdtempSync(join(tmpdir(), 'skep-d1-')) : undefined
    const file = folder && join(folder, 'batch.sql')
    try {
      if (file) writeFileSync(file, text)
      const replies = await runWrangler(program, [
        ...args,
        file ? `--file=${file}` : `--command=${text}`,
      ])
      return statements.map((_, at) => ({
        rows: (replies[at]?.results ?? []).map(Object.values),
        columns: [],
        changes: 0,
      }))
    } finally {
      if (folder) rmSync(folder, { recursive: true })
    }
  }
  const execute = async (client: unknown, statement: Statement) =>
    (await batch(client, [statement]))[0] as Result
  return {
    name: 'd1',
    dialect: sqliteDialect,
    wranglerMigrations: true,
    open: () => ({}),
    execute,
    batch,
  }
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

export function findWrangler(project: Project): string {
  const manifest = resolvePeer(project, 'wrangler/package.json')
  const needed = Number(/\d+/.exec(JSON.parse(readFileSync(manifest, 'utf8')).engines?.node)?.[0])
  if (Number.parseInt(process.versions.node, 10) < needed) {
    const remedy = 'Use a later one: npm install -D node@24 gives npm scripts one.'
    throw new SkepError(
      'MODULE_FAILED',
      `Wrangler needs Node ${needed}, and this is ${process.versions.node}. ${remedy}`,
    )
  }
  return join(dirname(manifest), 'bin/wrangler.js')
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
  const [database, second] = all.filter(
    ({ binding, database_name }) => !given.d1 || [binding, database_name].includes(given.d1),
  )
  if (!database || second) {
    const remedy = all.length
      ? `Pass --d1 with one of: ${all.map(({ binding }) => binding).join(', ')}.`
      : 'Add [[d1_databases]] to it, or pass --url.'
    throw misuse(
      `${project.shown(configPath)} has ${second ? 'several D1 databases' : `no D1 database ${given.d1 ?? 'at all'}`}. ${remedy}`,
    )
  }
  const [name, place] = [
    database.database_name ?? database.binding,
    given.remote ? 'remote' : 'local',
  ]
  const args = ['d1', 'execute', name, `--${place}`, '--json', '--yes', `--config=${configPath}`]
  if (given.env) args.push(`--env=${given.env}`)
  if (given['persist-to']) args.push(`--persist-to=${resolve(project.root, given['persist-to'])}`)
  return {
    driver: wranglerDriver(program, args),
    label: `${place} D1 ${name}`,
    wranglerTable: database.migrations_table,
  }
}
