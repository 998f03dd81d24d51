import { toHex, utf8 } from '../../base/bytes.ts'
import { formatFloat } from './floats.ts'
import { printNested, printScalar, printValue } from './print.ts'
import { entriesOf, isList, isNil, isNumeric, isPlain, unwrap } from './values.ts'

interface Format {
  flags: string
  width: number
  precision: number | undefined
  verb: string
}

/** Go's limit on a width or precision. */
const maxWidth = 1e6
const radixes: Record<string, number> = { d: 10, v: 10, b: 2, o: 8, O: 8, x: 16, X: 16 }
const prefixes: Record<string, string> = { b: '0b', o: '0', x: '0x', X: '0X' }

/** What Go's `unicode.IsPrint` refuses. */
export const unprintable = /[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu

const isInteger = (value: unknown): value is number | bigint =>
  typeof value === 'bigint' || Number.isSafeInteger(value)

function typeName(value: unknown): string {
  if (isNil(value)) return '<nil>'
  if (isNumeric(value)) return isInteger(value) ? 'int' : 'float64'
  if (typeof value === 'boolean') return 'bool'
  if (typeof unwrap(value) === 'string') return 'string'
  if (value instanceof Date) return 'time.Time'
  return isList(value) ? '[]interface {}' : 'map[string]interface {}'
}

const typed = (value: unknown, text = printValue(value)) =>
  isNil(value) ? '<nil>' : `${typeName(value)}=${text}`

function pad(text: string, { flags, width }: Format, zeros = flags.includes('0')): string {
  const room = Math.max(width - [...text].length, 0)
  return flags.includes('-') ? text + ' '.repeat(room) : (zeros ? '0' : ' ').repeat(room) + text
}

function escapeCharacter(character: string): string {
  const short = 'abtnvfr'[character.charCodeAt(0) - 7]
  const code = character.codePointAt(0) ?? 0
  if (short) return `\\${short}`
  if (code < 0x80) return `\\x${code.toString(16).padStart(2, '0')}`
  return code > 0xffff
    ? `\\U${code.toString(16).padStart(8, '0')}`
    : `\\u${code.toString(16).padStart(4, '0')}`
}

function quote(text: string, mark: string, flags: string): string {
  const escaped = text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`)
  return (
    mark + escaped.replace(flags.includes('+') ? /[^ -~]/gu : unprintable, escapeCharacter) + mark
  )
}

function signOf(negative: boolean, { flags }: Format): string {
  if (negative) return '-'
  if (flags.includes('+')) return '+'
  return flags.includes(' ') ? ' ' : ''
}

const fillsWithZeros = ({ flags }: Format) => flags.includes('0') && !flags.includes('-')

function formatInteger(value: number | bigint, format: Format): string | undefined {
  const { verb, flags, precision, width } = format
  const character = value >= 0 && value <= 0x10ffff ? String.fromCodePoint(Number(value)) : '\ufffd'
  if (verb === 'c') return pad(character, format)
  if (verb === 'q') return pad(quote(character, "'", flags), format)
  if (verb === 'U') {
    const code = BigInt.asUintN(64, BigInt(value))
      .toString(16)
      .toUpperCase()
      .padStart(Math.max(precision ?? 0, 4), '0')
    const shown = flags.includes('#') && character.search(unprintable) < 0 ? ` '${character}'` : ''
    return pad(`U+${code}${shown}`, format, false)
  }
  if (!radixes[verb]) return undefined
  if (precision === 0 && !value) return pad('', format, false)
  const sign = signOf(value < 0, format)
  const least = precision ?? (fillsWithZeros(format) ? width - sign.length : 0)
  const digits = (value < 0 ? -value : value).toString(radixes[verb]).padStart(least, '0')
  const marked = flags.includes('#') && !(verb === 'o' && digits[0] === '0')
  const prefix = verb === 'O' ? '0o' : (marked && prefixes[verb]) || ''
  return pad(sign + prefix + (verb === 'X' ? digits.toUpperCase() : digits), format, false)
}

function formatFraction(value: number, format: Format): string | undefined {
  const { verb, precision, width } = format
  if (!'eEfFgGv'.includes(verb)) return undefined
  if (!Number.isFinite(value)) return pad(printScalar(value), format, false)
  const sign = signOf(value < 0, format)
  const text = formatFloat(Math.abs(value), verb === 'v' ? 'g' : verb.toLowerCase(), precision)
  const digits = text.padStart(fillsWithZeros(format) ? width - sign.length : 0, '0')
  return pad(sign + (verb < 'a' ? digits.toUpperCase() : digits), format, false)
}

function formatText(whole: string, format: Format): string | undefined {
  const { verb, flags, precision } = format
  const sharp = flags.includes('#')
  if (verb === 'x' || verb === 'X') {
    const digits = toHex(utf8(whole).subarray(0, precision))
    const prefix = sharp && digits ? '0x' : ''
    const text =
      prefix + (flags.includes(' ') ? digits.replace(/..(?=.)/g, `$& ${prefix}`) : digits)
    return pad(verb === 'X' ? text.toUpperCase() : text, format)
  }
  const text = precision === undefined ? whole : [...whole].slice(0, precision).join('')
  if (verb === 'q' && sharp && !/[^\t -_a-~\x80-\uffff]/.test(text)) {
    return pad(`\`${text}\``, format)
  }
  if (verb === 'q') return pad(quote(text, '"', flags), format)
  return verb === 's' || verb === 'v' ? pad(text, format) : undefined
}

