// The error that an operator reads when a migration fails.
import { messageOf, SkepError } from '../../base/errors.ts'
import { checkMark } from '../ddl/checks.ts'
import type { FileStatement } from '../files/statements.ts'

/**
 * The database's own words. The ORM's would speak of models, which may not be the tables of that
 * time.
 */
export function reasonOf(error: unknown): string {
  const source = error instanceof SkepError && error.cause instanceof Error ? error.cause : error
  return messageOf(source).replace(/\s+/g, ' ').replace(/\.?$/, '.')
}

const checkPattern = new RegExp(`${checkMark}([^']*)'`)

/** The message of the check in a statement, or in an error that quotes one. */
const checkMessageIn = (text: string) => checkPattern.exec(text)?.[1]

/**
 * A batch does not tell which of its statements failed, but a check's error has the check's
 * message.
 */
function failedCheck(
  statements: readonly FileStatement[],
  reason: string,
): FileStatement | undefined {
  return statements.find(({ sql }) => {
    const message = checkMessageIn(sql)
    return message !== undefined && reason.includes(checkMark + message)
  })
}

/** What a check said, if the failure was that of a check. */
function refusalOf({ sql }: FileStatement, reason: string): string | undefined {
  // PostgreSQL's check for JSON fails in a cast, before it comes to its message.
  if (!reason.includes(checkMark) && !reason.includes('for type json')) return undefined
  // Some messages end with a name that the database adds, and MySQL cuts long ones short.
  const written = checkMessageIn(sql)
  return written?.endsWith(' ') ? checkMessageIn(reason) : written
}

const hints: [words: string, hint: string][] = [
  [
    'already exists',
    'If all of it was made another way, such as by syncdb, record it with skep migrate --fake.',
  ],
  [
    'FOREIGN KEY constraint failed',
    'PRAGMA foreign_key_check lists any rows that pointed at nothing before it started.',
  ],
]

export interface Failure {
  readonly path: string
  /** What was to run, and the one that failed if that is known. */
  readonly statements: readonly FileStatement[]
  readonly failed?: FileStatement
  /** A sentence on the state that the database is left in. */
  readonly outcome: string
}

export function migrationError(
  cause: unknown,
  { path, statements, failed, outcome }: Failure,
): SkepError {
  const reason = reasonOf(cause)
  const culprit = failed ?? failedCheck(statements, reason)
  const place = culprit ? `${path}:${culprit.line}` : path
  const refusal = culprit && refusalOf(culprit, reason)
  if (refusal) {
    return new SkepError('MIGRATION_REFUSED', `${place}: ${refusal} ${outcome}`, { cause })
  }
  const advice = hints.filter(([words]) => reason.includes(words)).map(([, hint]) => hint)
  return new SkepError(
    'MIGRATION_FAILED',
    [`${place} failed:`, reason, outcome, ...advice].join(' '),
    { cause },
  )
}
