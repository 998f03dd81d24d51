import type { ChildProcess } from 'node:child_process'
import process from 'node:process'

/** Makes a child stop when this process is told to, or when the npm script that runs this process is. */
export function passSignals(child: ChildProcess): void {
  // Ctrl-C reaches the child from the terminal, so passing it on would make it a second, impatient one.
  process
    .on('SIGINT', () => process.stdin.isTTY || child.kill('SIGINT'))
    .on('SIGTERM', () => child.kill('SIGTERM'))
  if (!process.env.npm_lifecycle_event) return
  // npm signals only its shell, and dash dies without passing that on. What shows is that the parent changes.
  const parent = process.ppid
  const watch = setInterval(() => {
    if (process.ppid === parent) return
    clearInterval(watch)
    child.kill('SIGTERM')
  }, 250).unref()
}
