import type { Hono, MiddlewareHandler } from 'hono'
import { findTargetHandler } from 'hono/utils/handler'

// Names, exemptions, jobs and what the command line inspects ride on handlers. So they follow a route through `app.route` and `basePath`,
// and Hono's route list is the only registry.

/** One handler on one method and path, as Hono lists it. */
export type Route = Hono['routes'][number]

/** Any Hono app, whatever its variables and routes. */
export interface Routed {
  readonly routes: readonly Route[]
}

/** A kind of note that can be pinned on a handler. */
export interface Mark<Note> {
  put<Handler extends object>(handler: Handler, note: Note): Handler
  read(route: Route): Note | undefined
}

export function createMark<Note>(name: string): Mark<Note> {
  const key = Symbol.for(`skep.${name}`)
  return {
    put: (handler, note) => Object.assign(handler, { [key]: note }),
    read: (route) => Reflect.get(findTargetHandler(route.handler), key),
  }
}

/** A middleware that does nothing but carry a mark. */
export function passThrough(): MiddlewareHandler {
  return (_, next) => next()
}
