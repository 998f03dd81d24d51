import type { Context, Env, MiddlewareHandler } from 'hono'
import { keepAlive } from '../../base/background.ts'
import { configOf } from '../../config/context.ts'
import { logOf } from '../../log/context.ts'
import { refuse } from '../errors.ts'
import { Connection } from '../run/connection.ts'
import type { Driver } from '../run/driver.ts'
import type { DatabaseOptions } from '../run/session.ts'
import { catalogOf, type Schema } from '../schema/define.ts'
import { checkOptions, handleFor, sessionOf } from './connect.ts'
import type { Database } from './types/database.ts'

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
 * Makes `c.var.db` a scoped one for the routes after it. The middleware before it gets its own back.
 *
 * @example
 * app.use('/desk/*', scopeDatabase((c) => c.var.db.scoped({ Ticket: { orgId: c.var.user.orgId } })))
 */
export function scopeDatabase<E extends Env, Scoped extends { readonly driver: Driver }>(
  scope: (c: Context<E>) => Scoped | Promise<Scoped>,
): MiddlewareHandler<E & { Variables: { db: Scoped } }>
export function scopeDatabase(scope: (c: Context) => unknown): MiddlewareHandler {
  return async (c, next) => {
    const before = c.get('db')
    if (!before) refuse('scopeDatabase needs the database middleware before it.', 'OPTION_INVALID')
    const scoped = await scope(c)
    if (!sessionOf(Object(scoped))) {
      refuse('The function of scopeDatabase must return a db.', 'OPTION_INVALID')
    }
    c.set('db', scoped)
    try {
      await next()
    } finally {
      c.set('db', before)
    }
  }
}
