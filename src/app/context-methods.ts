// On Node and Deno, `Headers` throws for letters beyond Latin-1. So one request's `c.header`,
// `c.json` and `c.redirect` are wrapped, to encode a `Location` before it gets there. Each wrapped
// method adds about 0.1 µs to every request, which is why `c.text`, `c.html` and `c.body` are not.

import type { Context } from 'hono'
import { encodeLocation } from '../base/location.ts'

type Redirect = (location: string | URL, status?: unknown) => Response
type HeaderValues = Record<string, unknown>
type Json = (value: unknown, statusOrInit?: unknown, headers?: unknown) => Response

/** What `c.header` has been used for in this request. */
export interface HeaderUse {
  setCookie: boolean
}

/** A value that `Headers` accepts stays as it is. `encodeLocationHeader` sees to it later. */
function acceptableValue<Value>(name: string, value: Value): Value | string {
  const isWideText = typeof value === 'string' && /[\u0100-\uffff]/.test(value)
  return isWideText && name.toLowerCase() === 'location' ? encodeLocation(value) : value
}

function isPlainObject(value: unknown): value is HeaderValues {
  return typeof value === 'object' && value?.constructor === Object
}

function acceptableHeaders(headers: unknown): unknown {
  if (!isPlainObject(headers)) return headers
  const accepted: HeaderValues = {}
  for (const [name, value] of Object.entries(headers)) accepted[name] = acceptableValue(name, value)
  return accepted
}

function acceptableInit(statusOrInit: unknown): unknown {
  if (!isPlainObject(statusOrInit)) return statusOrInit
  return { ...statusOrInit, headers: acceptableHeaders(statusOrInit.headers) }
}

/** In Hono 5 the methods are getters, so they cannot be assigned to. */
function replaceMethod(c: Context, name: keyof Context, method: unknown): void {
  Object.defineProperty(c, name, { value: method, writable: true, configurable: true })
}

export function wrapContextMethods(c: Context): HeaderUse {
  const use = { setCookie: false }
  const { header } = c
  const json = c.json as Json
  const redirect = c.redirect as Redirect

  replaceMethod(c, 'header', (name: string, value?: string, options?: { append?: boolean }) => {
    if (name.toLowerCase() === 'set-cookie') use.setCookie = true
    header(name, acceptableValue(name, value), options)
  })
  replaceMethod(c, 'json', (value: unknown, statusOrInit?: unknown, headers?: unknown) =>
    json(value, acceptableInit(statusOrInit), acceptableHeaders(headers)),
  )
  // Hono would encode such a location itself, but turns an escape like `%20` into `%2520`.
  replaceMethod(c, 'redirect', (location: string | URL, status?: unknown) =>
    redirect(acceptableValue('location', location), status),
  )
  return use
}
