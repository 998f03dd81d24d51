import { checkOption } from '../../src/mail/checks.ts'
import { isLoopback } from './loopback.ts'

/** What `smtp` takes. */
export interface SmtpOptions {
  host: string
  /** The default is 465 with implicit TLS, and otherwise 587. */
  port?: number
  /**
   * The default is `implicit` on port 465, and otherwise `starttls`, which sends nothing to a
   * server that lacks it.
   */
  tls?: 'implicit' | 'starttls' | 'none'
  user?: string
  password?: string
  /** A certificate in PEM form to trust in place of the usual ones. Workers cannot take one. */
  ca?: string
}

/** The options, checked and completed. */
export interface Server extends Required<Pick<SmtpOptions, 'host' | 'port' | 'tls'>> {
  readonly login: { user: string; pass: string } | undefined
  readonly ca: string | undefined
}

const optionNames = ['host', 'port', 'tls', 'user', 'password', 'ca']

export const isWorkers = (): boolean => globalThis.navigator?.userAgent === 'Cloudflare-Workers'

/** It quotes no value, since a wrong one is often a URL with the password in it. */
function refuse(fault: string): never {
  return checkOption.fail(`smtp(): ${fault}`)
}

function loginOf({ user, password }: SmtpOptions): Server['login'] {
  if (user === undefined && password === undefined) return undefined
  if (typeof user !== 'string' || typeof password !== 'string' || !user || !password) {
    refuse('give both user and password as text, or neither.')
  }
  return { user, pass: password }
}

export function serverOf(options: SmtpOptions): Server {
  if (typeof options?.host !== 'string' || !/^(?:[\w.-]+|[\da-f:]+)$/i.test(options.host)) {
    refuse('host must be a name or an IP address alone, as in { host: "smtp.example.com" }.')
  }
  checkOption.names('smtp()', options, optionNames)
  const { host, ca } = options
  const usualPort = options.tls === 'implicit' ? 465 : 587
  const port = checkOption.count('port', options.port ?? usualPort, 65_535)
  const tls = options.tls ?? (port === 465 ? 'implicit' : 'starttls')
  if (!['implicit', 'starttls', 'none'].includes(tls)) {
    checkOption.refuse('tls', '"implicit", "starttls" or "none"', tls)
  }
  if (ca !== undefined) checkOption.text('ca', ca)
  if (ca !== undefined && isWorkers()) {
    refuse('Workers trusts only public certificates. Leave out ca.')
  }
  const login = loginOf(options)
  if (login && tls === 'none' && !isLoopback(host)) {
    refuse('a password needs TLS, except on this machine. Leave out tls: "none".')
  }
  return { host, port, tls, login, ca }
}
