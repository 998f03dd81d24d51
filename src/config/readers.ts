import { parseBoolean, parseInteger, parseNumber } from '../base/scalars.ts'

/** One way to read a value's text. */
export interface Reader<Value> {
  /** Completes the sentence "The key must be". */
  expected: string
  /** Whether blank text is a value. Otherwise it counts as missing. */
  takesBlank?: boolean
  parse(text: string): Value | undefined
}

const milliseconds: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 }

function parseShifted(text: string): number | undefined {
  const [, base, shift] = /^(\d+)\s*<<\s*(\d\d?)$/.exec(text.trim()) ?? []
  return parseInteger(base && shift ? String(BigInt(base) << BigInt(shift)) : text)
}

function parseSize(text: string): number | undefined {
  const [, amount, prefix, binary] =
    /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b$/.exec(text.trim().toLowerCase()) ?? []
  const power = prefix ? 'kmgt'.indexOf(prefix) + 1 : 0
  const bytes = amount
    ? Math.round(Number(amount) * (binary ? 1024 : 1000) ** power)
    : parseShifted(text)
  return bytes !== undefined && bytes >= 0 && Number.isSafeInteger(bytes) ? bytes : undefined
}

function parseDuration(text: string): number | undefined {
  const terms = text.trim().toLowerCase()
  if (terms === '0') return 0
  let total = 0
  const rest = terms.replace(
    /(\d+(?:\.\d+)?)\s*(ms|[smhdw])\s*/gy,
    (_, amount: string, unit: string) => {
      total += Number(amount) * (milliseconds[unit] ?? 0)
      return ''
    },
  )
  return rest === '' && total <= Number.MAX_SAFE_INTEGER ? Math.round(total) : undefined
}

function parseList(text: string): string[] {
  return text
    .split(';')
    .map((item) => item.trim())
    .filter(Boolean)
}

export const asString: Reader<string> = {
  expected: 'text',
  takesBlank: true,
  parse: (text) => text,
}
export const asList: Reader<string[]> = { expected: 'a list', takesBlank: true, parse: parseList }
export const asInteger: Reader<number> = {
  expected: 'a whole number, such as 8080 or 1<<22',
  parse: parseShifted,
}
export const asFloat: Reader<number> = { expected: 'a number, such as 3.14', parse: parseNumber }
export const asBoolean: Reader<boolean> = { expected: 'true or false', parse: parseBoolean }
export const asSize: Reader<number> = {
  expected: 'a size, such as 4096, 64MB or 64MiB',
  parse: parseSize,
}
export const asDuration: Reader<number> = {
  expected: 'a duration, such as 90s, 30m or 1h30m',
  parse: parseDuration,
}
