import { type Expiring, isLive } from './expiry.ts'

/** A record, and its place in the order of use. */
interface Item<Value> {
  readonly key: string
  readonly value: Value
  readonly bytes: number
  older?: Item<Value> | undefined
  newer?: Item<Value> | undefined
}

/**
 * The records of a memory store. Past either bound, the record that was used longest ago is
 * dropped.
 */
export class BoundedMap<Value extends Expiring> {
  readonly #items = new Map<string, Item<Value>>()
  readonly #maxCount: number
  readonly #maxBytes: number
  #totalBytes = 0
  // The Map's own order would do, but finding its first key gets slower with each that is deleted.
  #oldest: Item<Value> | undefined
  #newest: Item<Value> | undefined

  constructor(maxCount: number, maxBytes = Number.POSITIVE_INFINITY) {
    this.#maxCount = maxCount
    this.#maxBytes = maxBytes
  }

  /** Gives a record without marking it as used. */
  peek(key: string): Value | undefined {
    return this.#items.get(key)?.value
  }

  get(key: string): Value | undefined {
    const item = this.#items.get(key)
    if (!item) return undefined
    this.#unlink(item)
    this.#append(item)
    return item.value
  }

  set(key: string, value: Value, bytes = 0): void {
    const before = this.#items.get(key)
    if (before) this.#unlink(before)
    const item = { key, value, bytes }
    this.#items.set(key, item)
    this.#append(item)
    while (this.#oldest && this.#oldest !== item && this.#isOverfull()) {
      this.delete(this.#oldest.key)
    }
  }

  /** Removes a record and gives it. */
  delete(key: string): Value | undefined {
    const item = this.#items.get(key)
    if (item) this.#unlink(item)
    this.#items.delete(key)
    return item?.value
  }

  entries(): [key: string, value: Value][] {
    return Array.from(this.#items, ([key, { value }]) => [key, value])
  }

  /** Removes the expired records, and tells how many. */
  sweep(): number {
    const before = this.#items.size
    for (const [key, { value }] of this.#items) {
      if (!isLive(value)) this.delete(key)
    }
    return before - this.#items.size
  }

  #isOverfull(): boolean {
    return this.#items.size > this.#maxCount || this.#totalBytes > this.#maxBytes
  }

  #append(item: Item<Value>): void {
    item.older = this.#newest
    item.newer = undefined
    if (this.#newest) this.#newest.newer = item
    this.#newest = item
    this.#oldest ??= item
    this.#totalBytes += item.bytes
  }

  #unlink(item: Item<Value>): void {
    const { older, newer } = item
    if (older) older.newer = newer
    if (newer) newer.older = older
    if (this.#oldest === item) this.#oldest = newer
    if (this.#newest === item) this.#newest = older
    this.#totalBytes -= item.bytes
  }
}
