import { syntaxError } from '../core/error.ts'
import { characterOf } from '../escape/entities.ts'
import { printFloat } from '../values/floats.ts'
import type { Token } from './tokens.ts'

const escapes = /(?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/g

/** The text of a string or character literal. */
export function unquote(token: Token): string {
  const [quote] = token.text
  const body = token.text.slice(1, -1)
  if (quote === '`') return body.replaceAll('\r', '')
  return body.replace(escapes, (whole, name: string | undefined) => {
    if (name === undefined) {
      const codes = whole.slice(1).split('\\')
      const bytes = codes.map((code) => Number(code[0] === 'x' ? `0${code}` : `0o${code}`))
      return quote === '"'
        ? new TextDecoder().decode(Uint8Array.from(bytes))
        : String.fromCharCode(...bytes.slice(0, 2))
    }
    const character = characterOf(Number.parseInt(name.slice(1), 16))
    if (character) return character
    const plain = `\x07\b\f\n\r\t\v\\${quote}`[`abfnrtv\\${quote}`.indexOf(name)]
    return plain ?? syntaxError(`${whole} is not an escape. Write \\\\ for a backslash.`, token)
  })
}

export function characterValue(token: Token): number | undefined {
  const [character, more] = unquote(token)
  if (!character || more) {
    syntaxError('Single quotes hold one character. Use double quotes for text.', token)
  }
  return character.codePointAt(0)
}

function magnitude(digits: string): number | bigint | undefined {
  if (/^(0x[\da-f]+|0o[0-7]+|0b[01]+|0|[1-9]\d*)$/.test(digits)) return BigInt(digits)
  if (/^0\d+$/.test(digits)) return /[89]/.test(digits) ? undefined : BigInt(`0o${digits}`)
  const [, whole, fraction = '', power] =
    /^0x([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)$/.exec(digits) ?? []
  const value = power
    ? Number(`0x${whole}${fraction}`) * 2 ** (+power - 4 * fraction.length)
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

export function numberValue(token: Token): unknown {
  const text = token.text.toLowerCase().replace(/(?<=[\da-fox])_(?=[\da-f])/g, '')
  const [, real = 0, imaginary] = /^(?:([+-]?[\d.]+)(?=[+-]))?([+-]?[\d.]+)i$/.exec(text) ?? []
  if (imaginary && !Number.isNaN(+real + +imaginary)) return new Complex(+real, +imaginary)
  const size = text.length > 400 ? undefined : magnitude(text.replace(/^[+-]/, ''))
  if (size === undefined) syntaxError('This is not a number.', token)
  const value = text[0] === '-' ? -size : size
  if (typeof value === 'number') return value
  if (BigInt.asIntN(64, value) !== value) syntaxError('This number does not fit in 64 bits.', token)
  return Number.isSafeInteger(Number(value)) ? Number(value) : value
}
