// Tells from a client's error what went wrong, where no rule of the schema was broken.
import { HttpError, messageOf, SkepError } from '../../base/errors.ts'

/**
 * - `disconnected`: the connection was lost, and a new one may work at once.
 * - `unavailable`: the service is overloaded or down, and more queries would make that worse.
 * - `deadlock`: all was rolled back, so that another writer could go on.
 */
type Failure = 'disconnected' | 'unavailable' | 'deadlock' | 'cascadeTooDeep' | 'tableMissing'

/** Patterns for an error's signature. The first failure that matches is taken. */
const signs: readonly (readonly [Failure, RegExp])[] = [
  ['tableMissing', /code 42P01|errno 1146\b|no such table|table \S+ not found/],
  ['deadlock', /code (40P01|40001|SQLITE_BUSY)|errno (1213|1020)\b/],
  ['cascadeTooDeep', /too many levels of trigger recursion|triggers nested too deep/],
  // MySQL 8, MySQL 9, and MariaDB, which passes on an error of InnoDB's.
  ['cascadeTooDeep', /errno (3008|6575)\b|errno 1296 .*\b193\b/],

  // D1.
  ['unavailable', /D1 DB is overloaded|D1 DB.* exceeded .*reset|client disconnected/],
  ['unavailable', /Replica disconnected|internal error; reference/i],
  // PostgreSQL is out of memory or connections, or Hyperdrive cannot reach it.
  ['unavailable', /code (53200|53300|58000)/],
  // MySQL has too many connections.
  ['unavailable', /code ER_(CON_COUNT|TOO_MANY_USER_CONN|USER_LIMIT)/],
  // Vitess. A message that is too large has the same code, and is the query's own fault.
  [
    'unavailable',
    /code (= )?(Resource_?Exhausted|Deadline_?Exceeded|Cluster_?Event)(?!.*larger than max)/i,
  ],
  ['unavailable', /status 429/],

  // Sockets, PostgreSQL, MySQL and Vitess.
  ['disconnected', /code (E(CONN|PIPE|TIMEDOUT|AI_|HOST|NET)|UND_ERR)/],
  ['disconnected', /code (08|57P0)/],
  ['disconnected', /code (ER_(SERVER_SHUT|CONNECTION)|PROTOCOL_CONN)/],
  ['disconnected', /code (= Unavailable|UNAVAILABLE)/],
  // Neon answers 507 when a reply is too large, which it would be again.
  ['disconnected', /status (?!507)5\d\d/],
  ['disconnected', /fetch failed|error (connecting|sending request)|cannot connect/i],
  ['disconnected', /connection (lost|terminated|error|is in closed)/i],
  ['disconnected', /cannot resolve D1|D1 DB (reset|storage caused)/i],
]

/** An error's codes and its words up to the first quote, with those of its causes. */
function signature(error: unknown, depth = 0): string {
  const { code, errno, status, cause, body } = Object(error)
  const message = messageOf(error)
  // What is quoted may be a user's text, which must not decide anything.
  const words = message.split(/(?<!\w)["']/)[0]
  // PlanetScale's client has the code in `body`, and the number only in the message.
  const number = errno ?? /\(errno (\d+)\)/.exec(message)?.[1]
  const own = `code ${code ?? body?.code} errno ${number} status ${status} ${words}`
  return cause && depth < 3 ? `${own} ${signature(cause, depth + 1)}` : own
}

/** What a client's error means. It is undefined for our own errors, and for unknown ones. */
export function failureOf(error: unknown): Failure | undefined {
  if (error instanceof SkepError) return undefined
  const text = signature(error)
  return signs.find(([, pattern]) => pattern.test(text))?.[0]
}

/** Whether the database gave no answer at all, so that the statements are not to blame. */
export function isOutage(error: unknown): boolean {
  const failure = failureOf(error)
  if (failure === 'disconnected' || failure === 'unavailable') return true
  return /^DATABASE_(TIMEOUT|UNAVAILABLE|BUSY)$/.test(Object(error).code)
}

/** For a clean-up whose failure must not hide the error that led to it. */
export function ignoreError(): void {}

/** Our error for a client's. `cause` is a copy of that which is fit to be logged. */
export function databaseError(error: unknown, cause: Error): Error {
  const withCause = (start: string) => `${start}: ${cause.message}`
  const unavailable = (start: string, code: string) =>
    new HttpError(503, withCause(start), { code, cause })
  switch (failureOf(error)) {
    case 'tableMissing': {
      const message = withCause('A table is missing. Run the migrations')
      return new SkepError('TABLE_MISSING', message, { cause })
    }
    case 'deadlock':
      return unavailable('All was rolled back, so it is safe to try again', 'DATABASE_DEADLOCK')
    case 'disconnected':
    case 'unavailable': {
      const start = 'The database is out of reach. A write may or may not have been applied'
      return unavailable(start, 'DATABASE_UNAVAILABLE')
    }
    default:
      return new SkepError('DATABASE_ERROR', withCause('The database failed'), { cause })
  }
}
