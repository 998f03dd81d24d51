import { type ChildProcess, type StdioOptions, spawn } from 'node:child_process'
import { once } from 'node:events'
import { passSignals } from '../cli/base/signals.ts'

/** Keeps the tools from calling home. */
export const offline = {
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  DENO_NO_UPDATE_CHECK: '1',
}

type Variables = Readonly<Record<string, unknown>>

function start(command: string, args: string[], env: Variables, stdio: StdioOptions): ChildProcess {
  const child = spawn(command, args, {
    stdio,
    env: Object.assign({}, process.env, offline, env),
    shell: process.platform === 'win32',
  })
  passSignals(child)
  return child
}

/**
 * Runs a program in the foreground, passing signals on. If it fails, this process ends with its
 * code.
 */
export async function run(command: string, args: string[], env: Variables = {}): Promise<void> {
  const [code] = await once(start(command, args, env, 'inherit'), 'exit')
  if (code !== 0) process.exit(code ?? 1)
}

/** Runs a program in the foreground, and gives its exit code and a copy of its error output. */
export async function attempt(
  command: string,
  args: string[],
): Promise<{ code: number; errors: string }> {
  const child = start(command, args, {}, ['inherit', 'inherit', 'pipe'])
  let errors = ''
  child.stderr?.on('data', (chunk) => {
    errors += chunk
    process.stderr.write(chunk)
  })
  const [code] = await once(child, 'close')
  return { code: code ?? 1, errors }
}
