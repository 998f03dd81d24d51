// Takes wrangler.toml to a working site: `npm run deploy`, or `npm run deploy -- --dry-run` to change nothing.
// Each step looks before it acts, so it is safe to run again, after a failure too.
import { spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { unstable_readConfig } from 'wrangler'
import { offline, run } from './run.ts'

const { 'dry-run': dryRun } = parseArgs({ options: { 'dry-run': { type: 'boolean' } } }).values
const database = unstable_readConfig({}).d1_databases[0]?.database_name ?? 'DB'

/** The names that a Wrangler listing gives. Only a Worker that is not deployed yet may fail to list. */
function listNames(...args: string[]): string[] {
  if (dryRun) return []
  const env = { ...process.env, ...offline }
  const { status, stdout, stderr } = spawnSync('wrangler', args, {
    encoding: 'utf8',
    env,
    shell: process.platform === 'win32',
  })
  if (status === 0) {
    return JSON.parse(stdout.slice(stdout.search(/^\[/m))).map(
      (item: { name: string }) => item.name,
    )
  }
  if (/Worker ".*" not found/.test(stderr)) return []
  console.error(
    `${stderr}\n"wrangler ${args.join(' ')}" failed. If you are not logged in, run: npx wrangler login`,
  )
  process.exit(1)
}

async function step(title: string, command: string, ...args: string[]): Promise<void> {
  console.log(`\n${title}${dryRun ? ' (not run)' : ''}: ${command} ${args.join(' ')}`)
  if (!dryRun) await run(command, args)
}

/** The arguments that upload a new session secret, unless there is one: replacing it would end cookie sessions. */
function secretArguments(): string[] {
  if (listNames('secret', 'list').includes('SESSION_SECRET')) return []
  const folder = mkdtempSync(join(tmpdir(), 'skep-deploy-'))
  process.once('exit', () => rmSync(folder, { recursive: true }))
  writeFileSync(
    join(folder, 'secrets.json'),
    JSON.stringify({ SESSION_SECRET: randomBytes(32).toString('hex') }),
  )
  return ['--secrets-file', join(folder, 'secrets.json')]
}

// The tables must be there before the code that uses them. Wrangler makes the KV namespace and the bucket as it deploys.
if (!listNames('d1', 'list', '--json').includes(database)) {
  await step('Making the database', 'wrangler', 'd1', 'create', database, '--update-config=false')
}
await step(
  'Making its tables',
  'node',
  'dist/cli/skep.js',
  'migrate',
  '--app',
  'examples/blog',
  '--remote',
)
console.log(dryRun ? '\nBuilding the Worker without uploading it' : '\nDeploying')
await run('wrangler', ['deploy', ...secretArguments(), ...(dryRun ? ['--dry-run'] : [])])
