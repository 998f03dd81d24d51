import type { Context, MiddlewareHandler } from 'hono'
import { isBackgroundRequest, keepAlive } from '../../base/background.ts'
import { traceHooksOf } from '../../base/trace-hooks.ts'
import { configOf } from '../../config/context.ts'
import { logOf } from '../../log/context.ts'
import { refuse } from '../errors.ts'
import { Connection } from '../run/connection.ts'
import type { Driver } from '../run/driver.ts'
import type { DatabaseOptions } from '../run/session.ts'
import { catalogOf, type Schema } from '../schema/define.ts'
import { checkOptions, handleFor } from './connect.ts'
import type { CheckedScopes, Database, FilledByScopes } from './types/database.ts'

/**
 * Gives each request its own `c.var.db`. A client that is made on demand is opened by the request's
 * first query and closed after its response.
 *
 * @example
 * app.use(database(schema, d1(env.DB))).get('/posts', async (c) => c.json(await c.var.db.Post.all()))
 */
export function database<G, Client>(
  schema: Schema<G>,
  driver: Driver<Client>,
  options?: DatabaseOptions,
): MiddlewareHandler<{ Variables: { db: Database<Schema<G>, Client> } }>
export function database(
  schema: { models: object },
  driver: Driver,
  options: DatabaseOptions = {},
): MiddlewareHandler {
  checkOptions(driver, options)
  const { databases, rowLimit, timeout } = options
  const responding = [driver, ...Object.values(databases ?? {})].filter(({ respond }) => respond)
  return async (c, next) => {
    const config = configOf(c)
    const settings = {
      databases,
      rowLimit,
      timeout,
      timeZone: options.timeZone ?? config?.timeZone,
      log: options.log ?? logOf(c),
      logValues: options.logValues ?? config?.dev,
      warnOnScans: options.warnOnScans ?? config?.dev,
      '~trace': traceHooksOf(c),
    }
    const connection = new Connection(catalogOf(schema), driver, settings, true, c)
    c.set('db', handleFor(connection))
    try {
      await next()
      for (const each of responding) each.respond?.(c)
    } finally {
      const closed = connection.release()
      if (closed) keepAlive(c, closed)
    }
  }
}

/**
 * Makes `c.var.db` a scoped one for the routes after it. The function gives what `db.scoped` takes.
 * The middleware before it gets its own `db` back.
 *
 * @example
 * app.use('/desk/*', scopeDatabase(schema, (c) => ({ Ticket: { orgId: c.var.user.orgId } })))
 */
export function scopeDatabase<G, const Given extends CheckedScopes<G, Given>>(
  schema: Schema<G>,
  scopes: (c: Context) => Given | Promise<Given>,
): MiddlewareHandler<{ Variables: { db: Database<Schema<G>, unknown, FilledByScopes<G, Given>> } }>
export function scopeDatabase(
  schema: { models: object },
  scopes: (c: Context) => object | Promise<object>,
): MiddlewareHandler {
  return async (c, next) => {
    // A task or a job has no tenant, and a pattern such as `/:org/*` would take its path for one.
    if (isBackgroundRequest(c)) return next()
    const before: Database | undefined = c.get('db')
    if (before?.schema !== schema) {
      refuse(
        'scopeDatabase needs the database middleware of the same schema before it.',
        'OPTION_INVALID',
      )
    }
    c.set('db', before.scoped(await scopes(c)))
    try {
      await next()
    } finally {
      c.set('db', before)
    }
  }
}
