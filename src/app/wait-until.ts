import type { Context } from 'hono'
import { keepAlive } from '../base/background.ts'
import { logOf } from '../log/context.ts'
import { keepPathParams } from './path-params.ts'

/**
 * Lets work go on after the response is sent. A failure is logged with the request's id.
 *
 * @example
 * waitUntil(c, sendWelcomeMail(user))
 */
export function waitUntil(c: Context, work: Promise<unknown>): void {
  keepPathParams(c)
  const logged = work.catch((error) => logOf(c).error('Background work failed', { error }))
  keepAlive(c, logged)
}
