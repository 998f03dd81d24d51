// The span of a request. It is named for the route, since a path may hold a token or an address.

import type { Context } from 'hono'
import { matchedRoutes } from 'hono/route'
import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import type { Route } from '../base/marks.ts'
import { errorType, failure, succeeded } from './spans.ts'
import type { SpanEnd, SpanStart } from './tracer.ts'

const knownMethods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', 'QUERY']

/** Hono lists middleware among the routes. A handler that takes `next` may be either. */
function isEndpoint({ method, path, handler }: Route): boolean {
  const isExact = method !== 'ALL' && !path.endsWith('*')
  return isExact || !isMiddleware(findTargetHandler(handler))
}

export function requestSpan(c: Context): SpanStart {
  // A client can make up any method, and each would be a new name.
  const method = knownMethods.includes(c.req.method) ? c.req.method : undefined
  const route = matchedRoutes(c).find(isEndpoint)?.path
  return {
    name: [method ?? 'HTTP', route].filter(Boolean).join(' '),
    kind: 'server',
    attributes: { 'http.request.method': method ?? '_OTHER', 'http.route': route },
    headers: c.req.raw.headers,
  }
}

export function requestOutcome(c: Context): SpanEnd {
  // Hono answers 500 to a request that has no response by now.
  const status = c.finalized ? c.res.status : 500
  const attributes = { 'http.response.status_code': status, 'skep.request.id': c.get('requestId') }
  if (status < 500) return { ...succeeded, attributes }
  return failure(c.error ? errorType(c.error) : String(status), attributes)
}
