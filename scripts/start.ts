// Serves an example: `node scripts/start.ts workerd|node|deno` for the blog in dev mode, or
// `… conduit`.
import { randomBytes } from 'node:crypto'
import { appendFileSync, mkdirSync } from 'node:fs'
import { node } from 'skep/node'
import { d1 } from 'skep/orm/d1'
import { prepare } from '../examples/blog/prepare.ts'
import { offline, run } from './run.ts'

// The mode is not kept in .dev.vars, or every app that is run from this folder would be in dev
// mode.
const mode = { APP_RUNMODE: process.env.APP_RUNMODE ?? 'dev' }

/** Makes the blog's secrets once, in .dev.vars, which is never deployed. */
function makeSecrets(): void {
  const saved = node({ env: {} }).env
  for (const [name, bytes] of Object.entries({ SESSION_SECRET: 32, DEV_PASSWORD: 6 })) {
    if (!saved[name]) {
      appendFileSync('.dev.vars', `\n${name}=${randomBytes(bytes).toString('hex')}\n`, {
        mode: 0o600,
      })
    }
  }
}

async function startWorkerd(): Promise<void> {
  Object.assign(process.env, offline, mode)
  const { getPlatformProxy } = await import('wrangler')
  const local = await getPlatformProxy<{ DB: Parameters<typeof d1>[0] }>({ remoteBindings: false })
  await prepare(node({ root: 'examples/blog' }), d1(local.env.DB)).finally(local.dispose)
  const address = [
    '--ip',
    '127.0.0.1',
    '--port',
    process.env.PORT || '8787',
    '--inspector-port',
    '0',
  ]
  const variables = ['--var', `APP_RUNMODE:${mode.APP_RUNMODE}`]
  await run('wrangler', [
    'dev',
    '--local',
    ...address,
    ...variables,
    '--show-interactive-dev-session=false',
  ])
}

const starts: Record<string, () => Promise<void>> = {
  workerd: startWorkerd,
  node: () => run('node', ['examples/blog/node.ts'], mode),
  deno: () => run('deno', ['run', '--allow-all', 'examples/blog/deno.ts'], mode),
  conduit: () => run('node', ['dist/cli/skep.js', 'dev', '--app', 'examples/conduit']),
}

makeSecrets()
mkdirSync('.data', { recursive: true })
const name = process.argv[2] ?? 'workerd'
const start = starts[name]
if (!start) {
  throw new Error(`There is nothing to start as "${name}". Use ${Object.keys(starts).join(', ')}.`)
}
await start()
