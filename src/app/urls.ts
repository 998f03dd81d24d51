import type { MiddlewareHandler } from 'hono'
import { SkepError } from '../base/errors.ts'
import { createMark, passThrough, type Routed } from '../base/marks.ts'
import { didYouMean } from '../base/suggest.ts'

/** Values for a route's parameters. Those that its path does not take go in the query. */
export type UrlParams = Readonly<
  Record<string, string | number | bigint | boolean | null | undefined>
>

/** Makes the path of a named route. */
export type UrlFor = (name: string, params?: UrlParams) => string

export const routeName = /* @__PURE__ */ createMark<string>('name')

// A parameter with its optional pattern and `?`, or a wildcard. A pattern ends where its segment does.
const placeholder = /\/(?::([^/{?]+)(?:\{.*?\}(?=\??(?:\/|$)))?(\?)?|\*)/g

/**
 * Names a route, for `urlFor`.
 *
 * @example
 * app.get('/posts/:id', named('post'), showPost)
 */
export function named(name: string): MiddlewareHandler {
  return routeName.put(passThrough(), name)
}

/** The path of each named route. */
export function namedPaths(app: Routed): Map<string, string> {
  const paths = new Map<string, string>()
  for (const route of app.routes) {
    const name = routeName.read(route)
    if (name === undefined) continue
    if ((paths.get(name) ?? route.path) !== route.path) {
      throw new SkepError(
        'ROUTE_NAME_TAKEN',
        `"${name}" names both ${paths.get(name)} and ${route.path}. Rename one.`,
      )
    }
    paths.set(name, route.path)
  }
  return paths
}

// A lone surrogate makes encodeURIComponent throw.
const encode = (value: unknown): string =>
  encodeURIComponent(String(value).replace(/\p{Cs}/gu, '\ufffd'))

function fill(name: string, pattern: string, params: UrlParams): string {
  const unused = new Map(
    Object.entries(params).filter(([, value]) => value !== undefined && value !== null),
  )
  const path = pattern.replace(
    placeholder,
    (_, key: string | undefined, optional: string | undefined) => {
      const value = String(unused.get(key ?? '*') ?? '')
      unused.delete(key ?? '*')
      if (value === '' && (optional || !key)) return ''
      const segments = key ? [value] : value.split('/')
      // Browsers fold dot segments away, however they are escaped, and read a leading `//` as another host.
      if (segments[0] === '' || segments.some((segment) => segment === '.' || segment === '..')) {
        const message = `The route "${name}" (${pattern}) needs a value for "${key ?? '*'}" other than "", "." or "..".`
        throw new SkepError('ROUTE_PARAM', message)
      }
      return `/${segments.map(encode).join('/')}`
    },
  )
  const query = [...unused].map(([key, value]) => `${encode(key)}=${encode(value)}`).join('&')
  return (path || '/') + (query && `?${query}`)
}

/** A `urlFor` for one app, which looks through the routes again only when more have been added. */
export function urlMaker(app: Routed): UrlFor {
  let paths = new Map<string, string>()
  let seen = 0
  return (name, params = {}) => {
    if (seen !== app.routes.length) [paths, seen] = [namedPaths(app), app.routes.length]
    const pattern = paths.get(name)
    if (pattern !== undefined) return fill(name, pattern, params)
    throw new SkepError(
      'ROUTE_UNKNOWN',
      `No route is named "${name}".${didYouMean(name, paths.keys())}`,
    )
  }
}

/**
 * The path of a named route, with its values escaped. Within a request, use `c.var.urlFor`.
 *
 * @example
 * urlFor(app, 'post', { id: 7, tab: 'a b' }) // '/posts/7?tab=a%20b'
 */
export function urlFor(app: Routed, name: string, params?: UrlParams): string {
  return urlMaker(app)(name, params)
}
