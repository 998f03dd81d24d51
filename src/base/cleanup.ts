import type { Context } from 'hono'

type Cleanup = () => Promise<void>

/**
 * Leaves work for the end of the request, such as removing a temporary file. It must handle its own
 * failure.
 */
export function addCleanup(c: Context, cleanup: Cleanup): void {
  c.set('cleanups', [...(c.get('cleanups') ?? []), cleanup])
}

/**
 * Runs each cleanup once. A middleware that offers temporary storage calls this after
 * `await next()`, whether or not the request failed.
 */
export function runCleanups(c: Context): Promise<unknown> | undefined {
  const cleanups: Cleanup[] | undefined = c.get('cleanups')
  return cleanups && Promise.all(cleanups.splice(0).map((cleanup) => cleanup()))
}
