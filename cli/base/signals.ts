import type { ChildProcess } from 'node:child_process'
import process from 'node:process'

/**
 * Makes a child stop when this process is told to, or when the npm script that runs this process
 * is.
 */
export function passSignals(child: ChildProcess): void {
  process.on('SIGTERM', () => child.kill('SIGTERM'))
  process.on('SIGINT', () => {
    // A terminal sends Ctrl-C to the child too. Passed on, it would count as a second one, which
    // forces an exit.
    if (!process.stdin.isTTY) child.kill('SIGINT')
  })
  if (!process.env.npm_lifecycle_event) return
  // npm signals only the shell that runs its script, and dash exits without passing that on.
  // This process can tell only by getting another parent.
  const parent = process.ppid
  const watch = setInterval(() => {
    if (process.ppid === parent) return
    clearInterval(watch)
    child.kill('SIGTERM')
  }, 250).unref()
}
