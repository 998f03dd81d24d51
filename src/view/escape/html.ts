import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { languageOf } from './context.ts'

/** What Go prints in place of a value that cannot be made safe. It is easy to search for. */
export const unsafe = 'ZgotmplZ'

export const hex = (character: string) => character.charCodeAt(0).toString(16)

const names: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\0': '\ufffd' }

export const entity = (character: string) => names[character] ?? `&#${character.charCodeAt(0)};`

const special = /[\0"&'+<>]/
const entities = Array.from({ length: 63 }, (_, code) => {
  const character = String.fromCharCode(code)
  return special.test(character) ? entity(character) : ''
})

/** The hot path of every page, hence the loop in place of `replace`. */
export function escapeText(text: string): string {
  if (!special.test(text)) return text
  let output = ''
  let copied = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code > 62 || entities[code] === '') continue
    output += text.slice(copied, at) + entities[code]
    copied = at + 1
  }
  return output + text.slice(copied)
}

/** Escapes HTML whose entities are to be kept. */
const escapeAgain = (html: string) => html.replace(/[\0"'+<>]/g, entity)

const markup =
  /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1\s*>|$)|<\/?[a-z](?:"[^"]*"?|'[^']*'?|[^>"']+)*>?/gis

/** Replaces tags and comments, and scripts and styles with their content. */
export const stripTags = (html: string, replacement = '') => html.replace(markup, replacement)

export function htmlText(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  return isTrusted(value, 'html') ? String(value) : escapeText(textOf(value))
}

/** For the content of `<title>` and `<textarea>`. */
export function rcdata(value: unknown): string {
  return isTrusted(value, 'html') ? escapeAgain(String(value)) : escapeText(textOf(value))
}

/** For the page inside a `srcdoc`, which a browser decodes once as an attribute and then reads as HTML. */
export const frameText = (value: unknown) => htmlText(value)

export function quotedValue(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  return isTrusted(value, 'html')
    ? escapeAgain(stripTags(String(value)))
    : escapeText(textOf(value))
}

export function unquotedValue(value: unknown): string {
  const isHtml = isTrusted(value, 'html')
  const text = isHtml ? stripTags(String(value)) : textOf(value).replaceAll('&', '&amp;')
  const escaped = text
    .replace(/[\t-\r "'+<=>`]/g, entity)
    .replaceAll('\0', '\ufffd')
    .replace(/[\ufdd0-\ufdef\ufff0-\uffff]/g, (character) => `&#x${hex(character)};`)
  // Left empty, the attribute would take the next one for its value.
  return escaped || unsafe
}

const sensitiveNames =
  /^(async|challenge|charset|content|crossorigin|defer|(form)?(enctype|method|novalidate)|form|keytype|language|pattern|rel|sandbox|type|value)$/

export function attributeName(value: unknown): string {
  if (isTrusted(value, 'attribute')) return String(value)
  const name = textOf(value).toLowerCase()
  return /^[a-z\d]+$/.test(name) && languageOf(name) === 'plain' && !sensitiveNames.test(name)
    ? name
    : unsafe
}
