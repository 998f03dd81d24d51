import { SkepError } from '../base/errors.ts'
import { asDuration } from '../config/readers.ts'

/** Seconds, or text such as `'90s'`, `'5m'` or `'1h30m'`. */
export type Duration = number | string

const dayMs = 86_400_000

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

  fail(message: string): never {
    throw new SkepError(this.#code, message)
  }

  /** `expected` completes the sentence "The option must be". */
  refuse(name: string, expected: string, given: unknown): never {
    return this.fail(`${name} must be ${expected}, not ${shown(given)}.`)
  }

  /** Refuses a misspelt option, which would otherwise be ignored. */
  names(subject: string, options: object | undefined, known: readonly string[]): void {
    const unknown = Object.keys(options ?? {}).find((name) => !known.includes(name))
    if (unknown === undefined) return
    this.fail(`${subject} has no option "${unknown}". It takes ${known.join(', ')}.`)
  }

  /** A duration in whole milliseconds. */
  milliseconds(name: string, duration: Duration, { leastMs = 1, mostDays = 366 } = {}): number {
    let ms: number | undefined
    if (typeof duration === 'number') ms = Math.round(duration * 1000)
    if (typeof duration === 'string' && duration.trim() !== '') ms = asDuration.parse(duration)
    if (ms !== undefined && ms >= leastMs && ms <= mostDays * dayMs) return ms
    const range = `from ${leastMs} ms to ${mostDays === 1 ? 'a day' : `${mostDays} days`}`
    return this.refuse(name, `a number of seconds or a duration such as "5m", ${range}`, duration)
  }

  count(name: string, count: number, most = Number.MAX_SAFE_INTEGER): number {
    if (Number.isInteger(count) && count >= 1 && count <= most) return count
    return this.refuse(name, `a whole number from 1 to ${most}`, count)
  }

  text(name: string, text: string): string {
    return typeof text === 'string' ? text : this.refuse(name, 'text', text)
  }

  /** Text from the environment, such as "false", must not pass for either value. */
  flag(name: string, value: boolean | undefined): void {
    if (value !== undefined && typeof value !== 'boolean') this.refuse(name, 'a boolean', value)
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
