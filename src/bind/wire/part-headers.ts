// The headers of one part of a multipart form (RFC 7578), and the encodings that clients use in
// them.
import { type Bytes, concatBytes, fromBase64, fromCodeUnits, utf8 } from '../../base/bytes.ts'
import { malformed } from '../core/issues.ts'
import { decodeValue } from './charset.ts'
import { type HeaderValue, parseHeader } from './header.ts'
import { percentDecode, unescapeBytes } from './percent.ts'

export interface PartHeaders {
  /** The form field that the part belongs to. */
  readonly name: string | undefined
  readonly fileName: string | undefined
  /** Its `value` is empty if the part names no type. */
  readonly type: HeaderValue
  /** Set if the content has to be decoded. */
  readonly transferEncoding: TransferEncoding | undefined
}

type TransferEncoding = 'base64' | 'quoted-printable'

const isAscii = (text: string): boolean => !/[^\0-\x7f]/.test(text)

function bytesOf(oneCharacterPerByte: string): Bytes {
  return new Uint8Array(oneCharacterPerByte.length).map((_, index) =>
    oneCharacterPerByte.charCodeAt(index),
  )
}

/**
 * Drops each `=` that ends a line, with that line break. It only marks where a long line was
 * wrapped.
 */
function withoutSoftBreaks(bytes: Bytes): Bytes {
  const kept = new Uint8Array(bytes.length)
  let length = 0
  for (let index = 0; index < bytes.length; index++) {
    if (bytes[index] === 0x3d && bytes[index + 1] === 0x0d && bytes[index + 2] === 0x0a) {
      index += 2
    } else {
      kept[length] = bytes[index] as number
      length++
    }
  }
  return kept.subarray(0, length)
}

export function decodeTransfer(bytes: Bytes, encoding: TransferEncoding): Bytes {
  if (encoding === 'quoted-printable') return unescapeBytes(withoutSoftBreaks(bytes), '=')
  const decoded = fromBase64(fromCodeUnits(bytes))
  if (decoded) return decoded
  throw malformed('A part of the multipart body says that it is base64, but is not.')
}

function transferEncodingOf(header: string | undefined): TransferEncoding | undefined {
  const { value } = parseHeader(header)
  // The others (7bit, 8bit and binary) leave the bytes as they are.
  return value === 'base64' || value === 'quoted-printable' ? value : undefined
}

/**
 * A name in RFC 2047's encoded words, such as `=?utf-8?B?w6k=?=`, which .NET and mail libraries
 * write.
 */
function fromEncodedWords(text: string): string | undefined {
  if (!text.startsWith('=?')) return undefined
  const pieces: Bytes[] = []
  let charset: string | undefined
  for (const word of text.split(/\s+/)) {
    const [, label, kind, content] = /^=\?([\w-]+)\?([bq])\?([^?]*)\?=$/i.exec(word) ?? []
    if (!kind || content === undefined) return undefined
    const bytes =
      kind.toLowerCase() === 'b'
        ? fromBase64(content)
        : unescapeBytes(utf8(content.replaceAll('_', ' ')), '=')
    if (!bytes) return undefined
    pieces.push(bytes)
    charset = label
  }
  return decodeValue(concatBytes(pieces), charset).text
}

/**
 * The `name` or `filename` of a Content-Disposition. The starred form (RFC 8187) wins if both are
 * there.
 */
function nameParameter({ parameters }: HeaderValue, key: 'name' | 'filename'): string | undefined {
  const starred = parameters.get(`${key}*`)
  const [, charset, encoded] = (starred && /^([^']*)'[^']*'(.+)/.exec(starred)) || []
  if (encoded) return percentDecode(encoded, charset?.toLowerCase()).text
  const name = parameters.get(key)
  if (name === undefined) return undefined
  // Browsers percent-encode these three characters, and nothing else.
  return fromEncodedWords(name) ?? name.replace(/%(?:22|0d|0a)/gi, decodeURIComponent)
}

/**
 * Other clients may percent-encode a whole file name. A browser's `50%20.txt` means just that, so a
 * name is decoded only if it spells letters past ASCII: `r%C3%A9sum%C3%A9.pdf`.
 */
function withoutPercentEncoding(fileName: string): string {
  if (!isAscii(fileName) || !/%[c-f][\da-f]/i.test(fileName)) return fileName
  try {
    return decodeURIComponent(fileName)
  } catch {
    return fileName
  }
}

/**
 * Reads a header block that has one character for each byte. Names in it are in the form's
 * `charset`.
 */
export function parsePartHeaders(block: string, charset?: string): PartHeaders {
  const text = isAscii(block) ? block : decodeValue(bytesOf(block), charset).text
  const headers = new Map<string, string>()
  // A line that starts with white space continues the one before.
  for (const line of text.replace(/\r\n(?=[ \t])/g, '').split('\r\n')) {
    const colon = line.indexOf(':')
    if (colon > 0) headers.set(line.slice(0, colon).trim().toLowerCase(), line.slice(colon + 1))
  }
  const disposition = parseHeader(headers.get('content-disposition'))
  const fileName = nameParameter(disposition, 'filename')
  return {
    name: nameParameter(disposition, 'name'),
    fileName: fileName && withoutPercentEncoding(fileName),
    type: parseHeader(headers.get('content-type')),
    transferEncoding: transferEncodingOf(headers.get('content-transfer-encoding')),
  }
}
