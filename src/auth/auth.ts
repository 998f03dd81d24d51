// A login puts two things in the session: the user's id, and a stamp of the password's hash. On
// each later request `user()` reads that user's row, and accepts the session only if the user is
// active and the stamp still matches. So a new password ends old sessions, even those held in
// cookies.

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
import { LoginAttempt, type ThrottleOptions } from './throttle.ts'

export interface AuthSettings<User> {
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
  readonly #settings: AuthSettings<User>
  #current: Promise<User | undefined> | undefined
  /** The account that `authenticate` found, which spares `login` a read. */
  #verified: Account | undefined

  constructor(c: Context, settings: AuthSettings<User>) {
    this.#c = c
    this.#settings = settings
  }

  /**
   * The logged-in user without hidden fields, or undefined. The first call reads the session and
   * the row.
   *
   * @example
   * const user = await c.var.auth.user()
   */
  user(): Promise<User | undefined> {
    this.#current ??= this.#load()
    return this.#current
  }

  /**
   * The user, for a page. A visitor is redirected to log in, and a user whom `allow` refuses gets
   * 403.
   *
   * @example
   * const editor = await c.var.auth.guardPage((user) => user.staff)
   */
  async guardPage(allow?: Allow<User>): Promise<User> {
    const user = await this.user()
    if (user) return this.#allowed(user, allow)
    const headers = { location: encodeLocation(this.#loginUrl()) }
    throw new HTTPException(303, { res: new Response(null, { status: 303, headers }) })
  }

  /**
   * The user, for an API. A visitor gets 401, and a user whom `allow` refuses gets 403.
   *
   * @example
   * const user = await c.var.auth.guardApi()
   */
  async guardApi(allow?: Allow<User>): Promise<User> {
    const user = await this.user()
    if (user) return this.#allowed(user, allow)
    throw new HttpError(401, 'Log in first.', { headers: { 'www-authenticate': 'Bearer' } })
  }

  /**
   * Where to go after logging in: the query's `next` if it is a path on this site, and otherwise
   * `fallback`.
   *
   * @example
   * return c.redirect(c.var.auth.nextUrl('/home'), 303)
   */
  nextUrl(fallback = '/'): string {
    return localPath(this.#c.req.query('next')) ?? fallback
  }

  /**
   * The user with this name and password, or undefined. It logs nobody in. After too many failures
   * it throws 429.
   *
   * @example
   * const user = await c.var.auth.authenticate(email, password)
   * if (user) await c.var.auth.login(user)
   */
  async authenticate(username: string, password: string): Promise<User | undefined> {
    const address: string | undefined = this.#c.get('clientAddress')
    const attempt = await LoginAttempt.start(this.#db, username, address, this.#settings.throttle)
    let account: Account | undefined
    try {
      account = await this.#checkPassword(username, password)
    } catch (error) {
      await attempt.withdraw()
      throw error
    }
    if (!account) {
      await attempt.fail()
      return undefined
    }
    await attempt.succeed()
    await this.#upgradeHash(account, password)
    this.#verified = account
    return account.user as User
  }

  /**
   * The user with this name or one that looks the same, or undefined. It is not throttled.
   *
   * @example
   * if (await c.var.auth.findUser(name)) return c.text('That name is taken.', 422)
   */
  async findUser(username: string): Promise<User | undefined> {
    const account = await this.#settings.accounts.byName(this.#db, username)
    return account?.user as User | undefined
  }

  /**
   * Makes the session this user's, under a new id. Its data is kept, unless it was another user's.
   *
   * @example
   * await c.var.auth.login(user)
   */
  async login(user: User): Promise<void> {
    const { accounts, isActive } = this.#settings
    const id = accounts.idOf(user)
    const account = this.#verified?.id === id ? this.#verified : await accounts.byId(this.#db, id)
    if (!account) throw new SkepError('AUTH_NO_USER', `There is no user ${id} to log in.`)
    if (!isActive(account.user as User)) {
      throw new HttpError(403, 'This account is not active.', { code: 'AUTH_INACTIVE' })
    }
    const session = await this.#session()
    const isOtherUsers = session.userId !== undefined && session.userId !== id
    if (isOtherUsers) await session.destroy()
    await session.regenerate()
    session.userId = id
    session.set(stampKey, await stampOf(account.hash))
    this.#current = Promise.resolve(account.user as User)
  }

  /**
   * Ends the session.
   *
   * @example
   * await c.var.auth.logout()
   */
  async logout(): Promise<void> {
    const session = await this.#session()
    await session.destroy()
    this.#current = Promise.resolve(undefined)
  }

  /**
   * A hash for a new user's row.
   *
   * @example
   * await db.User.insert({ name, passwordHash: await c.var.auth.hashPassword(password) })
   */
  hashPassword(password: string): Promise<string> {
    return hashPassword(this.#host, password, this.#settings.cost)
  }

  /**
   * Changes a user's password and ends their sessions. If this is one of them, it goes on under a
   * new id.
   *
   * @example
   * await c.var.auth.setPassword(await c.var.auth.guardPage(), newPassword)
   */
  async setPassword(user: User, password: string): Promise<void> {
    const { accounts } = this.#settings
    const id = accounts.idOf(user)
    const isLoggedIn = (await this.user()) !== undefined
    const session = await this.#session()
    const isOwn = isLoggedIn && session.userId === id
    const hash = await this.hashPassword(password)
    const changed = await accounts.setHash(this.#db, id, hash)
    if (!changed) throw new SkepError('AUTH_NO_USER', `There is no user ${id}.`)
    if (isOwn) {
      await session.regenerate()
      session.set(stampKey, await stampOf(hash))
    }
    this.#verified = undefined
    // `user()` already refuses the old sessions. Revoking also covers code that reads one directly.
    await this.#revokeSessions(id, isOwn ? session : undefined)
  }

  #loginUrl(): string {
    const { loginPath } = this.#settings
    const { method, url } = this.#c.req
    // A redirect cannot send a form again, so only a GET is returned to after the login.
    if (method !== 'GET' && method !== 'HEAD') return loginPath
    const { pathname, search } = new URL(url)
    const separator = loginPath.includes('?') ? '&' : '?'
    return `${loginPath}${separator}next=${encodeURIComponent(pathname + search)}`
  }

  async #checkPassword(username: string, password: string): Promise<Account | undefined> {
    const { accounts, cost, isActive } = this.#settings
    const account = await accounts.byName(this.#db, username)
    // An unknown name is hashed too, so that the time taken does not tell which names exist.
    const matches = await verifyPassword(this.#host, password, account?.hash, cost)
    return account && matches && isActive(account.user as User) ? account : undefined
  }

  /**
   * Hashes the password again if the cost has been raised. The salt stays, and so do the sessions.
   */
  async #upgradeHash(account: Account, password: string): Promise<void> {
    const { accounts, cost } = this.#settings
    const stored = parseHash(account.hash)
    if (!stored || workOf(stored.cost) >= workOf(cost)) return
    const hash = await hashWithSalt(this.#host, password, cost, stored.salt)
    await accounts.setHash(this.#db, account.id, hash, account.hash)
  }

  async #load(): Promise<User | undefined> {
    const session = await this.#session()
    const { userId } = session
    if (userId === undefined) return undefined
    const account = await this.#settings.accounts.byId(this.#db, userId)
    // On another tenant's page she is a visitor, and a link to it must not log her out.
    if (!account && this.#settings.accounts.isScopedIn(this.#db)) return undefined
    const isActive = account !== undefined && this.#settings.isActive(account.user as User)
    if (isActive && session.get(stampKey) === (await stampOf(account.hash))) {
      return account.user as User
    }
    await session.destroy()
    // Left alone, an inactive user's other sessions would work again once she is active.
    if (account && !isActive) await this.#revokeSessions(userId)
    return undefined
  }

  /** Ends a user's stored sessions. The cookie store has none that could be ended. */
  async #revokeSessions(userId: string, except?: Session): Promise<void> {
    const manager = this.#variable<SessionManager>('sessionManager', 'sessions')
    try {
      await manager.revoke(userId, { except })
    } catch (error) {
      if (!(error instanceof SkepError && error.code === 'SESSION_UNSUPPORTED')) throw error
    }
  }

  async #allowed(user: User, allow: Allow<User> | undefined): Promise<User> {
    if (!allow || (await allow(user))) return user
    throw new HttpError(403, 'You do not have permission to do this.')
  }

  #variable<Value>(name: string, middleware: string): Value {
    const value: Value | undefined = this.#c.get(name)
    if (value) return value
    throw new SkepError('AUTH_OPTION', `auth needs the ${middleware}() middleware before it.`)
  }

  #session(): Promise<Session> {
    return this.#variable<() => Promise<Session>>('session', 'sessions')()
  }

  get #db(): Database {
    return this.#variable('db', 'database')
  }

  get #host(): Pick<Host, 'scrypt'> {
    return this.#settings.host ?? hostOf(this.#c) ?? {}
  }
}
