// Starts an app as a real server on each runtime. These use the built package, so run
// `npm run build` first.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { promisify } from 'node:util'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { vi } from 'vitest'
import { unstable_getMiniflareWorkerOptions } from 'wrangler'

const commands = {
  node: [process.execPath],
  deno: ['node_modules/.bin/deno', 'run', '--allow-all'],
}

function watch() {
  const lines = []
  const printed = (text) =>
    vi.waitFor(
      () =>
        lines.join('').includes(text) ||
        Promise.reject(new Error(`No "${text}" in:\n${lines.join('')}`)),
      30_000,
    )
  return { add: (text) => lines.push(String(text)), output: () => lines.join(''), printed }
}

/** Runs an entry file on Node or Deno, without waiting for it to listen. */
export function launch(runtime, entry, env = {}) {
  const [command, ...args] = commands[runtime]
  const child = spawn(command, [...args, entry], { env: { ...process.env, PORT: '0', ...env } })
  const { add, output, printed } = watch()
  child.stdout.on('data', add)
  child.stderr.on('data', add)
  const exited = once(child, 'close').then(([code]) => code)
  const stop = (signal = 'SIGKILL') => {
    child.kill(signal)
    return exited
  }
  return { output, printed, exited, stop }
}

export async function startServer(runtime, entry, env) {
  const server = launch(runtime, entry, env)
  await server
    .printed('"Listening"')
    .catch((error) => server.stop().then(() => Promise.reject(error)))
  return { ...server, url: /"url":"(.*?)"/.exec(server.output())[1] }
}

/** What `wrangler deploy` would upload, as Miniflare's list of modules. */
export async function bundleWorker(config) {
  const folder = mkdtempSync(join(tmpdir(), 'skep-worker-'))
  await promisify(execFile)('node_modules/.bin/wrangler', [
    'deploy',
    '--dry-run',
    '--config',
    config,
    '--outdir',
    folder,
  ])
  const { main, workerOptions } = unstable_getMiniflareWorkerOptions(config)
  const entry = basename(main).replace(/\.ts$/, '.js')
  const data = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((file) => file.isFile() && file.parentPath !== folder)
    .map((file) => ({ type: 'Data', path: join(file.parentPath, file.name) }))
  const modules = [{ type: 'ESModule', path: join(folder, entry) }, ...data]
  return {
    options: { ...workerOptions, modulesRoot: folder, modules },
    remove: () => rmSync(folder, { recursive: true }),
  }
}

/** Serves a bundle on workerd, with empty storage. */
export async function startWorker(bundle, env = {}) {
  const { add, output, printed } = watch()
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({
      ...bundle.options,
      bindings: { ...bundle.options.bindings, ...env },
      cf: false,
      unsafeTriggerHandlers: true,
      handleStructuredLogs: ({ message }) => add(`${message}\n`),
    }),
  )
  return {
    url: (await miniflare.ready).origin,
    output,
    printed,
    miniflare,
    stop: () => miniflare.dispose(),
  }
}
