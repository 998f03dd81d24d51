import { applyIncrement, type Counter } from '../../src/limit/counter.ts'
import type { Count, Increment } from '../../src/limit/store.ts'
import { isLive } from '../../src/stores/expiry.ts'
import { answerCall } from '../stores/durable.ts'

interface ObjectStorage {
  get<Value>(key: string): Promise<Value | undefined>
  put(key: string, value: unknown): Promise<void>
  setAlarm(time: number): Promise<void>
  deleteAlarm(): Promise<void>
  deleteAll(): Promise<void>
}

/**
 * What one object does, which is to keep one counter. An object takes no other request while it
 * waits for its own storage, so each method is atomic.
 */
class StoredCounter {
  readonly #storage: ObjectStorage

  constructor(storage: ObjectStorage) {
    this.#storage = storage
  }

  async add(increment: Increment): Promise<Count> {
    const before = await this.#storage.get<Counter>('counter')
    const count = applyIncrement(before, increment)
    const { added, used, expiresAt } = count
    if (added) await this.#storage.put('counter', { used, expiresAt })
    if (expiresAt !== before?.expiresAt) await this.#storage.setAlarm(expiresAt)
    return count
  }

  /** An object with empty storage and no alarm ceases to exist. */
  async delete(): Promise<void> {
    await this.#storage.deleteAlarm()
    await this.#storage.deleteAll()
  }

  /** An alarm may be repeated or late, and so find the counter of a later window. */
  async deleteIfExpired(): Promise<void> {
    const counter = await this.#storage.get<Counter>('counter')
    if (counter && isLive(counter)) {
      await this.#storage.setAlarm(counter.expiresAt)
    } else {
      await this.delete()
    }
  }
}

/**
 * The Durable Object behind `durableCounters`. Export it from your Worker, and bind it as a SQLite
 * class.
 */
export class CounterObject {
  readonly #counter: StoredCounter

  constructor(state: { storage: ObjectStorage }) {
    this.#counter = new StoredCounter(state.storage)
  }

  fetch(request: Request): Promise<Response> {
    return answerCall(this.#counter, request)
  }

  alarm(): Promise<void> {
    return this.#counter.deleteIfExpired()
  }
}
