// Queries and `application/x-www-form-urlencoded` bodies.
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'
import { charsetNamed } from './charset.ts'
import { Field } from './field.ts'
import { decodeFormText } from './percent.ts'

function parsePairs(encoded: string, settings: BindingSettings, charset?: string): Field {
  const root = new Field()
  const pairs = encoded.split('&', settings.maxKeys + 1)
  checkLimit(pairs.length, settings, 'maxKeys')
  for (const pair of pairs) {
    const equals = pair.indexOf('=')
    const key = equals < 0 ? pair : pair.slice(0, equals)
    if (key === '') continue
    const raw = equals < 0 ? '' : pair.slice(equals + 1)
    const { text, garbled } = decodeFormText(raw, charset)
    root.add(decodeFormText(key, charset).text, { text, garbled, raw }, settings)
  }
  return root
}

export function parseQuery(url: string, settings: BindingSettings): Field {
  const start = url.indexOf('?')
  if (start < 0) return new Field()
  const fragment = url.indexOf('#')
  return parsePairs(url.slice(start + 1, fragment < 0 ? undefined : fragment), settings)
}

/**
 * An encoder escapes line breaks, so any at the end are from the file that the body was saved in.
 * Spaces before them may belong to the last value, and stay.
 */
function withoutBlankLines(body: string): string {
  const contentLength = body.trimEnd().length
  const lineBreak = body.slice(contentLength).search(/[\r\n]/)
  const end = lineBreak < 0 ? body.length : contentLength + lineBreak
  return body.slice(0, end).trimStart()
}

/** A browser fills a hidden `_charset_` field with the encoding that it used. */
function charsetField(encoded: string): string | undefined {
  const label = /(?:^|&)_charset_=([\w-]{1,40})(?:&|$)/.exec(encoded)?.[1]
  return label && charsetNamed(label)
}

export function parseUrlEncoded(
  body: string,
  charset: string | undefined,
  settings: BindingSettings,
): Field {
  const encoded = withoutBlankLines(body)
  return parsePairs(encoded, settings, charset ?? charsetField(encoded))
}
