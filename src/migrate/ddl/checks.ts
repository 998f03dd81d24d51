// Checks are statements that fail, with a message of skep's, when they find a row. A migration
// starts with them, so that it stops before it has changed anything.
import type { Alarm, Dialect } from '../../orm/internal.ts'

/** Starts the message of a check, which tells its error from the database's own. */
export const checkMark = 'skep_check: '

/** A check's message as it stands in an SQL literal, where it must need no escapes. */
export const checkMessage = (message: string): string =>
  checkMark + message.replace(/['\\]|\s/g, ' ')

/** Fails if `select` finds a row. The message is in the SQL, so Wrangler shows it too. */
export function refuseIf(dialect: Pick<Dialect, 'check'>, select: string, message: string): string {
  return `SELECT ${dialect.check(`NOT EXISTS (${select})`, checkMessage(message) as Alarm)}`
}
