import { parseBoolean, parseInteger, parseNumber } from '../base/scalars.ts'

/** One way to read a value's text. */
export interface Reader<Value> {
  /** Completes the sentence "The key must be". */
  expected: string
  /** Whether blank text is a value. Otherwise it counts as missing. */
  takesBlank?: boolean
  parse(text: string): Value | undefined
}

const millisecondsPer = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
  w: 604_800_000,
}

/** An integer, or a shift such as `1<<22`, which is how Beego's own files write sizes. */
function parseShifted(text: string): number | undefined {
  const [, base, shift] = /^(\d{1,40})\s*<<\s*(\d\d?)$/.exec(text.trim()) ?? []
  if (!base || !shift) return parseInteger(text)
  return parseInteger(String(BigInt(base) << BigInt(shift)))
}

/** Bytes from an amount with a unit: `1.5kB` is 1,500 and `1.5KiB` is 1,536. */
function parseWithUnit(text: string): number | undefined {
  const [, amount, prefix, binary] =
    /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(i)?)?b$/.exec(text.trim().toLowerCase()) ?? []
  if (!amount) return undefined
  const power = prefix ? ['k', 'm', 'g', 't'].indexOf(prefix) + 1 : 0
  return Math.round(Number(amount) * (binary ? 1024 : 1000) ** power)
}

function parseSize(text: string): number | undefined {
  const bytes = parseWithUnit(text) ?? parseShifted(text)
  return bytes !== undefined && bytes >= 0 && Number.isSafeInteger(bytes) ? bytes : undefined
}

function parseDuration(text: string): number | undefined {
  const terms = text.trim().toLowerCase()
  if (terms === '0') return 0
  let total = 0
  let lengthRead = 0
  // The sticky flag stops the matches at the first text that is not a term.
  for (const [term, amount, unit] of terms.matchAll(/(\d+(?:\.\d+)?)\s*(ms|[smhdw])\s*/gy)) {
    total += Number(amount) * millisecondsPer[unit as keyof typeof millisecondsPer]
    lengthRead += term.length
  }
  const isValid = lengthRead === terms.length && total <= Number.MAX_SAFE_INTEGER
  return isValid ? Math.round(total) : undefined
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
