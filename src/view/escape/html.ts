import { mapSlices, replaceCharacters, replaceMatches } from '../../base/long-text.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { languageOf } from './context.ts'

/** What Go prints in place of a value that cannot be made safe. It is easy to search for. */
export const unsafe = 'ZgotmplZ'

/** A character's first UTF-16 code unit in hexadecimal. */
export const hex = (character: string): string => character.charCodeAt(0).toString(16)

const namedEntities: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\0': '\ufffd',
}

export const entity = (character: string): string =>
  namedEntities[character] ?? `&#${character.charCodeAt(0)};`

const special = /[\0"&'+<>]/
const lastSpecialCode = '>'.charCodeAt(0)

/** The entity for each character code up to the last special one, or '' if it needs none. */
const entities = Array.from({ length: lastSpecialCode + 1 }, (_, code) => {
  const character = String.fromCharCode(code)
  return special.test(character) ? entity(character) : ''
})

export function escapeText(text: string): string {
  return special.test(text) ? mapSlices(text, escapeSlice) : text
}

/** Every page runs this often, and a loop is faster than `replace`. */
function escapeSlice(text: string): string {
  let output = ''
  let copied = 0
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code > lastSpecialCode || entities[code] === '') continue
    output += text.slice(copied, at) + entities[code]
    copied = at + 1
  }
  return output + text.slice(copied)
}

/** Escapes HTML whose entities are to be kept. */
const escapeAgain = (html: string) => replaceCharacters(html, /[\0"'+<>]/g, entity)

/** A comment, a script or style with its content, or a tag. Any of them may be unfinished. */
const markup =
  /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1\s*>|$)|<\/?[a-z](?:"[^"]*"?|'[^']*'?|[^>"']+)*>?/gis

/** Replaces tags and comments, and scripts and styles with their content. */
export function stripTags(html: string, replacement = ''): string {
  return replaceMatches(html, markup, () => replacement)
}

export function htmlText(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  return isTrusted(value, 'html') ? String(value) : escapeText(textOf(value))
}

/** For the content of `<title>` and `<textarea>`. */
export function rcdata(value: unknown): string {
  return isTrusted(value, 'html') ? escapeAgain(String(value)) : escapeText(textOf(value))
}

/**
 * For the page inside a `srcdoc`, which a browser decodes once as an attribute and then reads as
 * HTML.
 */
// It is a function of its own so that a template's `html` is not taken to stand for it.
export const frameText = (value: unknown): string => htmlText(value)

export function quotedValue(value: unknown): string {
  if (typeof value === 'string') return escapeText(value)
  return isTrusted(value, 'html')
    ? escapeAgain(stripTags(String(value)))
    : escapeText(textOf(value))
}

export function unquotedValue(value: unknown): string {
  const text = isTrusted(value, 'html')
    ? stripTags(String(value))
    : replaceCharacters(textOf(value), /&/g, entity)
  const withEntities = replaceCharacters(text, /[\0\t-\r "'+<=>`]/g, entity)
  const nonCharacters = /[\ufdd0-\ufdef\ufff0-\uffff]/g
  const escaped = replaceCharacters(
    withEntities,
    nonCharacters,
    (character) => `&#x${hex(character)};`,
  )
  // Left empty, the attribute would take the next one for its value.
  return escaped || unsafe
}

/** Attributes that hold plain text, yet change what a page loads, runs or sends. */
// biome-ignore format: a table
const sensitiveNames = new Set([
  'async', 'challenge', 'charset', 'content', 'crossorigin', 'defer', 'enctype', 'form',
  'formenctype', 'formmethod', 'formnovalidate', 'keytype', 'language', 'method', 'novalidate',
  'pattern', 'rel', 'sandbox', 'type', 'value',
])

export function attributeName(value: unknown): string {
  if (isTrusted(value, 'attribute')) return String(value)
  const name = textOf(value).toLowerCase()
  const isInert = /^[a-z\d]+$/.test(name) && languageOf(name) === 'plain'
  return isInert && !sensitiveNames.has(name) ? name : unsafe
}
