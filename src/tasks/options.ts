import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'
import { asDuration } from '../config/readers.ts'
import type { Duration } from '../stores/options.ts'

export type { Duration }

const dayMs = 86_400_000

export function refuseOption(message: string): never {
  throw new SkepError('TASK_OPTION', message)
}

/** A misspelt option would otherwise be ignored. */
export function checkOptionNames(subject: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name))
  if (unknown !== undefined) {
    refuseOption(`${subject} has no option "${unknown}".${didYouMean(unknown, known)}`)
  }
}

function parseDuration(duration: Duration): number | undefined {
  if (typeof duration === 'number') return Math.round(duration * 1000)
  return typeof duration === 'string' ? asDuration.parse(duration) : undefined
}

/** A duration in milliseconds. `subject` names it in the error. */
export function checkedDuration(
  subject: string,
  duration: Duration,
  { leastMs = 0, mostDays = 3660 } = {},
): number {
  const ms = parseDuration(duration)
  if (ms !== undefined && ms >= leastMs && ms <= mostDays * dayMs) return ms
  const range = `from ${leastMs} ms to ${mostDays}d`
  return refuseOption(
    `${subject} must be seconds or a duration such as "5m", ${range}, not ${String(duration)}.`,
  )
}

export function checkedCount(subject: string, count: number, most: number): number {
  if (Number.isInteger(count) && count >= 1 && count <= most) return count
  return refuseOption(`${subject} must be a whole number from 1 to ${most}, not ${String(count)}.`)
}
