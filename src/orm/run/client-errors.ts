// What a client's error means, and how much of it may be told. Clients quote values, whole statements and URLs.
import { HttpError, messageOf, SkepError } from '../../base/errors.ts'
import { redacted, withoutCredentials } from '../../base/secrets.ts'
import type { Statement } from '../driver.ts'

// These are matched against an error's signature. The first is for sockets, PostgreSQL, MySQL and HTTP, in that order.
// Neon answers 507 when a reply is too large, which it would be again.
const transientCodes =
  /code (E(CONN|PIPE|TIMEDOUT|AI_|HOST|NET)|UND_ERR|08|57P0|53300|ER_(CON_COUNT|SERVER_SHUT|CONNECTION)|PROTOCOL_CONN|= Unavailable)|status (429|(?!507)5\d\d)/
const transientWords =
  /fetch failed|error (connecting|sending request)|connection (lost|terminated|error|is in closed)|cannot (connect|resolve D1)|D1 DB (reset|storage caused)/i
const deadlock = /code (40P01|40001)|errno 1213\b/
const missingTable = /code 42P01|errno 1146\b|no such table|table \S+ not found/

/** An error's codes and the words before its first quote, with those of its causes. */
function signature(error: unknown, depth = 0): string {
  const { code, errno, status, cause } = Object(error)
  const words = messageOf(error).split(/(?<!\w)["']/)[0]
  const number = errno ?? /\(errno (\d+)\)/.exec(messageOf(error))?.[1]
  return `code ${code} errno ${number} status ${status} ${words} ${cause && depth < 3 ? signature(cause, depth + 1) : ''}`
}

/** Whether the database could not be reached or went away, so that the same call may work in a moment. */
export function isTransient(error: unknown): boolean {
  return (
    !(error instanceof SkepError) &&
    [transientCodes, transientWords].some((signs) => signs.test(signature(error)))
  )
}

/** Whether the database gave no answer at all, so that the statements are not to blame. */
export const isOutage = (error: unknown) =>
  isTransient(error) || /^DATABASE_(TIMEOUT|UNAVAILABLE|BUSY)$/.test(Object(error).code)

/**
 * A quoted name is kept if the SQL has it, since that holds no values. At any other quote the message is cut off:
 * a value may have quotes of its own, so nothing tells where it ends.
 */
function withoutValues(message: string, statements: readonly Statement[]): string {
  const texts = statements.flatMap(({ values }) =>
    values.filter((value) => typeof value === 'string'),
  )
  let told = message
  for (const { 0: whole, 1: quote, 2: name, index } of message.matchAll(
    /(?<!\w)(["'«»„“])(?:(?:\w+\.)?(\w+)\1)?/g,
  )) {
    const known = name && statements.some(({ sql }) => sql.split(/\W+/).includes(name))
    if (
      known &&
      !texts.some((text) => text.includes(`${name}${quote}`) || text === whole.slice(1, -1))
    ) {
      continue
    }
    told = message.slice(0, index) + redacted
    break
  }
  return texts.reduce(
    (rest, text) => (text.length > 5 ? rest.replaceAll(text, redacted) : rest),
    told,
  )
}

/** A copy that is fit for a log: the codes and names, and a message with values only if `statements` is left out. */
export function tellable(error: unknown, statements?: readonly Statement[]): Error {
  const message = withoutCredentials(messageOf(error))
  const copy = new Error(statements ? withoutValues(message, statements) : message)
  for (const key of ['name', 'code', 'errno', 'status', 'table', 'column', 'constraint']) {
    const value = Object(error)[key] ?? Object(error).cause?.[key]
    if (value !== undefined) Object.assign(copy, { [key]: value })
  }
  return copy
}

/** The error for a failure that broke no rule of the schema. */
export function databaseError(error: unknown, cause: Error): Error {
  const said = (start: string) => `${start}: ${cause.message}`
  if (missingTable.test(signature(error))) {
    return new SkepError('TABLE_MISSING', said('A table is missing. Run the migrations'), { cause })
  }
  if (deadlock.test(signature(error))) {
    return new HttpError(503, said('All was rolled back, so it is safe to try again'), {
      code: 'DATABASE_DEADLOCK',
      cause,
    })
  }
  if (!isTransient(error)) {
    return new SkepError('DATABASE_ERROR', said('The database failed'), { cause })
  }
  const message = said('The database is out of reach. A write may or may not have been applied')
  return new HttpError(503, message, { code: 'DATABASE_UNAVAILABLE', cause })
}
