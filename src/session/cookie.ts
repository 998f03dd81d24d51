import type { Context } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { SavedSession } from './backend.ts'
import { checkedSeconds } from './lifetime.ts'

/** The session cookie. It is always HttpOnly. */
export interface CookieOptions {
  /**
   * The default is `session`. Over HTTPS it gains the prefix `__Host-`, or `__Secure-` with a
   * domain or path.
   */
  name?: string
  /** Shares the cookie with this domain's subdomains. */
  domain?: string
  /** The default is `/`. */
  path?: string
  /** The default is `Lax`. */
  sameSite?: 'Lax' | 'Strict' | 'None'
  /**
   * Seconds that the browser keeps it, or `browser` for until it closes. The default follows the
   * session.
   */
  lifetime?: number | 'browser'
  /** Whether it is Secure and prefixed. The default is whether the request came over HTTPS. */
  secure?: boolean
  /** With false the cookie is read and never sent, and handing out the token is up to you. */
  send?: boolean
}

export const defaultCookieName = 'session'

// The limits of browsers.
const maxCookieBytes = 4096
const maxCookieSeconds = 400 * 86_400
/**
 * A browser can hold several cookies of one name. Each costs a store call, so only this many are
 * tried.
 */
const maxTokens = 3

const rules = {
  name: {
    pattern: /^(?!__host-|__secure-)[\w.-]{1,64}$/i,
    advice: 'use letters, digits and _.- with no prefix',
  },
  // Printable ASCII without `;`.
  path: { pattern: /^\/[!-:<-~]*$/, advice: 'start it with / and escape it as in a URL' },
  domain: { pattern: /^[a-z\d.-]+$/i, advice: 'give a host name alone' },
  sameSite: { pattern: /^(?:Lax|Strict|None)$/, advice: 'use Lax, Strict or None' },
}

function checked(option: keyof typeof rules, value: string): string {
  const { pattern, advice } = rules[option]
  if (pattern.test(value)) return value
  const message = `The cookie's ${option} cannot be ${JSON.stringify(value)}: ${advice}.`
  throw new SkepError('SESSION_OPTION', message)
}

/** Reads and writes the session cookie. */
export class SessionCookie {
  readonly name: string
  readonly #options: CookieOptions
  readonly #secureName: string
  /** The attributes that are the same in every response. */
  readonly #attributes: string

  constructor(options: CookieOptions) {
    const { name = defaultCookieName, domain, path = '/', sameSite = 'Lax', lifetime } = options
    this.#options = options
    this.name = checked('name', name)
    const prefix = domain || path !== '/' ? '__Secure-' : '__Host-'
    this.#secureName = prefix + name

    const attributes = [`Path=${checked('path', path)}`]
    if (domain) attributes.push(`Domain=${checked('domain', domain)}`)
    attributes.push('HttpOnly', `SameSite=${checked('sameSite', sameSite)}`)
    this.#attributes = attributes.join('; ')

    if (sameSite === 'None' && options.secure === false) {
      throw new SkepError(
        'SESSION_OPTION',
        'Browsers drop a SameSite=None cookie that is not secure.',
      )
    }
    if (typeof lifetime === 'number') checkedSeconds("The cookie's lifetime", lifetime)
  }

  /**
   * The values that the request has under our name. Over HTTPS, one without the prefix is not ours.
   */
  readTokens(c: Context): string[] {
    const start = `${this.#isSecure(c) ? this.#secureName : this.name}=`
    const tokens: string[] = []
    for (const pair of c.req.raw.headers.get('cookie')?.split(';') ?? []) {
      const cookie = pair.trim()
      if (cookie.startsWith(start)) tokens.push(cookie.slice(start.length))
      if (tokens.length === maxTokens) break
    }
    return tokens
  }

  /**
   * The `Set-Cookie` value that hands over a session, or that clears the cookie if there is none.
   */
  serialize(c: Context, saved: SavedSession | undefined): string | undefined {
    const { send = true } = this.#options
    if (!send) return undefined
    const secure = this.#isSecure(c)
    const name = secure ? this.#secureName : this.name
    const pair = saved ? `${name}=${saved.token}` : `${name}=`
    if (pair.length > maxCookieBytes) {
      const message = `The session cookie would take ${pair.length} bytes, and browsers drop one over ${maxCookieBytes}.`
      throw new SkepError('SESSION_TOO_LARGE', message)
    }
    const parts = [pair, this.#attributes]
    const maxAge = saved ? this.#maxAge(saved) : 0
    if (maxAge !== undefined) parts.push(`Max-Age=${maxAge}`)
    if (secure) parts.push('Secure')
    return parts.join('; ')
  }

  /** Undefined for a cookie that lasts until the browser closes. */
  #maxAge({ record }: SavedSession): number | undefined {
    const { lifetime } = this.#options
    if (lifetime === 'browser') return undefined
    const seconds = lifetime ?? (record.expiresAt - Date.now()) / 1000
    return Math.min(Math.ceil(seconds), maxCookieSeconds)
  }

  /**
   * Safari drops a Secure cookie on http://localhost, so plain HTTP gets neither the flag nor the
   * prefix.
   */
  #isSecure(c: Context): boolean {
    const { secure, sameSite } = this.#options
    return secure ?? (sameSite === 'None' || c.req.url.startsWith('https:'))
  }
}
