import { toBase64 } from '../../base/bytes.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { entriesOf, hasOwnText, isList, isNil, printable } from '../values/values.ts'
import { hex } from './html.ts'

const short: Record<string, string> = { '\t': '\\t', '\n': '\\n', '\f': '\\f', '\r': '\\r' }

const unicodeEscape = (character: string) => `\\u${hex(character).padStart(4, '0')}`

function escapeCharacter(character: string): string {
  return /[/\\]/.test(character) ? `\\${character}` : (short[character] ?? unicodeEscape(character))
}

export function jsString(value: unknown): string {
  const keepsEscapes = isTrusted(value, 'jsString')
  return textOf(value).replace(/[^ -\uffff]|["&'+/<>\\`\u2028\u2029]/g, (character) =>
    keepsEscapes && character === '\\' ? character : escapeCharacter(character),
  )
}

export function jsTemplate(value: unknown): string {
  return jsString(textOf(value)).replace(/[${}]/g, unicodeEscape)
}

export function jsRegExp(value: unknown): string {
  const escaped = textOf(value).replace(/[^ -\uffff]|["&'+/<>\\\u2028\u2029]/g, escapeCharacter)
  // With nothing between them, the two slashes would start a comment.
  return escaped.replace(/[$()*.?[\]^{|}-]/g, '\\$&') || '(?:)'
}

/** For a `javascript:` URL. Inside a string the result reads as the text, and outside one it can call nothing. */
export function scriptUrlText(value: unknown): string {
  const text = textOf(value)
  const isKept = isTrusted(value, 'js') || isTrusted(value, 'url') || /^[\d.-]*$/.test(text)
  return isKept ? text : text.replace(/\W/g, unicodeEscape)
}

function jsonString(text: string): string {
  const escaped = text.replace(/[^ -\u{10ffff}]|["&<>\\\u2028\u2029\p{Cs}]/gu, (character) => {
    if (character === '"') return '\\"'
    return character === '\f' ? unicodeEscape(character) : escapeCharacter(character)
  })
  return `"${escaped}"`
}

/** JSON as Go writes it: keys in order, and nothing that HTML could take for markup. */
function json(given: unknown): string {
  const hasJson =
    typeof (given as Date | undefined)?.toJSON === 'function' && !(given instanceof Uint8Array)
  const value = printable(hasJson ? (given as Date).toJSON() : given)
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
