import { SkepError } from '../../src/base/errors.ts'

/** The longest wait for one holder of a connection or a file. */
export const lockTimeoutMs = 10_000

interface Waiter {
  resolve(): void
  reject(error: Error): void
}

/**
 * Gives one piece of work at a time the use of a connection or an SQLite file. A transaction that
 * awaits work outside itself would hang for ever, so waiters give up if one holder takes too long.
 */
class Mutex {
  #locked = false
  #timer: ReturnType<typeof setTimeout> | undefined
  readonly #waiters: Waiter[] = []

  async lock(): Promise<void> {
    if (this.#locked) {
      this.#timer ??= setTimeout(() => this.#rejectWaiters(), lockTimeoutMs)
      await new Promise<void>((resolve, reject) => this.#waiters.push({ resolve, reject }))
    }
    this.#locked = true
  }

  unlock(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    const next = this.#waiters.shift()
    if (!next) {
      this.#locked = false
      return
    }
    if (this.#waiters.length) this.#timer = setTimeout(() => this.#rejectWaiters(), lockTimeoutMs)
    next.resolve()
  }

  async run<Answer>(work: () => Promise<Answer>): Promise<Answer> {
    await this.lock()
    try {
      return await work()
    } finally {
      this.unlock()
    }
  }

  #rejectWaiters(): void {
    this.#timer = undefined
    const message = `The connection has been busy for ${lockTimeoutMs / 1000} s. Inside a transaction use its own db, not the outer one.`
    for (const { reject } of this.#waiters.splice(0)) {
      reject(new SkepError('DATABASE_BUSY', message))
    }
  }
}

// Two drivers may be given one client, such as an app's and its session store's.
const mutexes = /* @__PURE__ */ new WeakMap<object, Mutex>()

export function mutexOf(client: object): Mutex {
  const mutex = mutexes.get(client) ?? new Mutex()
  mutexes.set(client, mutex)
  return mutex
}
