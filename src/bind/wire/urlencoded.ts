import { type Bytes, toHex, utf8 } from '../../base/bytes.ts'
import { checkLimit, malformed } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'
import { decodeValue } from './charset.ts'
import { Field } from './field.ts'

/** The bytes that percent-encoded text stands for. A stray `%` is itself. */
export function percentBytes(raw: string): Bytes {
  const bytes = utf8(raw.replaceAll('+', ' '))
  let length = 0
  for (let index = 0; index < bytes.length; index++) {
    const digits =
      bytes[index] === 37 ? String.fromCharCode(bytes[index + 1] ?? 0, bytes[index + 2] ?? 0) : ''
    const escaped = digits && /^[\da-f]{2}$/i.test(digits)
    bytes[length++] = escaped ? Number.parseInt(digits, 16) : (bytes[index] ?? 0)
    if (escaped) index += 2
  }
  return bytes.slice(0, length)
}

export function percentText(raw: string, charset?: string): string {
  const text = raw.includes('+') ? raw.replaceAll('+', ' ') : raw
  if (!text.includes('%')) return text
  // Escapes are UTF-8 in a form that is itself in UTF-16.
  const legacy = charset && !charset.startsWith('utf')
  try {
    if (!legacy) return decodeURIComponent(text)
  } catch {
    // A stray "%", or an old code page that nothing declares.
    return decodeValue(percentBytes(raw))
  }
  if (/\P{ASCII}/u.test(raw)) {
    throw malformed(`Escape all of a value's letters in ${charset}, or send UTF-8.`)
  }
  return decodeValue(percentBytes(raw), charset)
}

/** Escapes the runs of text that a global pattern matches. Unlike `encodeURI`, it takes any string. */
export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (run) => toHex(utf8(run)).toUpperCase().replace(/../g, '%$&'))
}

function parsePairs(
  text: string,
  settings: BindingSettings,
  decode: (raw: string) => string,
): Field {
  const root = new Field()
  const pairs = text.split('&', settings.maxKeys + 1)
  checkLimit(pairs.length, settings, 'maxKeys')
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    const key = equals < 0 ? pair : pair.slice(0, equals)
    const raw = equals < 0 ? '' : pair.slice(equals + 1)
    if (key) root.add(decode(key), { text: decode(raw), raw }, settings)
  }
  return root
}

export function parseQuery(url: string, settings: BindingSettings): Field {
  const fragment = url.indexOf('#')
  const start = url.indexOf('?')
  if (start < 0) return new Field()
  return parsePairs(
    url.slice(start + 1, fragment < 0 ? undefined : fragment),
    settings,
    percentText,
  )
}

export function parseUrlEncoded(
  text: string,
  charset: string | undefined,
  settings: BindingSettings,
): Field {
  // An encoder escapes line breaks, so blank lines at the end are from the file that the body was saved in.
  const content = text.trimEnd()
  const spaces = text.slice(content.length).split(/[\r\n]/, 1)[0]
  return parsePairs((content + spaces).trimStart(), settings, (raw) => percentText(raw, charset))
}
