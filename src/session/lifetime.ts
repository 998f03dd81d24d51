import { SkepError } from '../base/errors.ts'
import type { SessionRecord } from './store.ts'

/** How long sessions last, in seconds. */
export interface LifetimeOptions {
  /** How long a session lasts unused. The default is 7 days. */
  maxAge?: number
  /** How long it lasts however much it is used. The default is 30 days, or `maxAge` if that is longer. */
  absoluteMaxAge?: number
}

const day = 86_400

export function checkedSeconds(name: string, seconds: number): number {
  if (seconds > 0 && seconds <= 100 * 365 * day) return seconds
  throw new SkepError(
    'SESSION_OPTION',
    `${name} must be a number of seconds above 0, up to 100 years, not ${seconds}.`,
  )
}

/** When sessions end. */
export class Lifetime {
  readonly #idle: number
  readonly #absolute: number

  constructor({ maxAge = 7 * day, absoluteMaxAge = Math.max(30 * day, maxAge) }: LifetimeOptions) {
    this.#idle = checkedSeconds('maxAge', maxAge) * 1000
    this.#absolute = checkedSeconds('absoluteMaxAge', absoluteMaxAge) * 1000
  }

  /** When a session that is used now will expire. */
  expiry(createdAt: number): number {
    return Math.round(Math.min(Date.now() + this.#idle, createdAt + this.#absolute))
  }

  /** The absolute lifetime is checked again here, so that shortening it takes effect at once. */
  isLive({ createdAt, expiresAt }: SessionRecord): boolean {
    return Math.min(expiresAt, createdAt + this.#absolute) > Date.now()
  }

  /** A renewal is written when it moves the expiry by a tenth of the idle lifetime, or up to the absolute one. */
  isDue({ createdAt, expiresAt }: SessionRecord): boolean {
    const expiry = this.expiry(createdAt)
    const last = expiry === Math.round(createdAt + this.#absolute) && expiry > expiresAt
    return last || Math.abs(expiry - expiresAt) >= this.#idle / 10
  }
}
