import type { Context } from 'hono'

/** Keeps the platform alive until `work` settles. The caller handles its rejection. */
export function keepAlive(c: Context, work: Promise<unknown>): void {
  try {
    c.executionCtx.waitUntil(work)
  } catch {
    // Hono throws where there is no execution context. There the process outlives the request
    // anyway.
  }
}
