import type { ExecutionContext } from 'hono'
import type { Routed } from '../../src/base/marks.ts'
import { type Upkeep, upkeepMark } from '../../src/base/upkeep.ts'

/** A timer cannot wait for much more than 24 days, and running upkeep early does no harm. */
const longestIntervalMs = 24 * 86_400_000

function repeat(upkeep: Upkeep, context: ExecutionContext): ReturnType<typeof setInterval> {
  let running = false
  async function runAlone(): Promise<void> {
    if (running) return
    running = true
    try {
      await upkeep.run()
    } finally {
      running = false
    }
  }
  const interval = Math.min(upkeep.everyMs, longestIntervalMs)
  return setInterval(() => context.waitUntil(runAlone()), interval)
}

/** Runs the housekeeping that the app's middleware asks for. Gives a function that stops it. */
export function startUpkeepTimers(app: Routed, context: ExecutionContext): () => void {
  const upkeeps = new Set(app.routes.flatMap((route) => upkeepMark.read(route) ?? []))
  const timers = Array.from(upkeeps, (upkeep) => repeat(upkeep, context))
  return () => {
    for (const timer of timers) clearInterval(timer)
  }
}
