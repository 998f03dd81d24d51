// Config and binding share these, so that both read text as a number or a boolean in the same way.
// Each parser ignores surrounding space and gives undefined for text that is not of its kind.

const trueWords = ['1', 't', 'true', 'y', 'yes', 'on']
const falseWords = ['0', 'f', 'false', 'n', 'no', 'off']

export function parseBoolean(text: string): boolean | undefined {
  const word = text.trim().toLowerCase()
  if (trueWords.includes(word)) return true
  return falseWords.includes(word) ? false : undefined
}

/** A decimal integer of up to 40 digits, which bounds the work and is past every range we check. */
export function parseBigInteger(text: string): bigint | undefined {
  const digits = text.trim()
  return /^[+-]?\d{1,40}$/.test(digits) ? BigInt(digits) : undefined
}

/** A decimal integer that a number holds exactly. */
export function parseInteger(text: string): number | undefined {
  if (!/^[+-]?\d+$/.test(text.trim())) return undefined
  const value = Number(text)
  // Adding zero turns -0 into 0.
  return Number.isSafeInteger(value) ? value + 0 : undefined
}

/** A finite decimal number, with an optional exponent. */
export function parseNumber(text: string): number | undefined {
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(text.trim())) return undefined
  const value = Number(text)
  return Number.isFinite(value) ? value : undefined
}
