import { createLogger, type Logger } from '../log/logger.ts'
import { sweepWithin } from '../stores/sweeper.ts'
import { counterId, Limit, type LimitKey, type LimitResult } from './limit.ts'
import { check, type LimitOptions, optionNames } from './options.ts'

/** What {@link createLimiter} takes. */
export interface LimiterOptions extends LimitOptions {
  /** What is limited, such as `exports`. Limits with one name, `max` and `per` count together. */
  name: string
  /** Where the store's failures are reported. The default is the console. */
  log?: Logger
}

/** A rate limit to call from any code. */
export interface Limiter {
  /**
   * Uses up `cost` of a key's allowance, if that much is left.
   *
   * @example
   * const { allowed, retryAfter } = await limiter.take(user.id)
   */
  take(key: LimitKey, cost?: number): Promise<LimitResult>
  /** Gives a key its whole allowance back. */
  reset(key: LimitKey): Promise<void>
}

/**
 * A rate limit for what is not a whole request, such as sending a code or running an export.
 *
 * @example
 * const codes = createLimiter({ name: 'codes', max: 3, per: '1h', store: sqlCounters(driver) })
 * if ((await codes.take(phone)).allowed) await sendCode(phone)
 */
export function createLimiter(options: LimiterOptions): Limiter {
  check.names('createLimiter()', options, [...optionNames, 'log'])
  const { name, max, log = createLogger() } = options
  const limit = new Limit(options)
  check.text('name', name)
  return {
    async take(key, cost = 1) {
      const result = await limit.take(counterId(name, key), cost, log)
      if (!result) return { allowed: true, remaining: max - cost, retryAfter: 0 }
      await sweepWithin(limit.timeoutSeconds, limit.sweeper, log)
      return result
    },
    reset: async (key) => limit.reset(counterId(name, key), log),
  }
}
