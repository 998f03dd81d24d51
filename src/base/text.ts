import { decodeWindows1252, looksGarbled } from './code-pages.ts'
import { SkepError } from './errors.ts'
import { lineNumberAt, replaceCharacters } from './long-text.ts'

/** The encoding that a byte-order mark names. */
function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8'
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le'
  if (a === 0xfe && b === 0xff) return 'utf-16be'
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? 'utf-32be' : undefined
}

/**
 * UTF-16 without a mark shows itself by the zero byte in each ASCII character; no other text has
 * zeros.
 */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  if (bytes.length % 2 === 1) return undefined
  const length = Math.min(bytes.length, 512)
  let lead = 0
  for (let index = 0; index < length; index++) {
    if (bytes[index] === 0) lead += index % 2 === 1 ? 1 : -1
  }
  if (Math.abs(lead) * 8 <= length) return undefined
  return lead > 0 ? 'utf-16le' : 'utf-16be'
}

function decodeAs(bytes: Uint8Array, encoding: string, what: string): string {
  let decoder: TextDecoder
  try {
    decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: false })
  } catch (cause) {
    throw new SkepError(
      'ENCODING_UNSUPPORTED',
      `${what} is in ${encoding}, which is not supported. Use UTF-8.`,
      {
        cause,
      },
    )
  }
  if (decoder.encoding === 'windows-1252') return decodeWindows1252(bytes)
  try {
    return decoder.decode(bytes)
  } catch (cause) {
    throw new SkepError(
      'ENCODING_INVALID',
      `${what} is not valid ${decoder.encoding}. Use UTF-8.`,
      { cause },
    )
  }
}

/** The text, or undefined if the bytes are not valid UTF-8. */
function tryUtf8(bytes: Uint8Array, what: string): string | undefined {
  try {
    return decodeAs(bytes, 'utf-8', what)
  } catch {
    return undefined
  }
}

/**
 * How many characters past ASCII a UTF-8 reading gives, how many bytes it cannot read, and where
 * the first is.
 */
function surveyAsUtf8(bytes: Uint8Array): { valid: number; invalid: number; line: number } {
  const text = new TextDecoder().decode(bytes)
  let valid = 0
  let invalid = 0
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code === 0xfffd) {
      invalid++
    } else if (code >= 0x80) {
      valid++
    }
  }
  return { valid, invalid, line: lineNumberAt(text, text.indexOf('\ufffd')) }
}

function decodeUndeclared(bytes: Uint8Array, what: string): string {
  const utf8Text = tryUtf8(bytes, what)
  // ISO-2022-JP is valid UTF-8 too. This escape sequence starts each run of its Japanese.
  if (utf8Text?.includes('\x1b$B')) {
    throw new SkepError('ENCODING_INVALID', `${what} looks like ISO-2022-JP. Use UTF-8.`)
  }
  if (utf8Text !== undefined) return utf8Text

  const { valid, invalid, line } = surveyAsUtf8(bytes)
  const text = decodeWindows1252(bytes)
  // Other code pages form a valid UTF-8 sequence now and then, but more invalid ones.
  if (valid < invalid && looksGarbled(text)) {
    const message = `${what} is not UTF-8, and does not look like Windows-1252. Use UTF-8.`
    throw new SkepError('ENCODING_INVALID', message)
  }
  // It was saved as UTF-8 and then damaged. Reading it as a code page would garble the rest.
  if (valid > 0) {
    const message = `${what} is partly UTF-8, but line ${line} has a byte that is not. Retype it there and save as UTF-8.`
    throw new SkepError('ENCODING_INVALID', message)
  }
  return text
}

/**
 * Text from bytes, without its byte-order mark. The mark decides the encoding, then `charset`.
 * With neither it is UTF-16 if it looks so, UTF-8 if that is valid, and Windows-1252 if none of it
 * is. `what` names the source in errors.
 */
export function decodeText(source: string | Uint8Array, what: string, charset?: string): string {
  if (typeof source === 'string') return source.startsWith('\ufeff') ? source.slice(1) : source
  const encoding = markedEncoding(source) ?? charset ?? unmarkedUtf16(source)
  return encoding ? decodeAs(source, encoding, what) : decodeUndeclared(source, what)
}

/**
 * Makes every line ending `\n`. A file that was converted twice has `\r\r\n`, which is one ending.
 */
function normalizeLineEndings(text: string): string {
  return replaceCharacters(text, /\r+\n?/g, (ending) =>
    ending.endsWith('\n') ? '\n' : '\n'.repeat(ending.length),
  )
}

/** A text file as {@link decodeText} reads it, with every line ending as `\n`. */
export function decodeFile(source: string | Uint8Array, name: string): string {
  return normalizeLineEndings(decodeText(source, name))
}
