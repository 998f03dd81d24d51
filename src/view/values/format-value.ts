// One value as one directive of `printf` writes it.
import { toHex, utf8 } from '../../base/bytes.ts'
import { mapSlices, replaceCharacters } from '../../base/long-text.ts'
import { Duration } from './duration.ts'
import { formatFloat } from './floats.ts'
import { printNested, printScalar, printValue } from './print.ts'
import { entriesOf, isList, isNil, isNumeric, isPlain, sliceCodePoints, unwrap } from './values.ts'

interface Format {
  flags: string
  width: number
  precision: number | undefined
  verb: string
}

const radixes: Record<string, number> = { d: 10, v: 10, b: 2, o: 8, O: 8, x: 16, X: 16 }
const radixPrefixes: Record<string, string> = { b: '0b', o: '0', x: '0x', X: '0X' }
const floatVerbs = ['e', 'E', 'f', 'F', 'g', 'G', 'v']

// biome-ignore format: a table
const shortEscapes: Record<string, string> = {
  '\x07': '\\a', '\b': '\\b', '\t': '\\t', '\n': '\\n', '\v': '\\v', '\f': '\\f', '\r': '\\r',
}

/** What Go's `unicode.IsPrint` refuses. */
export const unprintable = /[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu

export const isInteger = (value: unknown): value is number | bigint =>
  typeof value === 'bigint' || Number.isSafeInteger(value)

function typeName(value: unknown): string {
  if (isNil(value)) return '<nil>'
  if (isNumeric(value)) return isInteger(value) ? 'int' : 'float64'
  if (typeof value === 'boolean') return 'bool'
  if (typeof unwrap(value) === 'string') return 'string'
  if (value instanceof Date) return 'time.Time'
  if (value instanceof Duration) return 'time.Duration'
  return isList(value) ? '[]interface {}' : 'map[string]interface {}'
}

/** A value as Go's complaints show it: `string=a`. */
export function withType(value: unknown, text = printValue(value)): string {
  return isNil(value) ? '<nil>' : `${typeName(value)}=${text}`
}

/** Pads to the width, which counts code points. */
function pad(text: string, { flags, width }: Format, zeros = flags.includes('0')): string {
  const room = width - [...sliceCodePoints(text, 0, width)].length
  if (flags.includes('-')) return text + ' '.repeat(room)
  return (zeros ? '0' : ' ').repeat(room) + text
}

function escapeCharacter(character: string): string {
  const short = shortEscapes[character]
  if (short) return short
  const code = character.codePointAt(0) as number
  const digits = code.toString(16)
  if (code < 0x80) return `\\x${digits.padStart(2, '0')}`
  return code > 0xffff ? `\\U${digits.padStart(8, '0')}` : `\\u${digits.padStart(4, '0')}`
}

/** Text as a Go literal between `mark`s. The `+` flag keeps it to ASCII. */
function quote(text: string, mark: '"' | "'", flags: string): string {
  const slashed = replaceCharacters(text, mark === '"' ? /[\\"]/g : /[\\']/g, '\\$&')
  const hidden = flags.includes('+') ? /[^ -~]/gu : unprintable
  return mark + replaceCharacters(slashed, hidden, escapeCharacter) + mark
}

function signOf(negative: boolean, { flags }: Format): string {
  if (negative) return '-'
  if (flags.includes('+')) return '+'
  return flags.includes(' ') ? ' ' : ''
}

/** How many digits the `0` flag asks for after a sign. */
function zeroFilledLength(sign: string, { flags, width }: Format): number {
  return flags.includes('0') && !flags.includes('-') ? width - sign.length : 0
}

/** `%c`, `%q` and `%U`, which take an integer as a character's code. */
function formatCharacter(code: number | bigint, format: Format): string {
  const { verb, flags, precision = 0 } = format
  const character = code >= 0 && code <= 0x10ffff ? String.fromCodePoint(Number(code)) : '\ufffd'
  if (verb === 'c') return pad(character, format)
  if (verb === 'q') return pad(quote(character, "'", flags), format)
  const digits = BigInt.asUintN(64, BigInt(code)).toString(16).toUpperCase()
  const shown = flags.includes('#') && character.search(unprintable) < 0 ? ` '${character}'` : ''
  return pad(`U+${digits.padStart(Math.max(precision, 4), '0')}${shown}`, format, false)
}

function radixPrefix(digits: string, { verb, flags }: Format): string {
  if (verb === 'O') return '0o'
  const hasOctalZero = verb === 'o' && digits.startsWith('0')
  return flags.includes('#') && !hasOctalZero ? (radixPrefixes[verb] ?? '') : ''
}

// Each of the next four gives undefined if the verb does not suit its kind of value.

function formatInteger(value: number | bigint, format: Format): string | undefined {
  const { verb, precision } = format
  if (verb === 'c' || verb === 'q' || verb === 'U') return formatCharacter(value, format)
  const radix = radixes[verb]
  if (!radix) return undefined
  if (precision === 0 && Number(value) === 0) return pad('', format, false)
  const sign = signOf(value < 0, format)
  const size = value < 0 ? -value : value
  const digits = size.toString(radix).padStart(precision ?? zeroFilledLength(sign, format), '0')
  const cased = verb === 'X' ? digits.toUpperCase() : digits
  return pad(sign + radixPrefix(digits, format) + cased, format, false)
}

function formatFraction(value: number, format: Format): string | undefined {
  const { verb, precision } = format
  if (!floatVerbs.includes(verb)) return undefined
  if (!Number.isFinite(value)) return pad(printScalar(value), format, false)
  const sign = signOf(value < 0, format)
  const text = formatFloat(Math.abs(value), verb === 'v' ? 'g' : verb.toLowerCase(), precision)
  const digits = text.padStart(zeroFilledLength(sign, format), '0')
  const cased = verb === verb.toUpperCase() ? digits.toUpperCase() : digits
  return pad(sign + cased, format, false)
}

function formatText(whole: string, format: Format): string | undefined {
  const { verb, flags, precision } = format
  if (verb === 'x' || verb === 'X') return pad(hexOfText(whole, format), format)
  const text = precision === undefined ? whole : sliceCodePoints(whole, 0, precision)
  if (verb === 's' || verb === 'v') return pad(text, format)
  if (verb !== 'q') return undefined
  const fitsBackticks = !/[^\t -_a-~\x80-\uffff]/.test(text)
  return pad(flags.includes('#') && fitsBackticks ? `\`${text}\`` : quote(text, '"', flags), format)
}

function formatScalar(value: unknown, format: Format): string | undefined {
  const { verb } = format
  if (typeof value === 'boolean') {
    return verb === 't' || verb === 'v' ? pad(`${value}`, format) : undefined
  }
  if (value instanceof Duration && verb === 'd') return formatInteger(value.Nanoseconds(), format)
  if (!isNumeric(value)) return formatText(printScalar(value), format)
  // JavaScript cannot tell 2.0 from 2, so a whole number also takes the verbs of a float.
  const asInteger = isInteger(value) ? formatInteger(value, format) : undefined
  return asInteger ?? formatFraction(Number(value), format)
}

/** `%x` of text: its UTF-8 bytes. The space flag separates them, and `#` adds `0x`. */
function hexOfText(text: string, { verb, flags, precision }: Format): string {
  const digits = toHex(utf8(text).subarray(0, precision))
  if (digits === '') return ''
  const prefix = flags.includes('#') ? '0x' : ''
  const written = flags.includes(' ')
    ? mapSlices(digits, (slice) => slice.replace(/../g, ` ${prefix}$&`)).slice(1)
    : prefix + digits
  return verb === 'X' ? written.toUpperCase() : written
}

/** `%#v`: a value as Go source. */
function goSyntax(value: unknown, format: Format): string {
  const inner = (item: unknown) => (isNil(item) ? 'interface {}(nil)' : goSyntax(item, format))
  if (isList(value)) return `${typeName(value)}{${Array.from(value, inner).join(', ')}}`
  if (isPlain(value) || value instanceof Map) {
    const entries = entriesOf(value).map((entry) => entry.map(inner).join(':'))
    return `${typeName(value)}{${entries.join(', ')}}`
  }
  const verb = typeof unwrap(value) === 'string' ? 'q' : 'v'
  return formatValue(value, { ...format, verb, flags: format.flags.replaceAll('#', '') })
}

export function formatValue(value: unknown, format: Format): string {
  const { verb } = format
  if (isNil(value)) return verb === 'v' || verb === 'T' ? pad('<nil>', format) : `%!${verb}(<nil>)`
  if (verb === 'T') return formatValue(typeName(value), { ...format, verb: 's' })
  if (verb === 'v' && format.flags.includes('#')) return goSyntax(value, format)
  if (value instanceof Uint8Array && verb === 'x') return pad(toHex(value), format)
  if (value instanceof Uint8Array && verb === 'X') return pad(toHex(value).toUpperCase(), format)
  return printNested(value, (item) => {
    if (isNil(item)) return '<nil>'
    const text = formatScalar(item, format)
    return text ?? `%!${verb}(${withType(item, formatScalar(item, { ...format, verb: 'v' }))})`
  })
}
