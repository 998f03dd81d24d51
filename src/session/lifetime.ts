import { SkepError } from '../base/errors.ts'
import type { SessionRecord } from './store.ts'

/** How long sessions last, in seconds. */
export interface LifetimeOptions {
  /** How long a session lasts unused. The default is 7 days. */
  maxAge?: number
  /**
   * How long it lasts however much it is used. The default is 30 days, or `maxAge` if that is
   * longer.
   */
  absoluteMaxAge?: number
}

const day = 86_400

/** Gives `seconds` back, or throws an error that calls the option `name`. */
export function checkedSeconds(name: string, seconds: number): number {
  if (seconds > 0 && seconds <= 100 * 365 * day) return seconds
  throw new SkepError(
    'SESSION_OPTION',
    `${name} must be a number of seconds above 0, up to 100 years, not ${seconds}.`,
  )
}

/** When sessions end. */
export class Lifetime {
  readonly #idleMs: number
  readonly #absoluteMs: number

  constructor({ maxAge = 7 * day, absoluteMaxAge = Math.max(30 * day, maxAge) }: LifetimeOptions) {
    this.#idleMs = checkedSeconds('maxAge', maxAge) * 1000
    this.#absoluteMs = checkedSeconds('absoluteMaxAge', absoluteMaxAge) * 1000
  }

  /** When a session that is used now will expire. */
  expiry(createdAt: number): number {
    return Math.round(Math.min(Date.now() + this.#idleMs, createdAt + this.#absoluteMs))
  }

  /** The absolute lifetime is checked again here, so that shortening it takes effect at once. */
  isLive({ createdAt, expiresAt }: SessionRecord): boolean {
    return Math.min(expiresAt, createdAt + this.#absoluteMs) > Date.now()
  }

  /**
   * Whether a renewal is worth a write. It is when it would move the expiry by a tenth of the idle
   * lifetime, or for the last time, up to the end of the absolute lifetime.
   */
  isDue({ createdAt, expiresAt }: SessionRecord): boolean {
    const renewed = this.expiry(createdAt)
    const reachesEnd = renewed === Math.round(createdAt + this.#absoluteMs)
    if (reachesEnd && renewed > expiresAt) return true
    return Math.abs(renewed - expiresAt) >= this.#idleMs / 10
  }
}
