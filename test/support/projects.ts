import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { onTestFinished, vi } from 'vitest'
import { freePort } from './ports.ts'

/**
 * Runs an npm script that serves on PORT until the test ends, and gives its URL and npm's process
 * once it answers.
 */
export async function npmStart(cwd, { script = 'start', env = process.env } = {}) {
  const port = await freePort()
  // In a process group of its own, since npm does not pass a signal on to all that it starts.
  const child = spawn('npm', ['run', script], {
    cwd,
    env: { ...env, PORT: `${port}` },
    detached: true,
  })
  const closed = once(child, 'close')
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text))
  onTestFinished(async () => {
    if (!child.stdout.closed) process.kill(-child.pid, 'SIGKILL')
    await closed
  })
  const url = `http://127.0.0.1:${port}`
  const answers = () => fetch(url).then(Boolean, () => false)
  await vi.waitUntil(async () => child.exitCode !== null || (await answers()), {
    timeout: 100_000,
    interval: 200,
  })
  if (child.exitCode !== null) throw new Error(`npm run ${script} ended:\n${output}`)
  return { url, child, closed }
}
