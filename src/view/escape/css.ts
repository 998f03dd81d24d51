import { isTrusted } from '../core/trusted.ts'
import { textOf } from '../values/print.ts'
import { characterOf } from './entities.ts'
import { hex, unsafe } from './html.ts'

export function decodeCss(text: string): string {
  return text.replace(
    /\\(?:([\da-f]{1,6})(?:\r\n|[ \t\n\f\r])?|(.)|$)/gis,
    (_, digits?: string, plain = '') => {
      return digits ? (characterOf(Number(`0x${digits}`)) ?? '\ufffd') : plain
    },
  )
}

export function cssString(value: unknown): string {
  return textOf(value).replace(
    /[\0\t\n\f\r"&'()+/:;<>\\{}]/g,
    (character, at: number, text: string) => {
      if (character === '\\') return '\\\\'
      // A space ends the escape where the next character could be read as part of it.
      return `\\${hex(character)}${/^[\da-f \t\n\f\r]?$/i.test(text.charAt(at + 1)) ? ' ' : ''}`
    },
  )
}

/** Lets through keywords, numbers, colours and the like, and nothing that could leave the declaration. */
export function cssValue(value: unknown): string {
  if (isTrusted(value, 'css')) return String(value)
  const text = decodeCss(textOf(value))
  return /[\0"'()/;@[\\\]`{}<>]|--/.test(text) ||
    /expression|mozbinding/i.test(text.replace(/\W/g, ''))
    ? unsafe
    : text
}
