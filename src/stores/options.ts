import { SkepError } from '../base/errors.ts'
import { asDuration } from '../config/readers.ts'

/** Seconds, or text such as `'90s'`, `'5m'` or `'1h30m'`. */
export type Duration = number | string

const longestMs = 366 * 86_400_000

function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value)
  return Object(value) === value ? `a value of type ${typeof value}` : String(value)
}

/** Checks the options and arguments of one part, and refuses them with that part's error code. */
export class OptionChecker {
  readonly #code: string

  constructor({ code }: { code: string }) {
    this.#code = code
  }

  /** `expected` completes the sentence "The option must be". */
  refuse(name: string, expected: string, given: unknown): never {
    throw new SkepError(this.#code, `${name} must be ${expected}, not ${shown(given)}.`)
  }

  /** A duration in whole milliseconds. */
  milliseconds(name: string, duration: Duration, { least = 1 } = {}): number {
    let ms: number | undefined
    if (typeof duration === 'number') ms = Math.round(duration * 1000)
    if (typeof duration === 'string' && duration.trim() !== '') ms = asDuration.parse(duration)
    if (ms !== undefined && ms >= least && ms <= longestMs) return ms
    const expected = `a number of seconds or a duration such as "5m", from ${least} ms to 366 days`
    return this.refuse(name, expected, duration)
  }

  count(name: string, count: number, most = Number.MAX_SAFE_INTEGER): number {
    if (Number.isInteger(count) && count >= 1 && count <= most) return count
    return this.refuse(name, `a whole number from 1 to ${most}`, count)
  }

  text(name: string, text: string): string {
    return typeof text === 'string' ? text : this.refuse(name, 'text', text)
  }

  /** Checks options, by name, that are functions if they are given. */
  callbacks(options: Record<string, unknown>): void {
    for (const [name, value] of Object.entries(options)) {
      if (value !== undefined && typeof value !== 'function') {
        this.refuse(name, 'a function', value)
      }
    }
  }
}
