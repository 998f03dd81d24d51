import { type Bytes, concatBytes } from '../../base/bytes.ts'

/** Gathers chunks. Long runs of them are joined, since tiny ones would cost far more than their size. */
export class ChunkList {
  length = 0
  readonly #chunks: Bytes[] = []
  #joined = 0

  add(chunk: Bytes): void {
    this.length += chunk.length
    if (this.#chunks.push(chunk) - this.#joined < 1024) return
    this.#joined = this.#chunks.push(concatBytes(this.#chunks.splice(this.#joined)))
  }

  /** Hands over all that was gathered, and starts again. */
  take(): Bytes[] {
    this.length = 0
    this.#joined = 0
    return this.#chunks.splice(0)
  }
}
