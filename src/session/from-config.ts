import { SkepError } from '../base/errors.ts'
import { parseInteger } from '../base/scalars.ts'
import type { Config } from '../config/config.ts'
import { asDuration } from '../config/readers.ts'
import type { CookieOptions } from './cookie.ts'
import type { SessionOptions } from './middleware.ts'

/**
 * The stores that app.conf may choose from, by name. Each is made from the text of
 * `sessionproviderconfig`.
 */
export type SessionProviders = Readonly<
  Record<string, (providerConfig: string) => SessionOptions['store']>
>

/** Beego's `ManagerConfig`, as far as skep has a use for it. */
interface BeegoSettings {
  cookieName?: string
  gclifetime?: number
  maxLifetime?: number
  cookieLifeTime?: number
  enableSetCookie?: boolean
  secure?: boolean
  providerConfig?: string
  domain?: string
  cookieSameSite?: number
  enableSidInHTTPHeader?: boolean
  sessionNameInHTTPHeader?: string
}

const jsonTypes: Record<keyof BeegoSettings, string> = {
  cookieName: 'string',
  gclifetime: 'number',
  maxLifetime: 'number',
  cookieLifeTime: 'number',
  enableSetCookie: 'boolean',
  secure: 'boolean',
  providerConfig: 'string',
  domain: 'string',
  cookieSameSite: 'number',
  enableSidInHTTPHeader: 'boolean',
  sessionNameInHTTPHeader: 'string',
}

/** By Go's numbers for `http.SameSite`, in which 0 is unset and 1 is the default mode. */
const sameSites: CookieOptions['sameSite'][] = ['Lax', 'Lax', 'Lax', 'Strict', 'None']

function parseSeconds(text: string): number | undefined {
  const seconds = parseInteger(text)
  if (seconds !== undefined) return seconds >= 0 ? seconds : undefined
  const milliseconds = asDuration.parse(text)
  return milliseconds !== undefined && milliseconds >= 0 ? milliseconds / 1000 : undefined
}

/** Go's number, from that number or from a name. */
function parseSameSite(text: string): number | undefined {
  const byName = sameSites.findIndex((name) => name?.toLowerCase() === text.toLowerCase())
  const number = parseInteger(text) ?? byName
  return sameSites[number] ? number : undefined
}

/**
 * Reads `sessionconfig`, whose keys may be in any case. Errors never quote it, since
 * `providerConfig` may hold a password.
 */
function fromJson(text: string): BeegoSettings {
  const refuse = (why: string): SkepError =>
    new SkepError('CONFIG_INVALID', `"sessionconfig" ${why}.`)
  let written: unknown
  try {
    written = JSON.parse(text)
  } catch {
    throw refuse('is not valid JSON')
  }
  if (typeof written !== 'object' || written === null || Array.isArray(written)) {
    throw refuse('must be a JSON object')
  }
  const values = new Map(Object.entries(written).map(([key, value]) => [key.toLowerCase(), value]))
  const pairs = Object.entries(jsonTypes).map(([key, type]) => {
    const value = values.get(key.toLowerCase()) ?? undefined
    if (value !== undefined && typeof value !== type) {
      throw refuse(`must have a ${type} for "${key}"`)
    }
    return [key, value]
  })
  return Object.fromEntries(pairs)
}

function readSeconds(config: Config, key: string): number | undefined {
  return config.has(key)
    ? config.parse(key, 'a number of seconds, or a duration such as 12h', parseSeconds)
    : undefined
}

function fromKeys(config: Config): BeegoSettings {
  return {
    cookieName: config.string('sessionname', ''),
    gclifetime: readSeconds(config, 'sessiongcmaxlifetime'),
    cookieLifeTime: readSeconds(config, 'sessioncookielifetime'),
    enableSetCookie: config.bool('sessionautosetcookie', true),
    providerConfig: config.string('sessionproviderconfig', ''),
    domain: config.string('sessiondomain', ''),
    cookieSameSite: config.parse('sessioncookiesamesite', 'Lax, Strict or None', parseSameSite, 0),
    enableSidInHTTPHeader: config.bool('sessionenablesidinhttpheader', false),
    sessionNameInHTTPHeader: config.string('sessionnameinhttpheader', ''),
  }
}

/**
 * The options for `sessions` that app.conf describes. `sessionprovider` picks the store; the first
 * is the default.
 *
 * @example
 * const stores = { sql: () => sqlStore(driver), file: (folder: string) => fileStore(folder) }
 * app.use(sessions(sessionOptions(config, stores)))
 */
export function sessionOptions(config: Config, providers: SessionProviders): SessionOptions {
  const byName = new Map(
    Object.entries(providers).map(([name, make]) => [name.toLowerCase(), make]),
  )
  const expected = `one of the stores that this app has (${[...byName.keys()].join(', ')})`
  const makeStore = config.parse(
    'sessionprovider',
    expected,
    (name) => byName.get(name.toLowerCase()),
    Object.values(providers)[0],
  )
  const settings = config.has('sessionconfig')
    ? fromJson(config.string('sessionconfig'))
    : fromKeys(config)
  return {
    store: makeStore(settings.providerConfig ?? ''),
    maxAge: settings.maxLifetime || settings.gclifetime || undefined,
    sweepEvery: settings.gclifetime || undefined,
    absoluteMaxAge: readSeconds(config, 'sessionabsolutelifetime'),
    header: settings.enableSidInHTTPHeader
      ? settings.sessionNameInHTTPHeader || 'Beegosessionid'
      : undefined,
    cookie: {
      name: settings.cookieName || undefined,
      domain: settings.domain || undefined,
      sameSite: sameSites[settings.cookieSameSite ?? 0],
      lifetime: settings.cookieLifeTime === 0 ? 'browser' : settings.cookieLifeTime,
      // In Beego false is the default, so it does not turn `Secure` off over HTTPS.
      secure: settings.secure || undefined,
      send: settings.enableSetCookie,
    },
  }
}
