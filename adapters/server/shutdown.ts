import process from 'node:process'
import type { RunningTasks } from '../../src/app/task-host.ts'
import { withTimeout } from '../../src/base/timers.ts'
import type { Runtime } from './runtime.ts'

/** What a process has started, and must stop. */
export interface Running {
  /** Whether SIGTERM and SIGINT shut it down and end the process. The default is true. */
  readonly signals: boolean | undefined
  readonly tasks: RunningTasks | undefined
  /** Takes no more requests, and resolves when the open ones have ended. */
  drain?(): Promise<void>
  /** Is called if the time runs out. */
  abandon?(): void
}

const signals = ['SIGTERM', 'SIGINT'] as const

/** How long tasks get to stop and be handed back, once `shutdowntimeout` has run out. */
const handBackMs = 1000

/** Tells whether everything finished in time. */
async function shutDown(runtime: Runtime, running: Running): Promise<boolean> {
  const { log, settled, shutdownTimeoutMs } = runtime
  const { tasks } = running
  const finished = Promise.all([running.drain?.(), tasks?.drain()])
    .then(settled)
    .then(() => true)
  if (await withTimeout(finished, shutdownTimeoutMs, () => false)) return true
  log.warn('Some requests or background work did not finish within shutdowntimeout', {
    ms: shutdownTimeoutMs,
  })
  running.abandon?.()
  if (tasks) {
    tasks.interrupt()
    await withTimeout(tasks.drain(), handBackMs, () => {})
  }
  return false
}

/** Gives the function that shuts down, once however often it is called, and listens for signals. */
export function closer(runtime: Runtime, running: Running): () => Promise<void> {
  let closing: Promise<boolean> | undefined
  function close(): Promise<boolean> {
    for (const signal of signals) process.off(signal, onSignal)
    closing ??= shutDown(runtime, running)
    return closing
  }
  async function onSignal(): Promise<void> {
    runtime.log.info('Shutting down')
    const finishedInTime = await close()
    process.exit(finishedInTime ? 0 : 1)
  }

  if (running.signals ?? true) {
    for (const signal of signals) process.on(signal, onSignal)
  }
  return async () => {
    await close()
  }
}
