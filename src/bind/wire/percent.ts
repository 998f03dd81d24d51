// Percent-encoding, as in URLs, forms, cookies and file names.
import { type Bytes, toHex, utf8 } from '../../base/bytes.ts'
import { replaceCharacters } from '../../base/long-text.ts'
import { malformed } from '../core/issues.ts'
import { type DecodedText, decodeValue } from './charset.ts'

/** The value of a hexadecimal digit's character code, or NaN. */
function hexValue(code = 0): number {
  if (code >= 0x30 && code <= 0x39) return code - 0x30
  const lowerCase = code | 0x20
  return lowerCase >= 0x61 && lowerCase <= 0x66 ? lowerCase - 0x61 + 10 : Number.NaN
}

/**
 * Turns each `marker` and two hexadecimal digits into that byte, in place. A stray marker is kept.
 */
export function unescapeBytes(bytes: Bytes, marker: '%' | '='): Bytes {
  const markerCode = marker.charCodeAt(0)
  let length = 0
  let index = 0
  while (index < bytes.length) {
    const byte = bytes[index] as number
    const escaped =
      byte === markerCode
        ? hexValue(bytes[index + 1]) * 16 + hexValue(bytes[index + 2])
        : Number.NaN
    const isEscape = !Number.isNaN(escaped)
    bytes[length] = isEscape ? escaped : byte
    length++
    index += isEscape ? 3 : 1
  }
  return bytes.slice(0, length)
}

/** The text that percent-encoded text stands for. A `+` is itself. */
export function percentDecode(encoded: string, charset?: string): DecodedText {
  if (!encoded.includes('%')) return { text: encoded }
  // Even in a form that is itself in UTF-16, the escapes are UTF-8.
  if (charset && !charset.startsWith('utf')) {
    if (/[^\0-\x7f]/.test(encoded)) {
      throw malformed(`Escape all of a value's letters in ${charset}, or send UTF-8.`)
    }
    return decodeValue(unescapeBytes(utf8(encoded), '%'), charset)
  }
  try {
    return { text: decodeURIComponent(encoded) }
  } catch {
    // A stray "%", or an old code page that nothing declares.
    return decodeValue(unescapeBytes(utf8(encoded), '%'))
  }
}

function plusToSpace(encoded: string): string {
  return encoded.includes('+') ? replaceCharacters(encoded, /\+/g, ' ') : encoded
}

/** The text of a key or value of a form or query, where `+` is a space. */
export function decodeFormText(encoded: string, charset?: string): DecodedText {
  return percentDecode(plusToSpace(encoded), charset)
}

/** The bytes of a value of a form or query. */
export function decodeFormBytes(encoded: string): Bytes {
  return unescapeBytes(utf8(plusToSpace(encoded)), '%')
}

/**
 * Escapes the runs of text that a global pattern matches. Unlike `encodeURI`, it takes any string.
 */
export function percentEncode(text: string, unsafe: RegExp): string {
  return replaceCharacters(text, unsafe, (run) =>
    toHex(utf8(run)).toUpperCase().replace(/../g, '%$&'),
  )
}
