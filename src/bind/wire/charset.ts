import { concatBytes, utf8 } from '../../base/bytes.ts'
import { decodeWindows1252, looksGarbled } from '../../base/code-pages.ts'
import { HttpError, SkepError } from '../../base/errors.ts'
import { decodeText } from '../../base/text.ts'

/** The text of one value of a form or query. */
export interface DecodedText {
  readonly text: string
  /**
   * Set if the bytes are in no encoding that can be told. They may be meant as bytes, so they are
   * only refused once something reads them as text.
   */
  readonly garbled?: boolean
}

const lenientUtf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: false, ignoreBOM: true })

/** Text from a request's bytes, or a 4xx that names the encoding. */
export function decodeBody(bytes: Uint8Array, charset?: string): string {
  try {
    return decodeText(bytes, 'The request', charset)
  } catch (cause) {
    if (!(cause instanceof SkepError)) throw cause
    const status = cause.code === 'ENCODING_UNSUPPORTED' ? 415 : 400
    throw new HttpError(status, cause.message, { code: cause.code, cause })
  }
}

/**
 * Decodes one value of a form. Unlike in a body, a byte-order mark or a zero byte in it proves
 * nothing.
 */
export function decodeValue(bytes: Uint8Array, charset?: string): DecodedText {
  if (charset) {
    // The space keeps the first bytes from being read as a byte-order mark.
    const padded = concatBytes([utf8(' '), bytes])
    return { text: decodeBody(padded, charset).slice(1) }
  }
  // A fatal decoder would throw, which is slow when a form holds a great many such values.
  const text = lenientUtf8.decode(bytes)
  const isUtf8 = !text.includes('\ufffd') || isEncodingOf(text, bytes)
  if (isUtf8) return { text: text.startsWith('\ufeff') ? text.slice(1) : text }
  const western = decodeWindows1252(bytes)
  return { text: western, garbled: looksGarbled(western) }
}

/** Tells a U+FFFD that was really sent from one that stands for a bad byte. */
function isEncodingOf(text: string, bytes: Uint8Array): boolean {
  const encoded = new Uint8Array(bytes.length)
  const { read } = new TextEncoder().encodeInto(text, encoded)
  return read === text.length && encoded.every((byte, index) => byte === bytes[index])
}

/** The text of a value, or a 400 if it could only be read as nonsense. */
export function checkedText({ text, garbled }: DecodedText): string {
  if (!garbled) return text
  const message = 'A value is not UTF-8, and does not look like Windows-1252. Send UTF-8.'
  throw new HttpError(400, message, { code: 'ENCODING_INVALID' })
}

/**
 * The encoding that a form's `_charset_` field names. Undefined for UTF-8, which is tried anyway,
 * and for text that names no encoding, since the field may be the app's own.
 */
export function charsetNamed(label: string): string | undefined {
  try {
    const { encoding } = new TextDecoder(label)
    return encoding.startsWith('utf') ? undefined : encoding
  } catch {
    return undefined
  }
}
