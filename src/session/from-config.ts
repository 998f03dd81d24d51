import { SkepError } from '../base/errors.ts'
import { parseInteger } from '../base/scalars.ts'
import type { Config } from '../config/config.ts'
import { asDuration } from '../config/readers.ts'
import type { CookieOptions } from './cookie.ts'
import type { SessionOptions } from './middleware.ts'

/** The stores that app.conf may choose from, by name. Each is made from the text of `sessionproviderconfig`. */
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

const sameSites: CookieOptions['sameSite'][] = ['Lax', 'Lax', 'Lax', 'Strict', 'None']

function parseSeconds(text: string): number | undefined {
  const seconds = parseInteger(text) ?? (asDuration.parse(text) ?? -1) / 1000
  return seconds >= 0 ? seconds : undefined
}

function parseSameSite(text: string): number | undefined {
  const named = sameSites.findIndex((name) => name?.toLowerCase() === text.toLowerCase())
  const index = parseInteger(text) ?? named
  return sameSites[index] ? index : undefined
}

/** Go matches JSON keys in any case. The text is never quoted, since `providerConfig` may hold a password. */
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

function seconds(config: Config, key: string): number | undefined {
  return config.has(key)
    ? config.parse(key, 'a number of seconds, or a duration such as 12h', parseSeconds)
    : undefined
}

function fromKeys(config: Config): BeegoSettings {
  return {
    cookieName: config.string('sessionname', ''),
    gclifetime: seconds(config, 'sessiongcmaxlifetime'),
    cookieLifeTime: seconds(config, 'sessioncookielifetime'),
    enableSetCookie: config.bool('sessionautosetcookie', true),
    providerConfig: config.string('sessionproviderconfig', ''),
    domain: config.string('sessiondomain', ''),
    cookieSameSite: config.parse('sessioncookiesamesite', 'Lax, Strict or None', parseSameSite, 0),
    enableSidInHTTPHeader: config.bool('sessionenablesidinhttpheader', false),
    sessionNameInHTTPHeader: config.string('sessionnameinhttpheader', ''),
  }
}

/**
 * The options for `sessions` that app.conf describes. `sessionprovider` picks the store; the first is the default.
 *
 * @example
 * app.use(sessions(sessionOptions(config, { sql: () => sqlStore(driver), file: (folder) => fileStore(folder) })))
 */
export function sessionOptions(config: Config, providers: SessionProviders): SessionOptions {
  const byName = new Map(
    Object.entries(providers).map(([name, make]) => [name.toLowerCase(), make]),
  )
  const expected = `one of the stores that this app has (${[...byName.keys()].join(', ')})`
  const make = config.parse(
    'sessionprovider',
    expected,
    (name) => byName.get(name.toLowerCase()),
    Object.values(providers)[0],
  )
  const settings = config.has('sessionconfig')
    ? fromJson(config.string('sessionconfig'))
    : fromKeys(config)
  return {
    store: make(settings.providerConfig ?? ''),
    maxAge: settings.maxLifetime || settings.gclifetime || undefined,
    sweepEvery: settings.gclifetime || undefined,
    absoluteMaxAge: seconds(config, 'sessionabsolutelifetime'),
    header: settings.enableSidInHTTPHeader
      ? settings.sessionNameInHTTPHeader || 'Beegosessionid'
      : undefined,
    cookie: {
      name: settings.cookieName || undefined,
      domain: settings.domain || undefined,
      sameSite: sameSites[settings.cookieSameSite ?? 0],
      lifetime: settings.cookieLifeTime === 0 ? 'browser' : settings.cookieLifeTime,
      // Beego's false is its default, not a wish to send the cookie in the clear.
      secure: settings.secure || undefined,
      send: settings.enableSetCookie,
    },
  }
}
