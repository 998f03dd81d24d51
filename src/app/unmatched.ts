import type { Context, Hono } from 'hono'
import { HttpError } from '../base/errors.ts'

/** The `Allow` header for a resource that has handlers for these methods. */
export function allowHeader(methods: readonly string[]): string {
  return [...new Set([...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'])]
    .sort()
    .join(', ')
}

export function methodNotAllowed(method: string, allow: string): HttpError {
  return new HttpError(405, `${method} is not allowed here. Use one of ${allow}.`, {
    headers: { allow },
  })
}

/** 405 if the path has routes only for other methods, and otherwise 404. */
export function unmatchedError(app: Pick<Hono, 'routes' | 'router'>, c: Context): HttpError {
  const { method, path } = c.req
  const served = [...new Set(app.routes.map((route) => route.method))].filter(
    (other) =>
      other !== 'ALL' &&
      app.router.match(other, path)[0].some(([[, route]]) => route.method === other),
  )
  if (served.length === 0 || served.includes(method === 'HEAD' ? 'GET' : method)) {
    return new HttpError(404, 'There is nothing at this address.')
  }
  return methodNotAllowed(method, allowHeader(served))
}
