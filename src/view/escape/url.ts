import { toHex, utf8 } from '../../base/bytes.ts'
import { mapSlices, replaceCharacters, replaceMatches } from '../../base/long-text.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { unsafe } from './html.ts'

/** Encodes every byte of the text, in lower case as Go does. */
export function percentEncode(text: string): string {
  return mapSlices(text, (slice) => toHex(utf8(slice)).replace(/../g, '%$&'))
}

const hasSafeScheme = (url: string) => !/^[^/:]*:/.test(url) || /^(https?|mailto):/i.test(url)

/** Refuses schemes that could run code. */
export function filterUrl(value: unknown): string {
  const url = textOf(value)
  return isTrusted(value, 'url') || hasSafeScheme(url) ? url : `#${unsafe}`
}

const notInUrl = /[^\w!#$&*+,/:;=?@[\].~%-]+|%(?![\da-fA-F]{2})/g

/** Encodes what no URL may hold, and leaves its structure and its escapes alone. */
export function normalizeUrl(value: unknown): string {
  return replaceMatches(textOf(value), notInUrl, ([run]) => percentEncode(run))
}

/** For one value in a query or fragment. */
export function urlComponent(value: unknown): string {
  return isTrusted(value, 'url')
    ? normalizeUrl(value)
    : replaceCharacters(textOf(value), /[^\w.~-]+/g, percentEncode)
}

/** One entry of a `srcset`: a URL, and then a size such as `2x`. */
function imageCandidate(candidate: string): string {
  const [, space, url = '', size = ''] = /^([ \t\n\f\r]*)([^ \t\n\f\r]*)(.*)/s.exec(candidate) ?? []
  return hasSafeScheme(url) && /^[ \t\n\f\ra-zA-Z\d]*$/.test(size)
    ? space + normalizeUrl(url) + size
    : `#${unsafe}`
}

export function srcset(value: unknown): string {
  if (isTrusted(value, 'srcset')) return String(value)
  if (isTrusted(value, 'url')) return replaceCharacters(normalizeUrl(value), /,/g, '%2c')
  return replaceMatches(textOf(value), /[^,]+/g, ([candidate]) => imageCandidate(candidate))
}
