import type { Context } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { SavedSession } from './backend.ts'
import { type CookieOptions, defaultCookieName, SessionCookie } from './cookie.ts'

/**
 * How a session's token travels. The default is a cookie; with `bearer` or `header` there is none
 * unless asked for.
 */
export interface TransportOptions {
  cookie?: CookieOptions
  /**
   * Reads `Authorization: Bearer TOKEN`, or the scheme that you name. A new token goes out as
   * `Session-Token`.
   */
  bearer?: boolean | string
  /** Reads the token from this header, and sends a new one in it. */
  header?: string
}

// Headers by which a CDN may be told to cache what `Cache-Control` forbids.
const cdnHeaders = ['cdn-cache-control', 'cloudflare-cdn-cache-control', 'surrogate-control']

const splitList = (header: string): string[] => header.split(',').map((item) => item.trim())

function madePrivate(cacheControl: string): string {
  const kept = splitList(cacheControl).filter(
    (directive) => !/^(?:public|private|s-maxage)\b/i.test(directive),
  )
  return ['private', ...kept].join(', ')
}

function checkedWord(option: string, word: string | undefined): string | undefined {
  if (word === undefined || /^[\w-]+$/.test(word)) return word
  throw new SkepError(
    'SESSION_OPTION',
    `${option} cannot be ${JSON.stringify(word)}: use letters, digits and -.`,
  )
}

/** Takes tokens from requests and puts them on responses. */
export class Transport {
  /** What a sealed token is bound to. */
  readonly audience: string
  readonly #cookie: SessionCookie | undefined
  readonly #header: string | undefined
  /** The `Authorization` scheme, in lower case. */
  readonly #scheme: string | undefined
  readonly #vary: string

  constructor({ cookie, bearer, header }: TransportOptions) {
    this.#header = checkedWord('header', header)
    if (bearer) {
      this.#scheme = bearer === true ? 'bearer' : checkedWord('bearer', bearer)?.toLowerCase()
    }
    const usesHeaders = Boolean(bearer || header)
    if (cookie || !usesHeaders) this.#cookie = new SessionCookie(cookie ?? {})
    this.audience = this.#cookie?.name ?? defaultCookieName

    const requestHeaders: string[] = []
    if (this.#cookie) requestHeaders.push('Cookie')
    if (bearer) requestHeaders.push('Authorization')
    if (header) requestHeaders.push(header)
    this.#vary = requestHeaders.join(', ')
  }

  /** The tokens that a request offers. One in a header hides the cookie. */
  readTokens(c: Context): string[] {
    const token = this.#headerToken(c)
    if (token) return [token]
    return this.#cookie?.readTokens(c) ?? []
  }

  /**
   * The header that tells the client its new token, or that it has none. A token that came in a
   * cookie never goes back in a header, where the page's scripts could read it.
   */
  tokenHeader(
    c: Context,
    saved: SavedSession | undefined,
  ): [name: string, value: string] | undefined {
    if (!this.#cookie || this.#headerToken(c)) {
      return saved && [this.#header ?? 'session-token', saved.token]
    }
    const cookie = this.#cookie.serialize(c, saved)
    return cookie === undefined ? undefined : ['set-cookie', cookie]
  }

  /** Keeps a response that depends on the session out of shared caches. It is safe to repeat. */
  makePrivate(headers: Headers): void {
    const cacheControl = headers.get('cache-control')
    if (cacheControl !== 'private') {
      headers.set('cache-control', cacheControl ? madePrivate(cacheControl) : 'private')
    }
    const vary = headers.get('vary')
    if (vary === null) {
      headers.set('vary', this.#vary)
    } else if (vary !== this.#vary) {
      headers.set('vary', [...new Set(splitList(`${vary}, ${this.#vary}`))].join(', '))
    }
    for (const name of cdnHeaders) headers.delete(name)
  }

  #headerToken(c: Context): string | undefined {
    const { headers } = c.req.raw
    const named = this.#header && headers.get(this.#header)
    if (named) return named
    if (!this.#scheme) return undefined
    const [scheme, token] = headers.get('authorization')?.split(/ +/, 2) ?? []
    return scheme?.toLowerCase() === this.#scheme ? token : undefined
  }
}
