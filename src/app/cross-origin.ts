import type { Context, MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import { findTargetHandler, isMiddleware } from 'hono/utils/handler'
import { HttpError, SkepError } from '../base/errors.ts'
import { createMark, passThrough } from '../base/marks.ts'

const exemption = /* @__PURE__ */ createMark<true>('crossOrigin')

/**
 * Lets other sites' pages send requests to a route, such as a sign-in provider's POST back.
 *
 * @example
 * app.post('/saml/callback', allowCrossOrigin(), finishLogin)
 */
export function allowCrossOrigin(): MiddlewareHandler {
  return exemption.put(passThrough(), true)
}

/**
 * Several routes can match one path, and the first one answers. So an exemption counts only on
 * middleware before that route, or on that route itself.
 */
function isExempt(c: Context): boolean {
  let answeringPath: string | undefined
  for (const route of matchedRoutes(c)) {
    if (answeringPath !== undefined && route.path !== answeringPath) return false
    if (exemption.read(route)) return true
    const isFromUse = route.method === 'ALL' && isMiddleware(findTargetHandler(route.handler))
    if (!isFromUse) answeringPath = route.path
  }
  return false
}

function isSameOrigin(c: Context, origin: string | null): boolean {
  const site = c.req.raw.headers.get('sec-fetch-site')
  if (site) return site === 'same-origin' || site === 'none'
  // Every current browser sends one of the two headers. Other clients hold no visitor's cookies.
  if (origin === null) return true
  const own = new URL(c.req.url)
  // Behind a proxy that ends TLS we may see http for an https page. The reverse is never right.
  return origin === own.origin || origin === `https://${own.host}`
}

function checkedOrigin(origin: string): string {
  const url = URL.canParse(origin) ? new URL(origin) : undefined
  if (url?.host && !origin.includes('*') && `${url.protocol}//${url.host}` === origin) return origin
  const rule =
    'Write an exact scheme and host in lower case, such as https://app.example.com, with no path or last slash.'
  throw new SkepError('TRUSTED_ORIGIN_INVALID', `"${origin}" cannot be a trusted origin. ${rule}`)
}

function refusal(headers: Headers): HttpError {
  // Over plain HTTP browsers send no Sec-Fetch-Site, and no-referrer makes them hide the origin
  // too.
  const isHidden = headers.get('origin') === 'null' && !headers.has('sec-fetch-site')
  const message = isHidden
    ? 'This request hides its origin, so it was refused. If it came from a form on this site, use HTTPS or a Referrer-Policy other than no-referrer, the default of secureHeaders().'
    : 'This request came from another site, so it was refused.'
  return new HttpError(403, message, { code: 'CROSS_ORIGIN' })
}

/**
 * A check that throws 403 for a request that changes state, or opens a WebSocket, from another
 * site's page.
 */
export function crossOriginCheck(trustedOrigins: readonly string[]): (c: Context) => void {
  const trusted = new Set(trustedOrigins.map(checkedOrigin))
  return (c) => {
    const { method, headers } = c.req.raw
    const isSafeMethod = method === 'GET' || method === 'HEAD' || method === 'OPTIONS'
    if (isSafeMethod && !headers.get('upgrade')?.toLowerCase().includes('websocket')) return
    const origin = headers.get('origin')
    const isTrusted = origin !== null && trusted.has(origin)
    if (!isTrusted && !isSameOrigin(c, origin) && !isExempt(c)) throw refusal(headers)
  }
}

/**
 * Adds CORS headers to a refusal, which is sent before the app's own `cors()` has run. Use it only
 * for a request that has passed the cross-site check.
 */
export function allowOriginToRead(c: Context): void {
  const origin = c.req.header('origin')
  if (origin === undefined) return
  c.header('access-control-allow-origin', origin)
  c.header('access-control-allow-credentials', 'true')
  c.header('access-control-expose-headers', 'X-Request-Id', { append: true })
  c.header('vary', 'Origin', { append: true })
}

/** Hono names the function that `cors()` returns. A bundler may add a number to the name. */
const corsName = /^cors\d*$/

/**
 * Runs the `cors()` that a refused request would have reached, and nothing else. A site that may
 * read answers but is not trusted to post then sees why it was refused, not a network error.
 */
export async function applyLaterCors(c: Context): Promise<void> {
  for (const route of matchedRoutes(c).slice(c.req.routeIndex + 1)) {
    const handler = findTargetHandler(route.handler)
    if (isMiddleware(handler) && corsName.test(handler.name)) await handler(c, async () => {})
  }
}
