import { type Bytes, concatBytes, fromCodeUnits, utf8 } from '../../base/bytes.ts'
import { malformed } from '../core/issues.ts'

/** Gives a body's next chunk, or undefined at its end. */
export type NextChunk = () => Promise<Bytes | undefined>

const maxHeaderSize = 16_384
const maxBoundaryLength = 200
const carriageReturn = 0x0d
const hyphen = 0x2d
const blankLine = /* @__PURE__ */ utf8('\r\n\r\n')

/**
 * Where `needle`, which starts with a carriage return, is in `bytes`. A match that the end of the
 * bytes cuts short counts too, since the next chunk may complete it. With no match, their length.
 */
function search(bytes: Bytes, needle: Bytes, from: number): number {
  for (let start = from; start < bytes.length; start++) {
    if (bytes[start] !== carriageReturn) start = bytes.indexOf(carriageReturn, start)
    if (start < 0) break
    let matched = 1
    while (matched < needle.length && bytes[start + matched] === needle[matched]) matched++
    if (matched === needle.length || start + matched === bytes.length) return start
  }
  return bytes.length
}

/**
 * Splits a multipart body into parts, on demand. It holds one chunk at a time, however large a part
 * is.
 */
export class MultipartReader {
  readonly #next: NextChunk
  readonly #delimiter: Bytes
  // A delimiter starts with a line break, which the first one in a body lacks.
  #buffer = utf8('\r\n')

  constructor(next: NextChunk, boundary: string | undefined) {
    if (!boundary || boundary.length > maxBoundaryLength) {
      throw malformed(`The Content-Type needs a boundary of 1 to ${maxBoundaryLength} characters.`)
    }
    this.#next = next
    this.#delimiter = utf8(`\r\n--${boundary}`)
  }

  /**
   * Skips to the next part and gives its headers, one character to a byte. Undefined after the last
   * part.
   */
  async nextPart(): Promise<string | undefined> {
    await this.skip()
    this.#drop(this.#delimiter.length)
    if (this.#buffer[0] === hyphen) return undefined
    const end = await this.#findEndOfHeaders()
    const headers = fromCodeUnits(this.#buffer.subarray(0, end))
    // In a part with no content, the blank line's own line break may start the next delimiter.
    this.#drop(end + 2)
    if (!(await this.#atDelimiter())) this.#drop(2)
    return headers
  }

  /** The next piece of the current part, or undefined at its end. */
  async read(): Promise<Bytes | undefined> {
    if (await this.#atDelimiter()) return undefined
    let end = search(this.#buffer, this.#delimiter, 1)
    while (this.#isFalseDelimiter(end)) end = search(this.#buffer, this.#delimiter, end + 1)
    const piece = this.#buffer.subarray(0, end)
    this.#drop(end)
    return piece
  }

  /** Discards the rest of the current part. */
  skip(): Promise<void> {
    return drain(() => this.read())
  }

  #drop(length: number): void {
    this.#buffer = this.#buffer.subarray(length)
  }

  async #findEndOfHeaders(): Promise<number> {
    let end = search(this.#buffer, blankLine, 0)
    while (end + blankLine.length > this.#buffer.length && end <= maxHeaderSize) {
      await this.#fill()
      end = search(this.#buffer, blankLine, end)
    }
    if (end <= maxHeaderSize) return end
    throw malformed(`The headers of a part are longer than ${maxHeaderSize} bytes.`)
  }

  async #atDelimiter(): Promise<boolean> {
    while (this.#buffer.length < this.#delimiter.length + 2) await this.#fill()
    const matches = this.#delimiter.every((byte, index) => byte === this.#buffer[index])
    return matches && !this.#isFalseDelimiter(0)
  }

  /**
   * Whether the boundary found at `start` is known to be content. A real delimiter goes on with
   * `--`, a line break or padding.
   */
  #isFalseDelimiter(start: number): boolean {
    const end = start + this.#delimiter.length
    const first = this.#buffer[end]
    const second = this.#buffer[end + 1]
    if (first === undefined || second === undefined) return false
    return !/--|\r\n|[ \t][ \t\r]/.test(String.fromCharCode(first, second))
  }

  async #fill(): Promise<void> {
    const chunk = await this.#next()
    if (!chunk) {
      throw malformed(
        'The multipart body ends before its closing boundary. Its lines must end in CRLF.',
      )
    }
    this.#buffer = this.#buffer.length > 0 ? concatBytes([this.#buffer, chunk]) : chunk
  }
}

/** Reads chunks until there are no more. */
export async function drain(next: NextChunk): Promise<void> {
  let chunk = await next()
  while (chunk) chunk = await next()
}
