import type { Context, MiddlewareHandler } from 'hono'
import { matchedRoutes } from 'hono/route'
import { isBackgroundRequest } from '../base/background.ts'
import { HttpError, SkepError } from '../base/errors.ts'
import { hostOf } from '../base/host.ts'
import { networkOf } from '../base/networks.ts'
import { upkeepMark } from '../base/upkeep.ts'
import { logOf } from '../log/context.ts'
import { inBackground } from '../stores/background.ts'
import { sweepFailure } from '../stores/sweeper.ts'
import { type CounterId, counterId, Limit, type LimitKey, type LimitResult } from './limit.ts'
import { check, type LimitOptions, optionNames } from './options.ts'

type OptionalKey = LimitKey | null | undefined

/** What {@link rateLimit} takes. */
export interface RateLimitOptions extends LimitOptions {
  /** Whose request this is. Without it, or when it gives none, that is the client's address. */
  key?: (c: Context) => OptionalKey | Promise<OptionalKey>
  /** The client's IP address, on plain Hono. A skep app knows it, as `c.var.clientAddress`. */
  address?: (c: Context) => string | undefined
  /** How much of `max` a request uses up. The default is 1. */
  cost?: (c: Context) => number | Promise<number>
  /**
   * Limits with one name, `max` and `per` count together. The default is the method and path that
   * the middleware is mounted on.
   */
  name?: string
}

function mountedOn(c: Context): string {
  const route = matchedRoutes(c)[c.req.routeIndex]
  return route ? `${route.method} ${route.path}` : 'ALL /*'
}

function knownAddress(c: Context): string | undefined {
  if (hostOf(c)) return c.get('clientAddress')
  throw new SkepError(
    'LIMIT_NO_ADDRESS',
    "Plain Hono does not tell a client's address. Give rateLimit a key for every request, or address: (c) => getConnInfo(c).remote.address.",
  )
}

function tooManyRequests({ retryAfter }: LimitResult): HttpError {
  const wait = retryAfter === 1 ? '1 second' : `${retryAfter} seconds`
  return new HttpError(429, `There have been too many requests. Try again in ${wait}.`, {
    code: 'RATE_LIMITED',
    headers: { 'retry-after': String(retryAfter), 'cache-control': 'no-store' },
  })
}

/** A skep app logs every 5xx itself. Plain Hono answers an `HTTPException` without a log line. */
function logOutage(c: Context, error: unknown): never {
  if (!hostOf(c) && error instanceof HttpError) {
    logOf(c).error('A request was refused, because the store of its rate limit failed', { error })
  }
  throw error
}

/**
 * Allows each client `max` requests in a window, and answers the rest with 429 and `Retry-After`.
 * Tasks and jobs are not counted.
 *
 * @example
 * app.use('/api/*', rateLimit({ max: 100, per: '1m', store: sqlCounters(driver) }))
 */
export function rateLimit(options: RateLimitOptions): MiddlewareHandler {
  check.names('rateLimit()', options, optionNames)
  const { key, address, cost, name } = options
  const limit = new Limit(options)
  if (name !== undefined) check.text('name', name)
  check.callbacks({ key, address, cost })

  async function identify(c: Context): Promise<CounterId> {
    const limitName = name ?? mountedOn(c)
    const given = await key?.(c)
    if (given !== undefined && given !== null) return counterId(limitName, given)
    // Clients with no known address count as one, so that hiding an address gains nothing.
    const client = address ? address(c) : knownAddress(c)
    return [limitName, 'address', client ? networkOf(client) : 'unknown']
  }

  const middleware: MiddlewareHandler = async (c, next) => {
    if (isBackgroundRequest(c)) return next()
    const id = await identify(c)
    const amount = cost ? await cost(c) : 1
    const result = await limit.take(id, amount, logOf(c)).catch((error) => logOutage(c, error))
    if (result) {
      inBackground(c, limit.sweeper?.runIfDue(), sweepFailure)
      if (!result.allowed) throw tooManyRequests(result)
    }
    await next()
  }
  return limit.sweeper ? upkeepMark.put(middleware, limit.sweeper) : middleware
}
