import type { Context } from 'hono'
import { keepAlive } from '../base/background.ts'
import { logOf } from '../log/context.ts'

/** Lets work outlive the response, and logs its failure as a warning. */
export function inBackground(
  c: Context,
  work: Promise<unknown> | undefined,
  failure: string,
): void {
  if (!work) return
  const logged = work.catch((error) => logOf(c).warn(failure, { error }))
  keepAlive(c, logged)
}
