import type { MiddlewareHandler } from 'hono'
import type { Host } from '../base/host.ts'
import type { Config } from '../config/config.ts'
import { bodyLimit } from './body-limit.ts'
import { allowOriginToRead, applyLaterCors, crossOriginCheck } from './cross-origin.ts'

/**
 * The middleware that stands before the app's own. It refuses cross-site and oversized requests,
 * and answers those for static files.
 */
export function guard(
  host: Host,
  config: Config,
  trustedOrigins: readonly string[],
): MiddlewareHandler {
  const checkOrigin = crossOriginCheck(trustedOrigins)
  const limitBody = bodyLimit(config)

  return async (c, next) => {
    try {
      checkOrigin(c)
    } catch (refusal) {
      await applyLaterCors(c)
      throw refusal
    }
    try {
      limitBody(c)
    } catch (refusal) {
      allowOriginToRead(c)
      throw refusal
    }
    const file = host.staticFile?.(c)
    if (file) return file
    try {
      await next()
    } catch (thrown) {
      // Hono 4 passes only an Error to the error handler.
      throw thrown instanceof Error ? thrown : new Error(String(thrown))
    }
    if (!c.finalized) throw new Error('A handler gave no response. Return one, or await next().')
  }
}
