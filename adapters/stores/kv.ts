import { messageOf } from '../../src/base/errors.ts'
import { sleep } from '../../src/base/timers.ts'

// KV's range for an expiry, in seconds.
const minTtl = 60
const maxTtl = 2 ** 31 - 1
const maxAttempts = 5

/**
 * KV cannot expire a key in under a minute. So the true expiry must be in the record too, and be
 * checked on each read.
 */
export function expirationTtlFor(expiresAt: number): number {
  const seconds = Math.ceil((expiresAt - Date.now()) / 1000)
  return Math.min(maxTtl, Math.max(minTtl, seconds))
}

/** KV takes one write a second for each key, and refuses the rest with 429. */
export function isRateLimited(error: unknown): boolean {
  return /\b429\b/.test(messageOf(error))
}

export async function retryIfRateLimited<Result>(write: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await write()
    } catch (error) {
      if (!isRateLimited(error) || attempt === maxAttempts) throw error
      await sleep(1000 + Math.random() * 250)
    }
  }
}
