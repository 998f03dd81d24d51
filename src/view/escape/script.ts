import { toBase64 } from '../../base/bytes.ts'
import { replaceCharacters } from '../../base/long-text.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { checkPrintable, entriesOf, hasOwnText, isList, isNil } from '../values/values.ts'
import { hex } from './html.ts'

const shortEscapes: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\f': '\\f', '\r': '\\r' }

const unicodeEscape = (character: string) => `\\u${hex(character).padStart(4, '0')}`

function escapeCharacter(character: string): string {
  return /[/\\]/.test(character)
    ? `\\${character}`
    : (shortEscapes[character] ?? unicodeEscape(character))
}

/** Control characters, and those that could end a string, a script or an attribute. */
const unsafeInString = /[^ -\uffff]|["&'+/<>\\`\u2028\u2029]/g
const unsafeInRegExp = /[^ -\uffff]|["&'+/<>\\\u2028\u2029]/g
const unsafeInJson = /[^ -\u{10ffff}]|["&<>\\\u2028\u2029\p{Cs}]/gu

export function jsString(value: unknown): string {
  const keepsEscapes = isTrusted(value, 'jsString')
  return replaceCharacters(textOf(value), unsafeInString, (character) =>
    keepsEscapes && character === '\\' ? character : escapeCharacter(character),
  )
}

export function jsTemplate(value: unknown): string {
  return replaceCharacters(jsString(textOf(value)), /[${}]/g, unicodeEscape)
}

export function jsRegExp(value: unknown): string {
  const escaped = replaceCharacters(textOf(value), unsafeInRegExp, escapeCharacter)
  // With nothing between them, the two slashes would start a comment.
  return replaceCharacters(escaped, /[$()*.?[\]^{|}-]/g, '\\$&') || '(?:)'
}

/**
 * For a `javascript:` URL. Inside a string the escapes read as the text. Outside one they cannot
 * form a call.
 */
export function scriptUrlText(value: unknown): string {
  const text = textOf(value)
  const isKept = isTrusted(value, 'js') || isTrusted(value, 'url') || /^[\d.-]*$/.test(text)
  return isKept ? text : replaceCharacters(text, /\W/g, unicodeEscape)
}

function jsonString(text: string): string {
  const escaped = replaceCharacters(text, unsafeInJson, (character) => {
    if (character === '"') return '\\"'
    return character === '\f' ? unicodeEscape(character) : escapeCharacter(character)
  })
  return `"${escaped}"`
}

function hasToJson(value: unknown): value is { toJSON(): unknown } {
  // A Node Buffer has one too, but is written as base64 like other bytes.
  if (isNil(value) || value instanceof Uint8Array) return false
  return typeof (value as { toJSON?: unknown }).toJSON === 'function'
}

/** JSON as Go writes it: keys in order, and nothing that HTML could take for markup. */
function json(given: unknown): string {
  const value = checkPrintable(hasToJson(given) ? given.toJSON() : given)
  if (isNil(value)) return 'null'
  if (typeof value === 'number' || typeof value === 'boolean') return JSON.stringify(value)
  if (value instanceof Uint8Array) return `"${toBase64(value)}"`
  if (isList(value)) return `[${Array.from(value, json).join()}]`
  if (typeof value !== 'object' || hasOwnText(value)) return jsonString(String(value))
  const members = entriesOf(value).filter(
    ([, member]) => member !== undefined && typeof member !== 'function',
  )
  return `{${members.map(([key, member]) => `${jsonString(String(key))}:${json(member)}`).join()}}`
}

export function jsValue(value: unknown): string {
  if (isTrusted(value, 'js')) return String(value)
  if (isTrusted(value, 'jsString')) return `"${value}"`
  const text = json(value)
  // Spaces keep a number or keyword from joining the code beside it.
  return /^["[{]/.test(text) ? text : ` ${text} `
}
