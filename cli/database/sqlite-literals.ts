// Wrangler takes only SQL text, so a statement's values are written into it.
import { toHex, utf8 } from '../../src/base/bytes.ts'
import { chunk, type SqlValue, type Statement, singleQuoted } from '../../src/orm/internal.ts'

/** D1 takes 100,000 bytes of SQL in a statement. */
const longestStatement = 90_000

/** In characters. Each takes at most eight digits of hexadecimal. */
const longestPiece = 10_000

/** In a statement that is too long, texts above this length are sent ahead of it. */
const shortText = 200

/** Wrangler looks for line ends, semicolons and some words even inside quotes. */
function textLiteral(text: string): string {
  const isPlain = !/[\p{Cc};]|BEGIN TRANSACTION|COMMIT/u.test(text)
  return isPlain ? singleQuoted(text) : `CAST(X'${toHex(utf8(text))}' AS TEXT)`
}

function literal(value: SqlValue = null): string {
  if (typeof value === 'string') return textLiteral(value)
  if (value instanceof Uint8Array) return `X'${toHex(value)}'`
  // The brackets keep a minus sign before a negative number from starting a comment.
  return value === null ? 'NULL' : `(${Number(value)})`
}

function filled({ parts, values }: Statement, write: (value?: SqlValue) => string): string {
  return parts.map((part, index) => (index ? write(values[index - 1]) + part : part)).join('')
}

/** A statement as text, with any others that must go around it in the same batch. */
export interface Inlined {
  readonly before: readonly string[]
  readonly sql: string
  readonly after: readonly string[]
}

export function inlined(statement: Statement): Inlined {
  if (!statement.values.length) return { before: [], sql: statement.sql, after: [] }
  const whole = filled(statement, literal)
  if (utf8(whole).length <= longestStatement) return { before: [], sql: whole, after: [] }

  const before = ['CREATE TABLE skep_long_values (id INTEGER PRIMARY KEY, value TEXT)']
  const sql = filled(statement, (value) => {
    if (typeof value !== 'string' || value.length <= shortText) return literal(value)
    const id = before.length
    before.push(`INSERT INTO skep_long_values VALUES (${id}, '')`)
    for (const piece of chunk([...value], longestPiece)) {
      const longer = `value || ${textLiteral(piece.join(''))}`
      before.push(`UPDATE skep_long_values SET value = ${longer} WHERE id = ${id}`)
    }
    return `(SELECT value FROM skep_long_values WHERE id = ${id})`
  })
  return { before, sql, after: ['DROP TABLE skep_long_values'] }
}
