import { createLogger } from 'skep/log'
import { vi } from 'vitest'

/** A logger, and the records that it is given. */
export function recordingLog() {
  const logs = []
  return { logs, log: createLogger({ sinks: [{ write: (record) => logs.push(record) }] }) }
}

/** Moves a clock that `vi.useFakeTimers({ toFake: ['Date'] })` has stopped. */
export function passSeconds(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000)
}

/** Work that a test ends when it chooses. `started` resolves when `run` has been called. */
export function heldWork() {
  const start = Promise.withResolvers()
  const end = Promise.withResolvers()
  function run() {
    start.resolve()
    return end.promise
  }
  return { run, started: start.promise, finish: end.resolve, fail: end.reject }
}
