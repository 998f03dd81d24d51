// Clients quote values, whole statements and URLs in their errors, and errors get logged.
import { messageOf } from '../../base/errors.ts'
import { redacted, withoutCredentials } from '../../base/secrets.ts'
import type { Statement } from '../sql/contract/statement.ts'

/** An opening quote, and with it a name and the closing quote if that is all that is quoted. */
const quoted = /(?<!\w)(["'«»„“])(?:(?:\w+\.)?(\w+)\1)?/g

/**
 * Cuts a message off at its first quoted text that is not a name in the SQL. A value may have
 * quotes of its own, so nothing tells where it ends.
 */
function withoutValues(message: string, statements: readonly Statement[]): string {
  const texts = statements.flatMap(({ values }) =>
    values.filter((value) => typeof value === 'string'),
  )
  const isName = ([whole, quote, name]: RegExpExecArray) => {
    if (!name || !statements.some(({ sql }) => sql.split(/\W+/).includes(name))) return false
    const mayBeValue = (text: string) => text.includes(name + quote) || text === whole.slice(1, -1)
    return !texts.some(mayBeValue)
  }
  const firstValue = [...message.matchAll(quoted)].find((match) => !isName(match))
  let safe = firstValue ? message.slice(0, firstValue.index) + redacted : message
  // A value may also appear without quotes. A short one could be part of any word.
  for (const text of texts) {
    if (text.length > 5) safe = safe.replaceAll(text, redacted)
  }
  return safe
}

const keptMembers = ['name', 'code', 'errno', 'status', 'table', 'column', 'constraint']

/** A copy of an error that is fit for a log. Without `statements`, it keeps quoted values. */
export function redactedCopy(error: unknown, statements?: readonly Statement[]): Error {
  const message = withoutCredentials(messageOf(error))
  const copy = new Error(statements ? withoutValues(message, statements) : message)
  for (const key of keptMembers) {
    const value = Object(error)[key] ?? Object(error).cause?.[key]
    if (value !== undefined) Object.assign(copy, { [key]: value })
  }
  return copy
}
