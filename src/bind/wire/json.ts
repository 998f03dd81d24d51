import { messageOf } from '../../base/errors.ts'
import { checkLimit, malformed } from '../core/issues.ts'
import type { BindingSettings } from '../core/settings.ts'

/** A JSON number that a JavaScript number would not give back as written, such as 9007199254740993 or 0.10. */
export class ExactNumber {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

/** Checks the limits before any memory is spent, and finds where the numerals start and end. */
function scan(text: string, settings: BindingSettings): [start: number, end: number][] {
  const numerals: [number, number][] = []
  const number = /[\d.e+-]+/iy
  let depth = 0
  let keys = 1
  for (let index = 0; index < text.length; index++) {
    const letter = text.charAt(index)
    if (letter === '"') {
      for (index++; index < text.length && text[index] !== '"'; index++) {
        if (text[index] === '\\') index++
      }
    } else if (letter === ',') {
      checkLimit(++keys, settings, 'maxKeys')
    } else if (letter === '[' || letter === '{') {
      checkLimit(++depth, settings, 'maxDepth')
      checkLimit(++keys, settings, 'maxKeys')
    } else if (letter === ']' || letter === '}') {
      depth--
    } else if (letter === '-' || (letter >= '0' && letter <= '9')) {
      number.lastIndex = index
      const digits = number.exec(text)?.[0] ?? letter
      const exact = digits.length < 16 && `${Number(digits)}` === digits
      if (!exact) checkLimit(numerals.push([index, index + digits.length]), settings, 'maxKeys')
      index += digits.length - 1
    }
  }
  return numerals
}

/** `JSON.parse` within the limits and without loss. Node 20 cannot show a reviver the source of a number. */
export function parseJson(text: string, settings: BindingSettings): unknown {
  const numerals = scan(text, settings)
  let value: unknown
  try {
    value = JSON.parse(text)
  } catch (cause) {
    throw malformed(`The body is not valid JSON: ${messageOf(cause)}`, cause)
  }
  if (numerals.length === 0) return value
  // Each numeral is quoted behind a mark that no client can guess.
  const mark = crypto.randomUUID()
  let marked = ''
  let done = 0
  for (const [start, end] of numerals) {
    marked += `${text.slice(done, start)}"${mark}${text.slice(start, end)}"`
    done = end
  }
  return JSON.parse(marked + text.slice(done), (_, inner) =>
    typeof inner === 'string' && inner.startsWith(mark)
      ? new ExactNumber(inner.slice(mark.length))
      : inner,
  )
}
