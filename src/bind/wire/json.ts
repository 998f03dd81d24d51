import { messageOf } from '../../base/errors.ts'
import { type BindRun, malformed } from '../core/issues.ts'
import { checkLimit } from '../core/limits.ts'
import type { BindingSettings } from '../core/settings-types.ts'

/**
 * A JSON number that a JavaScript number would not give back as written, such as 9007199254740993
 * or 0.10.
 */
export class ExactNumber {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
}

/** What a pass over JSON text finds, before any memory is spent on parsing it. */
interface Scan {
  /** How many values it holds. */
  readonly keys: number
  /** Where each number starts and ends that has to be kept as an {@link ExactNumber}. */
  readonly exactNumbers: [start: number, end: number][]
}

/** The index of the quote that closes the string which opens at `start`. */
function endOfString(text: string, start: number): number {
  let index = start + 1
  while (index < text.length && text[index] !== '"') index += text[index] === '\\' ? 2 : 1
  return index
}

function scan(text: string, settings: BindingSettings): Scan {
  const exactNumbers: Scan['exactNumbers'] = []
  const number = /[\d.e+-]+/iy
  let depth = 0
  let keys = 1
  // Valid JSON has no more numbers than values, but this text may not be valid.
  let numbers = 0
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index)
    if (character === '"') {
      index = endOfString(text, index)
    } else if (character === ',') {
      keys++
      checkLimit(keys, settings, 'maxKeys')
    } else if (character === '[' || character === '{') {
      depth++
      keys++
      checkLimit(depth, settings, 'maxDepth')
      checkLimit(keys, settings, 'maxKeys')
    } else if (character === ']' || character === '}') {
      depth--
    } else if (character === '-' || (character >= '0' && character <= '9')) {
      numbers++
      checkLimit(numbers, settings, 'maxKeys')
      number.lastIndex = index
      number.test(text)
      const digits = text.slice(index, number.lastIndex)
      const survivesParsing = digits.length < 16 && `${Number(digits)}` === digits
      if (!survivesParsing) exactNumbers.push([index, number.lastIndex])
      index = number.lastIndex - 1
    }
  }
  return { keys, exactNumbers }
}

/**
 * Parses valid JSON and keeps the given numbers as written. Node 20 cannot show a reviver the
 * source of a number, so each is first replaced by a string that starts with a mark no client can
 * guess.
 */
function parseExactly(text: string, exactNumbers: Scan['exactNumbers']): unknown {
  const mark = crypto.randomUUID()
  const pieces: string[] = []
  let copied = 0
  for (const [start, end] of exactNumbers) {
    pieces.push(text.slice(copied, start), `"${mark}${text.slice(start, end)}"`)
    copied = end
  }
  pieces.push(text.slice(copied))
  return JSON.parse(pieces.join(''), (_, value) =>
    typeof value === 'string' && value.startsWith(mark)
      ? new ExactNumber(value.slice(mark.length))
      : value,
  )
}

/** Throws a SyntaxError for text that is not JSON. */
function parseScanned(text: string, { exactNumbers }: Scan): unknown {
  if (exactNumbers.length === 0) return JSON.parse(text)
  // This checks the syntax, since quoting would make a malformed number valid.
  JSON.parse(text)
  return parseExactly(text, exactNumbers)
}

/** `JSON.parse` for a body: within the limits, and without rounding any number. */
export function parseJson(text: string, settings: BindingSettings): unknown {
  const found = scan(text, settings)
  try {
    return parseScanned(text, found)
  } catch (cause) {
    throw malformed(`The body is not valid JSON: ${messageOf(cause)}`, cause)
  }
}

/** The same for JSON text in a form or query. It gives undefined for text that is not JSON. */
export function parseEmbeddedJson(text: string, run: BindRun): unknown {
  const found = scan(text, run.settings)
  run.jsonKeys += found.keys
  checkLimit(run.jsonKeys, run.settings, 'maxKeys')
  try {
    return parseScanned(text, found)
  } catch {
    return undefined
  }
}
