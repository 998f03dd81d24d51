import { replaceCharacters, replaceMatches } from '../../base/long-text.ts'
import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { characterOf } from './entities.ts'
import { hex, unsafe } from './html.ts'

const cssEscape = /\\(?:([\da-f]{1,6})(?:\r\n|[ \t\n\f\r])?|(.)|$)/gis

export function decodeCss(text: string): string {
  return replaceMatches(text, cssEscape, ([, digits, character = '']) =>
    digits ? (characterOf(Number.parseInt(digits, 16)) ?? '\ufffd') : character,
  )
}

export function cssString(value: unknown): string {
  const text = textOf(value)
  return replaceMatches(text, /[\0\t\n\f\r"&'()+/:;<>\\{}]/g, ({ 0: character, index }) => {
    if (character === '\\') return '\\\\'
    // A space ends the escape where the next character could be read as part of it.
    const needsSpace = /^[\da-f \t\n\f\r]?$/i.test(text.charAt(index + 1))
    return `\\${hex(character)}${needsSpace ? ' ' : ''}`
  })
}

/**
 * Lets through keywords, numbers, colours and the like, and nothing that could leave the
 * declaration.
 */
export function cssValue(value: unknown): string {
  if (isTrusted(value, 'css')) return String(value)
  const text = decodeCss(textOf(value))
  if (/[\0"'()/;@[\\\]`{}<>]|--/.test(text)) return unsafe
  // Old browsers run code for these two words.
  return /expression|mozbinding/i.test(replaceCharacters(text, /\W+/g, '')) ? unsafe : text
}
