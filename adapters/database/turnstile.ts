import { SkepError } from '../../src/base/errors.ts'

export const patience = 10_000

/**
 * Lets work onto one connection, or one SQLite file, a piece at a time. A transaction that waits for work which is
 * waiting for it would hang for ever, so those in line give up when one holder takes too long.
 */
class Turnstile {
  #held = false
  #timer: ReturnType<typeof setTimeout> | undefined
  readonly #line: { resolve(): void; reject(error: Error): void }[] = []

  /** Waits for a turn, which lasts until `leave`. */
  async enter(): Promise<void> {
    if (this.#held) {
      this.#timer ??= setTimeout(() => this.#giveUp(), patience)
      await new Promise<void>((resolve, reject) => this.#line.push({ resolve, reject }))
    }
    this.#held = true
  }

  leave(): void {
    clearTimeout(this.#timer)
    const next = this.#line.shift()
    this.#timer = this.#line.length ? setTimeout(() => this.#giveUp(), patience) : undefined
    if (next) {
      next.resolve()
    } else {
      this.#held = false
    }
  }

  async pass<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    await this.enter()
    try {
      return await work()
    } finally {
      this.leave()
    }
  }

  #giveUp(): void {
    this.#timer = undefined
    const message = `The connection has been busy for ${patience / 1000} s. Inside a transaction use its own db, not the outer one.`
    for (const { reject } of this.#line.splice(0)) reject(new SkepError('DATABASE_BUSY', message))
  }
}

// Two drivers may be given one client, such as an app's and its session store's.
const turnstiles = /* @__PURE__ */ new WeakMap<object, Turnstile>()

export function turnstileOf(client: object): Turnstile {
  const turnstile = turnstiles.get(client) ?? new Turnstile()
  turnstiles.set(client, turnstile)
  return turnstile
}
