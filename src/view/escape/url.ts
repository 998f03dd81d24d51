import { toHex, utf8 } from '../../base/bytes.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { unsafe } from './html.ts'

export const percentEncode = (text: string) => toHex(utf8(text)).replace(/../g, '%$&')

const hasSafeScheme = (url: string) => !/^[^/:]*:/.test(url) || /^(https?|mailto):/i.test(url)

/** Refuses schemes that could run code. */
export function filterUrl(value: unknown): string {
  const url = textOf(value)
  return isTrusted(value, 'url') || hasSafeScheme(url) ? url : `#${unsafe}`
}

/** Encodes what no URL may hold, and leaves its structure and its escapes alone. */
export function normalizeUrl(value: unknown): string {
  return textOf(value).replace(/[^\w!#$&*+,/:;=?@[\].~%-]+|%(?![\da-fA-F]{2})/g, percentEncode)
}

/** For one value in a query or fragment. */
export function urlComponent(value: unknown): string {
  return isTrusted(value, 'url')
    ? normalizeUrl(value)
    : textOf(value).replace(/[^\w.~-]+/g, percentEncode)
}

function imageCandidate(candidate: string): string {
  const [, space, url = '', size = ''] = /^([ \t\n\f\r]*)([^ \t\n\f\r]*)(.*)/s.exec(candidate) ?? []
  return hasSafeScheme(url) && /^[ \t\n\f\ra-zA-Z\d]*$/.test(size)
    ? space + normalizeUrl(url) + size
    : `#${unsafe}`
}

export function srcset(value: unknown): string {
  if (isTrusted(value, 'srcset')) return String(value)
  if (isTrusted(value, 'url')) return normalizeUrl(value).replaceAll(',', '%2c')
  return textOf(value).split(',').map(imageCandidate).join()
}
