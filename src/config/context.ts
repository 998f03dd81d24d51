import type { Context } from 'hono'
import type { Config } from './config.ts'

/** The config of a skep app, or undefined in a plain Hono app. */
export function configOf(c: Context): Config | undefined {
  return c.get('config')
}
