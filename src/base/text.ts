import { fromCodeUnits } from './bytes.ts'
import { SkepError } from './errors.ts'

// What Windows-1252 has at 0x80 to 0x9F. Several Node releases decode that range as Latin-1, so it is done here.
const windows1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ'

/** Western words have no run of four accented letters, which is how Cyrillic or Chinese reads in Windows-1252. */
const otherScript = /([\xa1-\xff])(?!\1)[\xa1-\xff]{3}/

/** The encoding that a byte-order mark names. */
function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8'
  if (a === 0xff && b === 0xfe) return c === 0 && d === 0 ? 'utf-32le' : 'utf-16le'
  if (a === 0xfe && b === 0xff) return 'utf-16be'
  return a === 0 && b === 0 && c === 0xfe && d === 0xff ? 'utf-32be' : undefined
}

/** UTF-16 without a mark shows itself by the zero byte in each ASCII character; no other text has zeros. */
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

function decodeWindows1252(bytes: Uint8Array): string {
  return fromCodeUnits(bytes).replace(/[\x80-\x9f]/g, (letter) =>
    windows1252.charAt(letter.charCodeAt(0) - 0x80),
  )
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

/** Text that is partly UTF-8 was saved as that and then damaged. Reading it as a code page would garble the rest. */
function refuseMixed(bytes: Uint8Array, what: string): void {
  const lenient = new TextDecoder().decode(bytes)
  if (!/[\x80-\ufffc]/.test(lenient)) return
  const line = lenient.slice(0, lenient.indexOf('\ufffd')).split(/\r\n?|\n/).length
  const message = `${what} is partly UTF-8, but line ${line} has a byte that is not. Retype it there and save as UTF-8.`
  throw new SkepError('ENCODING_INVALID', message)
}

/**
 * Text from bytes, without its byte-order mark. The mark decides the encoding, then `charset`.
 * With neither it is UTF-16 if it looks so, UTF-8 if that is valid, and Windows-1252 if none of it is.
 * `what` names the source in errors.
 */
export function decodeText(source: string | Uint8Array, what: string, charset?: string): string {
  if (typeof source === 'string') return source.startsWith('\ufeff') ? source.slice(1) : source
  const encoding = markedEncoding(source) ?? charset ?? unmarkedUtf16(source)
  if (encoding) return decodeAs(source, encoding, what)
  try {
    return decodeAs(source, 'utf-8', what)
  } catch {
    refuseMixed(source, what)
    const text = decodeWindows1252(source)
    if (!otherScript.test(text)) return text
    throw new SkepError(
      'ENCODING_INVALID',
      `${what} is not UTF-8, and does not look like Windows-1252. Use UTF-8.`,
    )
  }
}

/** A text file as {@link decodeText} reads it, with every line ending as `\n`. */
export function decodeFile(source: string | Uint8Array, name: string): string {
  return decodeText(source, name).replace(/\r+\n|\r/g, '\n')
}
