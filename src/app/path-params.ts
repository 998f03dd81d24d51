// `c.req.param` reads the parameters of the handler that is running. As each middleware regains
// control, Hono points it back at that middleware, whose path is usually `*`. So code that outlives
// the handler, such as background work or a stream, would find no parameters.

import type { Context } from 'hono'
import { matchedRoutes } from 'hono/route'
import { findTargetHandler, isMiddleware } from 'hono/utils/handler'

type ReadParam = (name?: string) => string | Record<string, string> | undefined

/** Keeps the current handler's path parameters readable for the rest of the request, and after. */
export function keepPathParams(c: Context): void {
  const kept = new Map<string, string>(Object.entries(c.req.param()))
  if (kept.size === 0) return
  const current = c.req.param.bind(c.req)
  const param: ReadParam = (name) =>
    name ? (current(name) ?? kept.get(name)) : { ...Object.fromEntries(kept), ...current() }
  Object.assign(c.req, { param })
}

/** Points `c.req.param` at the route's own handler again. Call it once all middleware has ended. */
export function restorePathParams(c: Context): void {
  const routes = matchedRoutes(c)
  const index = routes.findIndex((route) => !isMiddleware(findTargetHandler(route.handler)))
  c.req.routeIndex = index >= 0 ? index : routes.length - 1
}
