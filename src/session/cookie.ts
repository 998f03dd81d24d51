import type { Context } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { Kept } from './keeper.ts'
import { checkedSeconds } from './lifetime.ts'

/** The session cookie. It is always HttpOnly. */
export interface CookieOptions {
  /** The default is `session`. Over HTTPS it gains the prefix `__Host-`, or `__Secure-` with a domain or path. */
  name?: string
  /** Shares the cookie with this domain's subdomains. */
  domain?: string
  /** The default is `/`. */
  path?: string
  /** The default is `Lax`. */
  sameSite?: 'Lax' | 'Strict' | 'None'
  /** Seconds that the browser keeps it, or `browser` for until it closes. The default follows the session. */
  lifetime?: number | 'browser'
  /** Whether it is Secure and prefixed. The default is whether the request came over HTTPS. */
  secure?: boolean
  /** With false the cookie is read and never sent, and handing out the token is up to you. */
  send?: boolean
}

export const defaultName = 'session'

const maxCookieBytes = 4096
const maxCookieSeconds = 400 * 86_400
/** A browser can hold several cookies of one name. Each costs a store call, so only this many are tried. */
const maxCandidates = 3

function check(option: string, value: string, pattern: RegExp, rule: string): string {
  if (pattern.test(value)) return value
  throw new SkepError(
    'SESSION_OPTION',
    `The cookie's ${option} cannot be ${JSON.stringify(value)}: ${rule}.`,
  )
}

/** Reads and writes the session cookie. */
export class SessionCookie {
  readonly name: string
  readonly #options: CookieOptions
  readonly #secureName: string
  readonly #attributes: string

  constructor(options: CookieOptions) {
    const { name = defaultName, domain, path = '/', sameSite = 'Lax', lifetime } = options
    this.#options = options
    this.name = check(
      'name',
      name,
      /^(?!__host-|__secure-)[\w.-]{1,64}$/i,
      'use letters, digits and _.- with no prefix',
    )
    this.#secureName = `${domain || path !== '/' ? '__Secure-' : '__Host-'}${name}`
    this.#attributes = [
      `Path=${check('path', path, /^\/[!-:<-~]*$/, 'start it with / and escape it as in a URL')}`,
      ...(domain
        ? [`Domain=${check('domain', domain, /^[a-z\d.-]+$/i, 'give a host name alone')}`]
        : []),
      'HttpOnly',
      `SameSite=${check('sameSite', sameSite, /^(?:Lax|Strict|None)$/, 'use Lax, Strict or None')}`,
    ].join('; ')
    if (sameSite === 'None' && options.secure === false) {
      throw new SkepError(
        'SESSION_OPTION',
        'Browsers drop a SameSite=None cookie that is not secure.',
      )
    }
    if (typeof lifetime === 'number') checkedSeconds("The cookie's lifetime", lifetime)
  }

  /** The values that the request has under our name. Over HTTPS an unprefixed one is not ours. */
  read(c: Context): string[] {
    const start = `${this.#isSecure(c) ? this.#secureName : this.name}=`
    const tokens: string[] = []
    for (const pair of c.req.raw.headers.get('cookie')?.split(';') ?? []) {
      const cookie = pair.trim()
      if (cookie.startsWith(start) && tokens.length < maxCandidates) {
        tokens.push(cookie.slice(start.length))
      }
    }
    return tokens
  }

  /** The `Set-Cookie` value that hands over a session, or that clears the cookie if there is none. */
  header(c: Context, kept: Kept | undefined): string | undefined {
    const { lifetime, send = true } = this.#options
    if (!send) return undefined
    const secure = this.#isSecure(c)
    const pair = `${secure ? this.#secureName : this.name}=${kept?.token ?? ''}`
    if (pair.length > maxCookieBytes) {
      const message = `The session cookie would take ${pair.length} bytes, and browsers drop one over ${maxCookieBytes}.`
      throw new SkepError('SESSION_TOO_LARGE', message)
    }
    const seconds = kept ? (lifetime ?? (kept.record.expiresAt - Date.now()) / 1000) : 0
    const maxAge =
      seconds === 'browser' ? '' : `; Max-Age=${Math.min(Math.ceil(seconds), maxCookieSeconds)}`
    return `${pair}; ${this.#attributes}${maxAge}${secure ? '; Secure' : ''}`
  }

  // Safari drops a Secure cookie on http://localhost, so plain HTTP gets neither the flag nor the prefix.
  #isSecure(c: Context): boolean {
    return (
      this.#options.secure ?? (this.#options.sameSite === 'None' || c.req.url.startsWith('https:'))
    )
  }
}
