// Serves an example: `node scripts/start.ts workerd|node|deno` for the blog in dev mode, or `… conduit`.
import { randomBytes } from 'node:crypto'
import { appendFileSync, mkdirSync } from 'node:fs'
import { node } from 'skep/node'
import { d1 } from 'skep/orm/d1'
import { prepare } from '../examples/blog/prepare.ts'
import { offline, run } from './run.ts'

/** The variables for local runs. Secrets are made once and kept in .dev.vars, which is never deployed. */
function devVariables(): Record<string, string> {
  const wanted = {
    APP_RUNMODE: 'dev',
    SESSION_SECRET: randomBytes(32).toString('hex'),
    DEV_PASSWORD: randomBytes(6).toString('hex'),
  }
  const missing = Object.entries(wanted).filter(([name]) => !node({ env: {} }).env[name])
  if (missing.length > 0)
    appendFileSync('.dev.vars', missing.map(([name, value]) => `\n${name}=${value}`).join(''), { mode: 0o600 })
  return Object.fromEntries(Object.entries(node().env).map(([name, value]) => [name, String(value)]))
}

async function startWorkerd(env: Record<string, string>): Promise<void> {
  Object.assign(process.env, offline)
  const { getPlatformProxy } = await import('wrangler')
  const local = await getPlatformProxy<{ DB: Parameters<typeof d1>[0] }>({ remoteBindings: false })
  await prepare(node({ root: 'examples/blog', env }), d1(local.env.DB)).finally(local.dispose)
  const address = ['--ip', '127.0.0.1', '--port', env.PORT || '8787', '--inspector-port', '0']
  await run('wrangler', ['dev', '--local', ...address, '--show-interactive-dev-session=false'])
}

const env = devVariables()
const runtime = process.argv[2]
mkdirSync('.data', { recursive: true })
if (runtime === 'node') await run('node', ['examples/blog/node.ts'], env)
else if (runtime === 'deno') await run('deno', ['run', '--allow-all', 'examples/blog/deno.ts'], env)
else if (runtime === 'conduit') await run('node', ['dist/cli/skep.js', 'dev', '--app', 'examples/conduit'])
else await startWorkerd(env)
