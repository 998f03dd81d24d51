import { type Expiring, isLive } from './expiry.ts'

/**
 * The records of a memory store. Past either bound, the record that was used longest ago is
 * dropped.
 */
export class BoundedMap<Value extends Expiring> {
  // A Map keeps the order of insertion, so its first key is the one used longest ago.
  readonly #entries = new Map<string, { value: Value; bytes: number }>()
  readonly #maxCount: number
  readonly #maxBytes: number
  #totalBytes = 0

  constructor(maxCount: number, maxBytes = Number.POSITIVE_INFINITY) {
    this.#maxCount = maxCount
    this.#maxBytes = maxBytes
  }

  /** Gives a record without marking it as used. */
  peek(key: string): Value | undefined {
    return this.#entries.get(key)?.value
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key)
    // Putting it back marks it as the one used last.
    if (entry) this.set(key, entry.value, entry.bytes)
    return entry?.value
  }

  set(key: string, value: Value, bytes = 0): void {
    this.delete(key)
    if (!this.#hasRoom(bytes)) {
      for (const oldest of this.#entries.keys()) {
        this.delete(oldest)
        if (this.#hasRoom(bytes)) break
      }
    }
    this.#entries.set(key, { value, bytes })
    this.#totalBytes += bytes
  }

  /** Removes a record and gives it. */
  delete(key: string): Value | undefined {
    const entry = this.#entries.get(key)
    this.#entries.delete(key)
    this.#totalBytes -= entry?.bytes ?? 0
    return entry?.value
  }

  entries(): [key: string, value: Value][] {
    return Array.from(this.#entries, ([key, { value }]) => [key, value])
  }

  /** Removes the expired records, and tells how many. */
  sweep(): number {
    const before = this.#entries.size
    for (const [key, { value }] of this.#entries) {
      if (!isLive(value)) this.delete(key)
    }
    return before - this.#entries.size
  }

  #hasRoom(bytes: number): boolean {
    return this.#entries.size < this.#maxCount && this.#totalBytes + bytes <= this.#maxBytes
  }
}
