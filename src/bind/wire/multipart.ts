import { type Bytes, concatBytes, utf8 } from '../../base/bytes.ts'
import { malformed } from '../core/issues.ts'
import { decodeValue } from './charset.ts'

/** Gives a body's next chunk, or undefined at its end. */
export type NextChunk = () => Promise<Bytes | undefined>

const maxHeaderSize = 16_384

/** Where `needle` starts in `bytes`, whole or cut short by their end; their length if nowhere. */
function search(bytes: Bytes, needle: Bytes, from = 0): number {
  for (let start = bytes.indexOf(13, from); start >= 0; start = bytes.indexOf(13, start + 1)) {
    let matched = 1
    while (matched < needle.length && bytes[start + matched] === needle[matched]) matched++
    if (matched === needle.length || start + matched === bytes.length) return start
  }
  return bytes.length
}

/** Reads a multipart body on demand. It holds one chunk at a time, however large a part is. */
export class MultipartReader {
  readonly #next: NextChunk
  readonly #delimiter: Bytes
  // The first delimiter has no line break of its own before it.
  #buffer = utf8('\r\n')

  constructor(next: NextChunk, boundary: string | undefined) {
    if (!boundary || boundary.length > 200) {
      throw malformed('The Content-Type needs a boundary of 1 to 200 characters.')
    }
    this.#next = next
    this.#delimiter = utf8(`\r\n--${boundary}`)
  }

  /** Skips to the next part and gives its headers, or undefined after the last. */
  async nextPart(): Promise<Map<string, string> | undefined> {
    while (await this.read());
    this.#buffer = this.#buffer.subarray(this.#delimiter.length)
    if (this.#buffer[0] === 45) return undefined
    const blankLine = utf8('\r\n\r\n')
    let end = search(this.#buffer, blankLine)
    for (
      ;
      end + 4 > this.#buffer.length && end <= maxHeaderSize;
      end = search(this.#buffer, blankLine)
    ) {
      await this.#fill()
    }
    if (end > maxHeaderSize) {
      throw malformed(`The headers of a part are longer than ${maxHeaderSize} bytes.`)
    }
    const headers = new Map<string, string>()
    for (const line of decodeValue(this.#buffer.subarray(0, end)).split(/\r\n(?![ \t])/)) {
      const colon = line.indexOf(':')
      if (colon > 0) headers.set(line.slice(0, colon).toLowerCase(), line.slice(colon + 1))
    }
    // A part with no content may share its blank line with the next delimiter.
    this.#buffer = this.#buffer.subarray(end + 2)
    if (await this.#atDelimiter()) return headers
    this.#buffer = this.#buffer.subarray(2)
    return headers
  }

  /** The next piece of the current part, or undefined at its end. */
  async read(): Promise<Bytes | undefined> {
    if (await this.#atDelimiter()) return undefined
    let end = 0
    do end = search(this.#buffer, this.#delimiter, end + 1)
    while (end + this.#delimiter.length + 2 <= this.#buffer.length && !this.#endsDelimiter(end))
    const piece = this.#buffer.subarray(0, end)
    this.#buffer = this.#buffer.subarray(end)
    return piece
  }

  async #atDelimiter(): Promise<boolean> {
    const { length } = this.#delimiter
    while (this.#buffer.length < length + 2) await this.#fill()
    return (
      this.#delimiter.every((byte, index) => byte === this.#buffer[index]) && this.#endsDelimiter(0)
    )
  }

  /** Text that merely starts with the boundary is content. A delimiter goes on with `--`, a line break or padding. */
  #endsDelimiter(start: number): boolean {
    const end = start + this.#delimiter.length
    return /--|\r\n|[ \t][ \t\r]/.test(
      String.fromCharCode(this.#buffer[end] ?? 0, this.#buffer[end + 1] ?? 0),
    )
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
