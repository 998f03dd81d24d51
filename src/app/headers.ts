import type { Context } from 'hono'
import { replaceResponse } from '../base/response.ts'

/** Response headers by name. `false` leaves out one of the defaults. */
export type DefaultHeaders = Readonly<Record<string, string | false>>

const hsts = 'strict-transport-security'

const safeHeaders: DefaultHeaders = {
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'SAMEORIGIN',
  'referrer-policy': 'strict-origin-when-cross-origin',
  [hsts]: 'max-age=15552000',
}

/** A function that adds the default headers which a response has not set itself. */
export function headerDefaults(
  own: DefaultHeaders = {},
): (headers: Headers, pinHttps: boolean) => void {
  const merged = new Map(Object.entries(safeHeaders))
  for (const [name, value] of Object.entries(own)) merged.set(name.toLowerCase(), value)
  const wanted = [...merged].filter((pair): pair is [string, string] => pair[1] !== false)
  return (headers, pinHttps) => {
    for (const [name, value] of wanted) {
      if ((pinHttps || name !== hsts) && !headers.has(name)) headers.set(name, value)
    }
  }
}

/** Cookies set through the context that the response lacks. Hono drops them when a handler makes its own Response. */
export function droppedCookies(c: Context): string[] {
  const response = c.res
  // With no response in place, Hono makes one from the headers that were prepared.
  c.res = undefined
  const prepared = c.res.headers.getSetCookie()
  replaceResponse(c, response)
  if (prepared.length === 0) return prepared
  const nameOf = (cookie: string): string => cookie.slice(0, cookie.indexOf('='))
  const sent = response.headers.getSetCookie().map(nameOf)
  return prepared.filter((cookie) => !sent.includes(nameOf(cookie)))
}
