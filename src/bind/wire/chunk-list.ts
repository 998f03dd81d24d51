import { type Bytes, concatBytes } from '../../base/bytes.ts'

const chunksPerJoin = 1024

/**
 * Gathers chunks of bytes. Each has an overhead, so a client that sends tiny ones has them joined.
 */
export class ChunkList {
  /** The number of bytes gathered. */
  length = 0
  #joined: Bytes[] = []
  #recent: Bytes[] = []

  add(chunk: Bytes): void {
    this.length += chunk.length
    this.#recent.push(chunk)
    if (this.#recent.length < chunksPerJoin) return
    this.#joined.push(concatBytes(this.#recent))
    this.#recent = []
  }

  /** Hands over all that was gathered, and starts again. */
  take(): Bytes[] {
    const chunks = [...this.#joined, ...this.#recent]
    this.length = 0
    this.#joined = []
    this.#recent = []
    return chunks
  }
}
