import type { Bytes } from '../../base/bytes.ts'

/** Gathers bytes in one buffer. A list of chunks would cost far more than their size when a client sends tiny ones. */
export class Collector {
  length = 0
  #buffer = new Uint8Array()

  add(chunk: Bytes): void {
    const needed = this.length + chunk.length
    if (needed > this.#buffer.length) {
      const larger = new Uint8Array(Math.max(needed, Math.ceil(this.length * 1.5)))
      larger.set(this.#buffer)
      this.#buffer = larger
    }
    this.#buffer.set(chunk, this.length)
    this.length = needed
  }

  /** Hands over all that was gathered, in a buffer of just that size, and starts again. */
  take(): Bytes {
    const bytes = this.length === this.#buffer.length ? this.#buffer : this.#buffer.slice(0, this.length)
    this.#buffer = new Uint8Array()
    this.length = 0
    return bytes
  }
}
