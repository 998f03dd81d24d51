import { SkepError } from '../base/errors.ts'

/** How much a log line matters, from `trace` to `critical`. */
export type Level = 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'critical'

export const levels: readonly Level[] = ['trace', 'debug', 'info', 'warn', 'error', 'critical']

/**
 * Beego's eight levels in the order of their numbers, each with the level that writes the same
 * lines.
 */
const beegoLevels: readonly [name: string, level: Level][] = [
  ['emergency', 'critical'],
  ['alert', 'critical'],
  ['critical', 'critical'],
  ['error', 'error'],
  ['warning', 'warn'],
  ['notice', 'warn'],
  ['informational', 'info'],
  ['debug', 'debug'],
]

/** A level from its name in any case, or from one of Beego's names or numbers. */
export function parseLevel(text: string): Level | undefined {
  const word = text.trim().toLowerCase()
  const own = levels.find((level) => level === word)
  const beego = beegoLevels.find(([name], number) => word === name || word === String(number))
  return own ?? beego?.[1]
}

/** A level's position, from 0 for `trace`. Throws for text that is no level. */
export function rankOf(level: Level): number {
  const rank = levels.indexOf(level)
  if (rank < 0) {
    const message = `"${level}" is not a log level. Use one of ${levels.join(', ')}.`
    throw new SkepError('LOG_LEVEL', message)
  }
  return rank
}
