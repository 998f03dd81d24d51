/** Plain data by key. When it is full the oldest entry goes, so ever-new keys cannot grow it. */
export class BoundedCache<Value> {
  readonly #entries = new Map<string, Value>()
  readonly #size: number

  constructor(size: number) {
    this.#size = size
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key)
  }

  set(key: string, value: Value): Value {
    if (this.#entries.size >= this.#size) {
      this.#entries.delete(this.#entries.keys().next().value ?? '')
    }
    this.#entries.set(key, value)
    return value
  }
}
