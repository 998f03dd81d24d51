import type { MiddlewareHandler } from 'hono'
import { SkepError } from '../base/errors.ts'
import type { Host, ScryptCost } from '../base/host.ts'
import type { Insert, Row, Schema } from '../orm/index.ts'
import { Accounts } from './accounts.ts'
import { Auth, type AuthSettings } from './auth.ts'
import { checkedCost } from './passwords.ts'
import type { ThrottleOptions } from './throttle.ts'

/** Where users are, and how they log in. */
export interface AuthOptions<Model extends string, User, Field extends string> {
  /** The app's user model. */
  model: Model
  /**
   * The unique field that users log in by. It is matched ignoring case if it is unique ignoring
   * case.
   */
  username: keyof User & string
  /** The hidden field that holds the hash. */
  passwordHash: Field
  /** Where `guardPage` sends a visitor. The default is `/login`. */
  loginPath?: string
  /**
   * While this is false, a user cannot log in and none of her sessions works. They are ended when
   * one is next used. To end them at once, call `sessionManager.revoke(user.id)` as you deactivate
   * her.
   */
  isActive?(user: User): boolean
  /**
   * The default is `{ N: 32768, r: 8, p: 3 }`. Raising it rehashes each password at its next login.
   */
  cost?: ScryptCost
  throttle?: ThrottleOptions
  /** For a plain Hono app, which has no host of its own. */
  host?: Pick<Host, 'scrypt'>
}

function checkThrottle(throttle: ThrottleOptions): void {
  for (const [name, limit] of Object.entries(throttle)) {
    if (limit === undefined || (Number.isInteger(limit) && limit >= 1)) continue
    const message = `throttle.${name} must be a whole number from 1, not ${limit}.`
    throw new SkepError('AUTH_OPTION', message)
  }
}

/**
 * Gives each request `c.var.auth`. It goes after `database` and `sessions`, and does nothing until
 * it is used.
 *
 * @example
 * app.use(auth(schema, { model: 'User', username: 'email', passwordHash: 'passwordHash' }))
 */
export function auth<G, Model extends keyof G & string>(
  schema: Schema<G>,
  options: AuthOptions<Model, Row<Schema<G>, Model>, keyof Insert<Schema<G>, Model> & string>,
): MiddlewareHandler<{ Variables: { auth: Auth<Row<Schema<G>, Model> & object> } }>
export function auth(
  schema: Schema,
  options: AuthOptions<string, Record<string, unknown>, string>,
): MiddlewareHandler {
  const { loginPath = '/login', isActive = () => true, throttle = {}, host } = options
  checkThrottle(throttle)
  const accounts = new Accounts(schema.models, options)
  const settings: AuthSettings<Record<string, unknown>> = {
    accounts,
    cost: checkedCost(options.cost),
    throttle,
    loginPath,
    isActive,
    host,
  }
  return (c, next) => {
    c.set('auth', new Auth(c, settings))
    return next()
  }
}
