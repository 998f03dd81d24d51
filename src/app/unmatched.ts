import type { Context, Hono } from 'hono'
import { HttpError } from '../base/errors.ts'

/** The `Allow` header for a resource that has handlers for these methods. */
export function allowHeader(methods: readonly string[]): string {
  const allowed = new Set([...methods, 'OPTIONS'])
  if (allowed.has('GET')) allowed.add('HEAD')
  return [...allowed].sort().join(', ')
}

export function methodNotAllowed(method: string, allow: string): HttpError {
  return new HttpError(405, `${method} is not allowed here. Use one of ${allow}.`, {
    headers: { allow },
  })
}

type App = Pick<Hono, 'routes' | 'router'>

/**
 * The methods that have a route of their own at this path. Middleware for all methods does not
 * count.
 */
function methodsAt(app: App, path: string): string[] {
  const methods = new Set(app.routes.map((route) => route.method))
  methods.delete('ALL')
  return [...methods].filter((method) => {
    const [matches] = app.router.match(method, path)
    return matches.some(([[, route]]) => route.method === method)
  })
}

/** 405 if the path has routes only for other methods, and otherwise 404. */
export function unmatchedError(app: App, c: Context): HttpError {
  const { method, path } = c.req
  const methods = methodsAt(app, path)
  // A route for this method may have answered with `c.notFound()`.
  const hasOwnRoute = methods.includes(method === 'HEAD' ? 'GET' : method)
  if (methods.length === 0 || hasOwnRoute) {
    return new HttpError(404, 'There is nothing at this address.')
  }
  return methodNotAllowed(method, allowHeader(methods))
}
