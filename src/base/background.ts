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

/**
 * Whether skep sent this request itself, to run a task or a job behind the app's middleware. No
 * client can send one, since these are properties of the request and not headers.
 */
export function isBackgroundRequest(c: Context): boolean {
  return 'task' in c.req.raw || 'job' in c.req.raw
}
