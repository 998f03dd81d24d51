import { fromCodeUnits } from '../../base/bytes.ts'
import { replaceMatches } from '../../base/long-text.ts'
import { syntaxError } from '../core/error.ts'
import { characterOf } from '../escape/entities.ts'
import { printFloat } from '../values/floats.ts'
import type { Token } from './tokens.ts'

/** A run of bytes such as `\xc3\251`, or one escape of another kind. */
const escapes = /(?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/g

// biome-ignore format: a table
const shortEscapes: Record<string, string> = {
  a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v', '\\': '\\',
}

/** In a string, escaped bytes are UTF-8. In a character literal, a byte is the character's code. */
function decodeBytes(run: string, quote: string): string {
  const codes = run.slice(1).split('\\')
  const bytes = Uint8Array.from(codes, (code) =>
    code.startsWith('x') ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8),
  )
  return quote === '"' ? new TextDecoder().decode(bytes) : fromCodeUnits(bytes)
}

function decodeEscape(name: string, quote: string): string | undefined {
  if (name.length > 1) return characterOf(Number.parseInt(name.slice(1), 16))
  return name === quote ? quote : shortEscapes[name]
}

/** The text of a string or character literal. */
export function unquote(token: Token): string {
  const quote = token.text.charAt(0)
  const body = token.text.slice(1, -1)
  if (quote === '`') return body.replaceAll('\r', '')
  return replaceMatches(body, escapes, ([whole, name]) => {
    const text = name === undefined ? decodeBytes(whole, quote) : decodeEscape(name, quote)
    return text ?? syntaxError(`${whole} is not an escape. Write \\\\ for a backslash.`, token)
  })
}

export function characterValue(token: Token): number | undefined {
  const [character, more] = unquote(token)
  if (!character || more) {
    syntaxError('Single quotes hold one character. Use double quotes for text.', token)
  }
  return character.codePointAt(0)
}

/** The value of a number without its sign: a bigint for an integer. */
function magnitude(digits: string): number | bigint | undefined {
  if (/^(0x[\da-f]+|0o[0-7]+|0b[01]+|0|[1-9]\d*)$/.test(digits)) return BigInt(digits)
  // A leading zero means octal.
  if (/^0\d+$/.test(digits)) return /[89]/.test(digits) ? undefined : BigInt(`0o${digits}`)
  // Hexadecimal fractions, such as 0x1.8p-2.
  const [, whole, fraction = '', power] =
    /^0x([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)$/.exec(digits) ?? []
  const value = power
    ? Number(`0x${whole}${fraction}`) * 2 ** (Number(power) - 4 * fraction.length)
    : Number(digits)
  return Number.isFinite(value) ? value : undefined
}

/** Go's complex constants can be printed and nothing more. */
class Complex {
  readonly #text: string

  constructor(real: number, imaginary: number) {
    this.#text = `(${printFloat(real)}${imaginary < 0 ? '' : '+'}${printFloat(imaginary)}i)`
  }

  toString(): string {
    return this.#text
  }
}

const maxNumberLength = 400

export function numberValue(token: Token): unknown {
  if (token.text.length > maxNumberLength) syntaxError('This is not a number.', token)
  const text = token.text.toLowerCase().replace(/(?<=[\da-fox])_(?=[\da-f])/g, '')
  const [, real = 0, imaginary] = /^(?:([+-]?[\d.]+)(?=[+-]))?([+-]?[\d.]+)i$/.exec(text) ?? []
  const isComplex = !Number.isNaN(Number(real)) && !Number.isNaN(Number(imaginary))
  if (isComplex) return new Complex(Number(real), Number(imaginary))
  const size = magnitude(text.replace(/^[+-]/, ''))
  if (size === undefined) syntaxError('This is not a number.', token)
  const value = text[0] === '-' ? -size : size
  if (typeof value === 'number') return value
  if (BigInt.asIntN(64, value) !== value) syntaxError('This number does not fit in 64 bits.', token)
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}
