import type { Context } from 'hono'
import { createLogger, type Logger } from './logger.ts'

/** The request's logger, or one on the console in a plain Hono app. */
export function logOf(c: Context): Logger {
  return c.get('log') ?? createLogger()
}
