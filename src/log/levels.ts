import { SkepError } from '../base/errors.ts'

/** How much a log line matters, from `trace` to `critical`. */
export type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'critical'

export const levels: readonly Level[] = ['trace', 'debug', 'info', 'warn', 'error', 'critical']

/** A level from its name in any case. Beego's `warning` and `informational` count too. */
export function parseLevel(text: string): Level | undefined {
  const name = text.trim().toLowerCase()
  return levels.find((level) => level === name.replace(/^(warn)ing$|^(info)rmational$/, '$1$2'))
}

export function rankOf(level: Level): number {
  const rank = levels.indexOf(level)
  if (rank < 0) {
    throw new SkepError(
      'LOG_LEVEL',
      `"${level}" is not a log level. Use one of ${levels.join(', ')}.`,
    )
  }
  return rank
}
