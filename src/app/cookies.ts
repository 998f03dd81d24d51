// Two ways in which Hono loses a `Set-Cookie`, and how the app gets it back.

import type { Context } from 'hono'
import { replaceResponse } from '../base/response.ts'
import { watchResponse } from '../base/watch-response.ts'

const nameOf = (cookie: string): string => cookie.slice(0, cookie.indexOf('='))

/** The cookies from `setCookie`. Hono leaves them out when a handler makes its own `Response`. */
export function preparedCookies(c: Context, response: Response): string[] {
  // With no response in place, Hono makes one from the headers that were prepared.
  c.res = undefined
  // That response is never sent. This keeps `watchResponse` listeners from running on it.
  c.finalized = false
  const cookies = c.res.headers.getSetCookie()
  replaceResponse(c, response)
  return cookies
}

/**
 * `hono/etag` turns a response into a 304 without its cookies. The function that this returns gives
 * the cookies that the response had before that.
 */
export function rememberCookiesFor304(c: Context): () => string[] {
  let cookies: string[] = []
  watchResponse(c, () => {
    if (c.res.status !== 304) cookies = c.res.headers.getSetCookie()
  })
  return () => cookies
}

/** Adds those of `cookies` whose names the response does not set yet. */
export function addMissingCookies(headers: Headers, cookies: readonly string[]): void {
  if (cookies.length === 0) return
  const present = headers.getSetCookie().map(nameOf)
  for (const cookie of cookies) {
    if (!present.includes(nameOf(cookie))) headers.append('set-cookie', cookie)
  }
}
