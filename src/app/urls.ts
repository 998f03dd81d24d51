import type { MiddlewareHandler } from 'hono'
import { SkepError } from '../base/errors.ts'
import { withoutLoneSurrogates } from '../base/location.ts'
import { createMark, passThrough, type Routed } from '../base/marks.ts'
import { didYouMean } from '../base/suggest.ts'

/** Values for a route's parameters. Those that its path does not take go in the query. */
export type UrlParams = Readonly<
  Record<string, string | number | bigint | boolean | null | undefined>
>

/** How a path is made. */
interface UrlOptions {
  /** Lets the parameter that ends the path be `''`, which gives a prefix such as `/posts/`. */
  readonly allowPrefix?: boolean
}

/**
 * Makes the path of a named route.
 *
 * @example
 * c.var.urlFor('post', { id: 7 }) // '/posts/7'
 */
export type UrlFor = (name: string, params?: UrlParams, options?: UrlOptions) => string

export const routeName = /* @__PURE__ */ createMark<string>('name')

/** `/:id`, `/:id?`, `/:id{[0-9]+}` or `/*`. It captures the name and the `?`. */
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
    const earlier = paths.get(name)
    if (earlier !== undefined && earlier !== route.path) {
      throw new SkepError(
        'ROUTE_NAME_TAKEN',
        `"${name}" names both ${earlier} and ${route.path}. Rename one.`,
      )
    }
    paths.set(name, route.path)
  }
  return paths
}

const encode = (value: unknown): string => encodeURIComponent(withoutLoneSurrogates(String(value)))

/** Browsers drop `.` and `..` however they are escaped, and read a leading `//` as another host. */
function areSafeSegments(segments: readonly string[]): boolean {
  return segments[0] !== '' && !segments.includes('.') && !segments.includes('..')
}

function buildPath(name: string, pattern: string, params: UrlParams, options: UrlOptions): string {
  const unused = new Map(
    Object.entries(params).filter(([, value]) => value !== undefined && value !== null),
  )

  function fillPlaceholder(
    text: string,
    parameter: string | undefined,
    optionalMark: string | undefined,
    offset: number,
  ): string {
    const isWildcard = parameter === undefined
    const key = parameter ?? '*'
    const given = unused.get(key)
    unused.delete(key)
    const value = given === undefined ? '' : String(given)
    if (value === '' && (isWildcard || optionalMark)) return ''
    const endsPath = offset + text.length === pattern.length
    if (given === '' && endsPath && options.allowPrefix) return '/'
    const segments = isWildcard ? value.split('/') : [value]
    if (!areSafeSegments(segments)) {
      const message = `The route "${name}" (${pattern}) needs a value for "${key}" other than "", "." or "..".`
      throw new SkepError('ROUTE_PARAM', message)
    }
    return `/${segments.map(encode).join('/')}`
  }

  const path = pattern.replace(placeholder, fillPlaceholder) || '/'
  const query = [...unused].map(([key, value]) => `${encode(key)}=${encode(value)}`).join('&')
  return query ? `${path}?${query}` : path
}

/** A `urlFor` for one app, which looks through the routes again only when more have been added. */
export function urlMaker(app: Routed): UrlFor {
  let paths = new Map<string, string>()
  let routeCount = 0
  return (name, params = {}, options = {}) => {
    if (routeCount !== app.routes.length) {
      paths = namedPaths(app)
      routeCount = app.routes.length
    }
    const pattern = paths.get(name)
    if (pattern === undefined) {
      const message = `No route is named "${name}".${didYouMean(name, paths.keys())}`
      throw new SkepError('ROUTE_UNKNOWN', message)
    }
    return buildPath(name, pattern, params, options)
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
