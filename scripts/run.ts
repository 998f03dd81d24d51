import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { passSignals } from '../cli/signals.ts'

/** Keeps the tools from calling home. */
export const offline = {
  CLOUDFLARE_CF_FETCH_ENABLED: 'false',
  WRANGLER_SEND_METRICS: 'false',
  WRANGLER_SEND_ERROR_REPORTS: 'false',
  WRANGLER_HIDE_BANNER: 'true',
  DENO_NO_UPDATE_CHECK: '1',
}

/** Runs a program in the foreground, passing signals on. If it fails, this process ends with its code. */
export async function run(
  command: string,
  args: string[],
  env: Readonly<Record<string, unknown>> = {},
): Promise<void> {
  const child = spawn(command, args, {
    stdio: 'inherit',
    env: Object.assign({}, process.env, offline, env),
    shell: process.platform === 'win32',
  })
  passSignals(child)
  const [code] = await once(child, 'exit')
  if (code !== 0) process.exit(code ?? 1)
}
