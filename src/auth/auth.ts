import type { Context } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { HttpError, SkepError } from '../base/errors.ts'
import { type Host, hostOf, type ScryptCost } from '../base/host.ts'
import { encodeLocation } from '../base/location.ts'
import type { Database } from '../orm/index.ts'
import type { Session, SessionManager } from '../session/index.ts'
import { type Account, type Accounts, stampOf } from './accounts.ts'
import { localPath } from './next-url.ts'
import { hashPassword, hashWithSalt, parseHash, verifyPassword, workOf } from './passwords.ts'
import { countAttempt, type ThrottleOptions } from './throttle.ts'

export interface Settings<User> {
  accounts: Accounts
  cost: ScryptCost
  throttle: ThrottleOptions
  loginPath: string
  isActive(user: User): boolean
  host: Pick<Host, 'scrypt'> | undefined
}

/** Whether a logged-in user may go on. */
type Allow<User> = (user: User) => boolean | Promise<boolean>

const stampKey = 'skep.auth'

/** Who is asking, and the ways to change that: `c.var.auth`. */
export class Auth<User extends object = Record<string, unknown>> {
  readonly #c: Context
  readonly #settings: Settings<User>
  #current: Promise<User | undefined> | undefined
  /** The account that `authenticate` found, which spares `login` a read. */
  #verified: Account | undefined

  constructor(c: Context, settings: Settings<User>) {
    this.#c = c
    this.#settings = settings
  }

  /** The logged-in user without hidden fields, or undefined. The first call reads the session and the row. */
  user(): Promise<User | undefined> {
    this.#current ??= this.#load()
    return this.#current
  }

  /** For pages: the user. A visitor is sent to log in and back, and a user whom `allow` refuses gets 403. */
  async guardPage(allow?: Allow<User>): Promise<User> {
    const user = await this.user()
    if (user) return this.#allowed(user, allow)
    const { method, url } = this.#c.req
    const { loginPath } = this.#settings
    const { pathname, search } = new URL(url)
    // A form cannot be sent again by a redirect, so only a page that was being read is returned to.
    const back = `${loginPath.includes('?') ? '&' : '?'}next=${encodeURIComponent(pathname + search)}`
    const location = loginPath + (method === 'GET' || method === 'HEAD' ? back : '')
    throw new HTTPException(303, {
      res: new Response(null, { status: 303, headers: { location: encodeLocation(location) } }),
    })
  }

  /** For APIs: the user. A visitor gets 401, and a user whom `allow` refuses gets 403. */
  async guardApi(allow?: Allow<User>): Promise<User> {
    const user = await this.user()
    if (user) return this.#allowed(user, allow)
    throw new HttpError(401, 'Log in first.', { headers: { 'www-authenticate': 'Bearer' } })
  }

  /** Where to go after logging in: the query's `next` if it is a path on this site, and otherwise `fallback`. */
  nextUrl(fallback = '/'): string {
    return localPath(this.#c.req.query('next')) ?? fallback
  }

  /** The user with this name and password, or undefined. It logs nobody in. After too many failures it throws 429. */
  async authenticate(username: string, password: string): Promise<User | undefined> {
    const { accounts, cost, throttle, isActive } = this.#settings
    const db = this.#db
    const forgive = await countAttempt(db, username, this.#c.get('clientAddress'), throttle)
    const account = await accounts.byName(db, username)
    const matches = await verifyPassword(this.#host, password, account?.hash, cost)
    if (!account || !matches || !isActive(account.user as User)) return undefined
    await forgive()
    const stored = parseHash(account.hash)
    if (stored && workOf(stored.cost) < workOf(cost)) {
      await accounts.setHash(
        db,
        account.id,
        await hashWithSalt(this.#host, password, cost, stored.salt),
        account.hash,
      )
    }
    this.#verified = account
    return account.user as User
  }

  /** Makes the session this user's, under a new id. Its data is kept, unless it was another user's. */
  async login(user: User): Promise<void> {
    const { accounts, isActive } = this.#settings
    const id = accounts.idOf(user)
    const account = this.#verified?.id === id ? this.#verified : await accounts.byId(this.#db, id)
    if (!account) throw new SkepError('AUTH_NO_USER', `There is no user ${id} to log in.`)
    if (!isActive(account.user as User)) {
      throw new HttpError(403, 'This account is not active.', { code: 'AUTH_INACTIVE' })
    }
    const session = await this.#session()
    if ((session.userId ?? id) !== id) await session.destroy()
    await session.regenerate()
    session.userId = id
    session.set(stampKey, await stampOf(account.hash))
    this.#current = Promise.resolve(account.user as User)
  }

  /** Ends the session. */
  async logout(): Promise<void> {
    await (await this.#session()).destroy()
    this.#current = Promise.resolve(undefined)
  }

  /** A hash for a new user's row. */
  hashPassword(password: string): Promise<string> {
    return hashPassword(this.#host, password, this.#settings.cost)
  }

  /** Changes a user's password and ends their sessions. If this is one of them, it goes on under a new id. */
  async setPassword(user: User, password: string): Promise<void> {
    const { accounts } = this.#settings
    const id = accounts.idOf(user)
    const isOwn = (await this.user()) !== undefined && (await this.#session()).userId === id
    const hash = await this.hashPassword(password)
    if (!(await accounts.setHash(this.#db, id, hash))) {
      throw new SkepError('AUTH_NO_USER', `There is no user ${id}.`)
    }
    const session = await this.#session()
    if (isOwn) {
      await session.regenerate()
      session.set(stampKey, await stampOf(hash))
    }
    this.#verified = undefined
    // The stamp alone ends them for `user()`. This also ends them for code that reads the session itself.
    await this.#need<SessionManager>('sessionManager', 'sessions')
      .revoke(id, { except: isOwn ? session : undefined })
      .catch((error) => (error?.code === 'SESSION_UNSUPPORTED' ? 0 : Promise.reject(error)))
  }

  async #load(): Promise<User | undefined> {
    const session = await this.#session()
    if (session.userId === undefined) return undefined
    const account = await this.#settings.accounts.byId(this.#db, session.userId)
    const user = account?.user as User | undefined
    if (
      user &&
      this.#settings.isActive(user) &&
      session.get(stampKey) === (await stampOf(account?.hash))
    ) {
      return user
    }
    await session.destroy()
    return undefined
  }

  async #allowed(user: User, allow: Allow<User> | undefined): Promise<User> {
    if (!allow || (await allow(user))) return user
    throw new HttpError(403, 'You do not have permission to do this.')
  }

  #need<Value>(variable: string, middleware: string): Value {
    const value: Value | undefined = this.#c.get(variable)
    if (value) return value
    throw new SkepError('AUTH_OPTION', `auth needs the ${middleware}() middleware before it.`)
  }

  #session(): Promise<Session> {
    return this.#need<() => Promise<Session>>('session', 'sessions')()
  }

  get #db(): Database {
    return this.#need('db', 'database')
  }

  get #host(): Pick<Host, 'scrypt'> {
    return this.#settings.host ?? hostOf(this.#c) ?? {}
  }
}
