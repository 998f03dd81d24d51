// What the runner asks of the two ways of applying a migration.
import { messageOf, SkepError } from '../../base/errors.ts'
import type { Direction } from '../files/layout.ts'
import { checkMark, type Script } from '../files/script.ts'
import type { FileStatement } from '../files/statements.ts'
import type { Applied, Read } from './history.ts'

/** One migration, in one direction. */
export interface Step {
  readonly name: string
  readonly direction: Direction
  readonly script: Script
  /** That of its way up. */
  readonly checksum: string
  /** Whether it is only recorded. */
  readonly fake: boolean
}

export interface Engine {
  readonly read: Read
  write(texts: readonly string[]): Promise<unknown>
  /** Applies and records a step, and fails if the history is no longer `applied`. */
  apply(step: Step, applied: Applied): Promise<void>
}

/** Called while another runner is in the way. It pauses, and throws once that has lasted too long. */
export type Pause = (spent?: number) => Promise<void>

export function pauser(limit: number, announce: () => void): Pause {
  let waited = 0
  return async (spent = 0) => {
    if (waited + spent >= limit) {
      const message = `Something else has held the database for ${limit / 1000} s, perhaps another migration. Try again when it is done.`
      throw new SkepError('MIGRATION_BUSY', message)
    }
    if (!waited) announce()
    waited += spent + 100
    await new Promise((resolve) => setTimeout(resolve, 100))
  }
}

/** The database's own words. The ORM's would speak of models, which may not be the tables of that time. */
export function reasonOf(error: unknown): string {
  const source = error instanceof SkepError && error.cause instanceof Error ? error.cause : error
  return messageOf(source).replace(/\s+/g, ' ').replace(/\.?$/, '.')
}

const checkIn = ({ sql }: FileStatement) => new RegExp(`'${checkMark}([^']*)'`).exec(sql)?.[1]

/** The error for a step that failed. A batch does not tell at which statement, but a check names itself. */
export function stepFailure(
  { script }: Step,
  cause: unknown,
  outcome: string,
  at?: FileStatement,
): SkepError {
  const reason = reasonOf(cause)
  const isNamed = (statement: FileStatement) => reason.includes(checkMark + checkIn(statement))
  const culprit = at ?? script.statements.find(isNamed)
  // PostgreSQL's check for JSON fails in the cast, before it can say its own words.
  const refusal =
    culprit && (reason.includes(checkMark) || reason.includes('for type json')) && checkIn(culprit)
  const place = culprit ? `${script.path}:${culprit.line}` : script.path
  if (refusal) {
    return new SkepError('MIGRATION_REFUSED', `${place}: ${refusal} ${outcome}`, { cause })
  }
  const hint = reason.includes('already exists')
    ? ' If all of it was made another way, such as by syncdb, record it with skep migrate --fake.'
    : ''
  return new SkepError('MIGRATION_FAILED', `${place} failed: ${reason} ${outcome}${hint}`, {
    cause,
  })
}
