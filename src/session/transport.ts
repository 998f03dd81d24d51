import type { Context } from 'hono'
import { SkepError } from '../base/errors.ts'
import { type CookieOptions, defaultName, SessionCookie } from './cookie.ts'
import type { Kept } from './keeper.ts'

/** How a session's token travels. The default is a cookie; with `bearer` or `header` there is none unless asked for. */
export interface TransportOptions {
  cookie?: CookieOptions
  /** Reads `Authorization: Bearer TOKEN`, or the scheme that you name. A new token goes out as `Session-Token`. */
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
  readonly #scheme: string | undefined
  readonly #vary: string

  constructor({ cookie, bearer, header }: TransportOptions) {
    this.#header = checkedWord('header', header)
    this.#scheme = checkedWord(
      'bearer',
      bearer === true ? 'bearer' : bearer || undefined,
    )?.toLowerCase()
    this.#cookie = cookie || !(bearer || header) ? new SessionCookie(cookie ?? {}) : undefined
    this.audience = this.#cookie?.name ?? defaultName
    this.#vary = [this.#cookie && 'Cookie', bearer && 'Authorization', header]
      .filter(Boolean)
      .join(', ')
  }

  read(c: Context): string[] {
    const token = this.#headerToken(c)
    return token ? [token] : (this.#cookie?.read(c) ?? [])
  }

  /** The header that tells the client its new token, or that it has none. It goes back the way it came. */
  announce(c: Context, kept: Kept | undefined): [name: string, value: string] | undefined {
    if (!this.#cookie || this.#headerToken(c)) {
      return kept && [this.#header ?? 'session-token', kept.token]
    }
    const cookie = this.#cookie.header(c, kept)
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
    if (named || !this.#scheme) return named || undefined
    const [scheme, token] = headers.get('authorization')?.split(/ +/, 2) ?? []
    return scheme?.toLowerCase() === this.#scheme ? token : undefined
  }
}
