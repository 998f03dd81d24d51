// Which requests may be answered from the cache, and which responses may be given to others.

import type { Context } from 'hono'
import { preparedCookies } from '../app/cookies.ts'

/** The lower-case items of a header that is a list. */
export function itemsOf(header: string | null): string[] {
  const items = header?.split(',').map((item) => item.trim().toLowerCase()) ?? []
  return items.filter((item) => item !== '')
}

export function isSharedRequest(c: Context, ignoreCookies: boolean): boolean {
  const { method, headers } = c.req.raw
  if (method !== 'GET' && method !== 'HEAD') return false
  // A handler can read a cookie without saying so, and its page would then be someone's own.
  if (headers.has('cookie') && !ignoreCookies) return false
  return !['authorization', 'range', 'upgrade'].some((name) => headers.has(name))
}

/** Opening the session is seen here too, since that makes a response `private`. */
function isPersonal(c: Context): boolean {
  const response = c.res
  const { headers } = response
  const directives = itemsOf(headers.get('cache-control'))
  if (directives.some((item) => /^(?:private|no-store|no-cache)\b/.test(item))) return true
  const varied = itemsOf(headers.get('vary'))
  if (varied.includes('*') || varied.includes('cookie')) return true
  return headers.has('set-cookie') || preparedCookies(c, response).length > 0
}

/** A nonce is for one response. `hono/secure-headers` writes its own only after this middleware. */
function hasNonce(c: Context): boolean {
  const policy = c.res.headers.get('content-security-policy')
  return c.get('secureHeadersNonce') !== undefined || Boolean(policy?.includes("'nonce-"))
}

export function isSharedResponse(c: Context): boolean {
  const { status, headers } = c.res
  if (status !== 200 || isPersonal(c) || hasNonce(c)) return false
  const isEventStream = headers.get('content-type')?.startsWith('text/event-stream')
  // Runtimes differ on whether a body with `Content-Encoding` has been encoded yet.
  return !isEventStream && !headers.has('content-encoding')
}
