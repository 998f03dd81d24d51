// Takes wrangler.toml to a working site: `npm run deploy`, or `npm run deploy -- --dry-run` to
// change nothing. Each step looks before it acts, so it is safe to run again, after a failure too.
import { spawnSync } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { experimental_readRawConfig } from 'wrangler'
import { attempt, offline, run } from './run.ts'

const { 'dry-run': dryRun } = parseArgs({ options: { 'dry-run': { type: 'boolean' } } }).values
const { rawConfig: config } = experimental_readRawConfig({})

/**
 * Whether a Wrangler listing has a name. Only a Worker that is not deployed yet may fail to list.
 */
function isListed(name: string, ...args: string[]): boolean {
  if (dryRun) return false
  const { status, stdout, stderr } = spawnSync('wrangler', args, {
    encoding: 'utf8',
    env: { ...process.env, ...offline },
    shell: process.platform === 'win32',
  })
  if (status === 0) {
    // A notice may come before the JSON.
    const items: { name: string }[] = JSON.parse(stdout.slice(stdout.search(/^\[/m)))
    return items.some((item) => item.name === name)
  }
  if (/Worker ".*" not found/.test(stderr)) return false
  console.error(stderr)
  console.error(
    `"wrangler ${args.join(' ')}" failed. If you are not logged in, run: npx wrangler login`,
  )
  process.exit(1)
}

async function step(title: string, command: string, args: string[]): Promise<void> {
  console.log(`\n${title}${dryRun ? ' (not run)' : ''}: ${command} ${args.join(' ')}`)
  if (!dryRun) await run(command, args)
}

const removeAtExit = (path: string) => process.once('exit', () => rmSync(path, { recursive: true }))

/**
 * Arguments that upload a new session secret, unless there is one: replacing it would end cookie
 * sessions.
 */
function secretArguments(): string[] {
  if (isListed('SESSION_SECRET', 'secret', 'list')) return []
  const folder = mkdtempSync(join(tmpdir(), 'skep-deploy-'))
  removeAtExit(folder)
  const file = join(folder, 'secrets.json')
  writeFileSync(file, JSON.stringify({ SESSION_SECRET: randomBytes(32).toString('hex') }))
  return ['--secrets-file', file]
}

/**
 * The KV namespace that Wrangler failed to make because it is there already, if that is what it
 * said.
 */
function existingNamespace(errors: string): { binding: string; id: string } | undefined {
  const binding = /provision KV Namespace binding "(\w+)"/i.exec(errors)?.[1]
  const id = /Existing resource ID: `(\w+)`/.exec(errors)?.[1]
  return binding && id ? { binding, id } : undefined
}

/**
 * Wrangler makes the KV namespace before it uploads the Worker. If the upload fails, its next run
 * will neither use that namespace nor make a second, but it does tell the id. This then deploys
 * with it.
 */
async function deploy(args: string[]): Promise<void> {
  const { code, errors } = await attempt('wrangler', ['deploy', ...args])
  if (code === 0) return
  const existing = existingNamespace(errors)
  if (!existing) process.exit(code)
  console.log(`\nDeploying with the KV namespace that an earlier run made for ${existing.binding}`)
  const namespaces = config.kv_namespaces?.map((namespace: { binding: string }) =>
    namespace.binding === existing.binding ? { ...namespace, ...existing } : namespace,
  )
  // Beside wrangler.toml, since the paths in it start there.
  const file = 'wrangler.deploy.json'
  writeFileSync(file, JSON.stringify({ ...config, kv_namespaces: namespaces }))
  removeAtExit(file)
  await run('wrangler', ['deploy', '--config', file, ...args])
}

// The tables must be there before the code that uses them. Wrangler makes the rest as it deploys.
const database = config.d1_databases?.[0]?.database_name ?? 'DB'
if (!isListed(database, 'd1', 'list', '--json')) {
  await step('Making the database', 'wrangler', ['d1', 'create', database, '--update-config=false'])
}
await step('Making its tables', 'node', [
  'dist/cli/skep.js',
  'migrate',
  '--app',
  'examples/blog',
  '--remote',
])
console.log(dryRun ? '\nBuilding the Worker without uploading it' : '\nDeploying')
await deploy([...secretArguments(), ...(dryRun ? ['--dry-run'] : [])])
// It comes last, since the code from before may have written posts without indexing them.
await step('Indexing its posts', 'node', [
  'dist/cli/skep.js',
  'buildsearch',
  '--app',
  'examples/blog',
  '--remote',
])