function formatScalar(value: unknown, format: Format): string | undefined {
  if (typeof value === 'boolean') {
    return 'tv'.includes(format.verb) ? pad(`${value}`, format) : undefined
  }
  if (!isNumeric(value)) return formatText(printScalar(value), format)
  // JavaScript cannot tell 2.0 from 2, so a whole number also takes the verbs of a float.
  return (
    (isInteger(value) ? formatInteger(value, format) : undefined) ??
    formatFraction(Number(value), format)
  )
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

function formatValue(value: unknown, format: Format): string {
  const { verb } = format
  if (isNil(value)) return 'vT'.includes(verb) ? pad('<nil>', format) : `%!${verb}(<nil>)`
  if (verb === 'T') return formatValue(typeName(value), { ...format, verb: 's' })
  if (verb === 'v' && format.flags.includes('#')) return goSyntax(value, format)
  if (value instanceof Uint8Array && /[xX]/.test(verb)) {
    return pad(verb === 'x' ? toHex(value) : toHex(value).toUpperCase(), format)
  }
  return printNested(value, (item) => {
    if (isNil(item)) return '<nil>'
    return (
      formatScalar(item, format) ??
      `%!${verb}(${typed(item, formatScalar(item, { ...format, verb: 'v' }))})`
    )
  })
}

const directive =
  /%([-+# 0]*)(?:(?:\[(\d+)\])?(\*)|(\d+))?(?:(\.)(?:(?:\[(\d+)\])?(\*)|(\d*)))?(?:\[(\d+)\])?(.?)/gsu

/** Go's `fmt.Sprintf`, which writes its complaints into the result, such as `%!d(string=a)`. */
export function sprintf(layout: string, values: unknown[]): string {
  let next = 0
  let reordered = false

  function write([
    ,
    flags = '',
    widthAt,
    widthStar,
    width,
    point,
    precisionAt,
    precisionStar,
    precision,
    at,
    verb,
  ]: (string | undefined)[]): string {
    let complaints = ''
    let badIndex = false
    const seek = (position: string | undefined) => {
      if (!position) return
      reordered = true
      if (+position < 1 || +position > values.length) {
        badIndex = true
      } else {
        next = +position - 1
      }
    }
    const size = (
      position: string | undefined,
      star: string | undefined,
      digits: string | undefined,
      name: string,
    ) => {
      seek(position)
      const value = star ? values[next] : Number(digits ?? 0)
      if (star && next < values.length) next++
      const fits =
        isInteger(value) && Math.abs(Number(value)) <= maxWidth && (name === 'WIDTH' || value >= 0)
      if (!fits) complaints += `%!(BAD${name})`
      return fits ? Number(value) : undefined
    }
    const room = size(widthAt, widthStar, width, 'WIDTH') ?? 0
    const places = point ? size(precisionAt, precisionStar, precision, 'PREC') : undefined
    seek(at)
    if (!verb) return `${complaints}%!(NOVERB)`
    if (verb === '%') return complaints + verb
    if (badIndex || next >= values.length) {
      return `${complaints}%!${verb}(${badIndex ? 'BADINDEX' : 'MISSING'})`
    }
    // With %v, a plus asks for field names and not for a sign.
    const kept = verb === 'v' ? flags.replaceAll('+', '') : flags
    const format = {
      flags: room < 0 ? `${kept}-` : kept,
      width: Math.abs(room),
      precision: places,
      verb,
    }
    return complaints + formatValue(values[next++], format)
  }

  const text = layout.replace(directive, (...groups) => write(groups))
  const extra = reordered ? [] : values.slice(next)
  return extra.length > 0
    ? `${text}%!(EXTRA ${extra.map((value) => typed(value)).join(', ')})`
    : text
}
