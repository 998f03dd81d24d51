// Which requests may be answered from the cache, and which responses may be given to others.

import type { Context } from 'hono'
import { preparedCookies } from '../app/cookies.ts'

/** The lower-case items of a header that is a list. */
export function itemsOf(header: string | null): string[] {
  const items = header?.split(',').map((item) => item.trim().toLowerCase()) ?? []
  return items.filter((item) => item !== '')
}

/** Why a `GET` or `HEAD` request may not use the cache, or undefined if it may. */
export function whyBypassed(c: Context, ignoreCookies: boolean): string | undefined {
  const { headers } = c.req.raw
  // A handler can read a cookie without saying so, and its page would then be someone's own.
  if (headers.has('cookie') && !ignoreCookies) {
    return 'The request has a cookie, and ignoreCookies is not set'
  }
  const header = ['authorization', 'range', 'upgrade'].find((name) => headers.has(name))
  return header && `The request has the ${header} header`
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

/** Why the response may not be given to others, or undefined if it may. */
export function whyNotShared(c: Context): string | undefined {
  const { status, headers } = c.res
  if (status !== 200) return `Its status is ${status}`
  if (isPersonal(c)) return 'It opened the session, sets a cookie, or is marked as not for sharing'
  if (hasNonce(c)) return 'Its Content-Security-Policy has a nonce'
  if (headers.get('content-type')?.startsWith('text/event-stream')) return 'It is an event stream'
  // Runtimes differ on whether a body with `Content-Encoding` has been encoded yet.
  if (headers.has('content-encoding')) return 'It has a Content-Encoding'
  return undefined
}
