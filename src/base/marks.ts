import type { Hono, MiddlewareHandler } from 'hono'
import { findTargetHandler } from 'hono/utils/handler'

// A mark is a value attached to a Hono handler: a route's name, a cross-site exemption, a job, or
// something for the command line to inspect. It follows its route through `app.route` and
// `basePath`, so Hono's list of routes is the only registry.

/** One handler on one method and path, as Hono lists it. */
export type Route = Hono['routes'][number]

/** Any Hono app, whatever its variables and routes. */
export interface Routed {
  readonly routes: readonly Route[]
}

/** One kind of mark, with the type of its value. */
export interface Mark<Value> {
  put<Handler extends object>(handler: Handler, value: Value): Handler
  read(route: Route): Value | undefined
}

export function createMark<Value>(name: string): Mark<Value> {
  const key = Symbol.for(`skep.${name}`)
  return {
    put: (handler, value) => Object.assign(handler, { [key]: value }),
    read: (route) => Reflect.get(findTargetHandler(route.handler), key),
  }
}

/** A middleware that does nothing but carry a mark. */
export function passThrough(): MiddlewareHandler {
  return (_, next) => next()
}
