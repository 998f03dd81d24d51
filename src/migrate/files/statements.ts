// Cuts a file into statements, since D1 and the HTTP drivers take one at a time.
import { SkepError } from '../../base/errors.ts'
import type { DialectName } from './layout.ts'
import { type Note, parseNote } from './notes.ts'
import { type Token, tokensOf } from './tokens.ts'

/** One statement of a file, without its semicolon and the comments around it. */
export interface FileStatement {
  readonly sql: string
  readonly line: number
  readonly note?: Note
}

const kindsWithBody = ['TRIGGER', 'PROCEDURE', 'FUNCTION', 'EVENT']
const kindsWithoutBody = ['TABLE', 'INDEX', 'VIEW']

/** Whether the words so far end between the BEGIN and END of a trigger or a routine. */
function isInsideBody(words: readonly string[]): boolean {
  if (words[0] !== 'CREATE') return false
  const kind = words.find((word) => kindsWithBody.includes(word) || kindsWithoutBody.includes(word))
  if (!kind || kindsWithoutBody.includes(kind)) return false
  let depth = 0
  for (const [at, word] of words.entries()) {
    const previous = words[at - 1]
    // After a dot it is a column, as in `new.end`.
    if (previous === '.') continue
    if (word === 'BEGIN' || (word === 'CASE' && previous !== 'END')) depth++
    // The words that open these blocks are not counted, so neither is their END.
    const endsOtherBlock = ['IF', 'LOOP', 'WHILE', 'REPEAT'].some((next) => next === words[at + 1])
    if (word === 'END' && !endsOtherBlock) depth--
  }
  return depth > 0
}

/** Why a statement cannot be in a migration, if it cannot. */
function whyForbidden(words: readonly string[]): string | undefined {
  const start = words.slice(0, 3).join(' ')
  if (/^(BEGIN|COMMIT|END|START TRANSACTION|ROLLBACK(?! TO))\b/.test(start)) {
    return 'starts or ends a transaction. Remove it: each migration is given its own.'
  }
  if (start.startsWith('PRAGMA FOREIGN_KEYS =')) {
    return 'sets foreign_keys, which has no effect in a transaction: a DROP TABLE would still delete child rows. Let makemigrations write the change.'
  }
  if (words[0] === 'DELIMITER') {
    return 'sets a delimiter. Remove it, and end the routine with a semicolon.'
  }
  return undefined
}

/** A statement while it is being read. */
interface Unfinished {
  readonly line: number
  readonly start: number
  end: number
  /** Its tokens in upper case. */
  readonly words: string[]
}

export function splitStatements(text: string, dialect: DialectName, path: string): FileStatement[] {
  const statements: FileStatement[] = []
  let current: Unfinished | undefined
  let line = 1
  let lineOfLastSemicolon = 0

  function finish(): void {
    if (!current) return
    const reason = whyForbidden(current.words)
    if (reason) throw new SkepError('MIGRATION_INVALID', `${path}:${current.line} ${reason}`)
    statements.push({ sql: text.slice(current.start, current.end), line: current.line })
    current = undefined
    lineOfLastSemicolon = line
  }

  /** A note belongs to the statement that ended on its line, so deleting that line removes both. */
  function attachNote(comment: Token): void {
    const last = statements.at(-1)
    if (!last || current || line !== lineOfLastSemicolon) return
    const note = parseNote(comment.text, `${path}:${line}`)
    if (note) statements[statements.length - 1] = { ...last, note }
  }

  for (const token of tokensOf(text, dialect)) {
    if (token.kind === 'unclosed') {
      const message = `${path}:${line} opens ${token.text} and never closes it.`
      throw new SkepError('MIGRATION_INVALID', message)
    }
    if (token.kind === 'blank') {
      attachNote(token)
    } else if (token.text === ';' && !(current && isInsideBody(current.words))) {
      finish()
    } else {
      current ??= { line, start: token.start, end: token.start, words: [] }
      current.words.push(token.text.toUpperCase())
      current.end = token.start + token.text.length
    }
    if (token.text.includes('\n')) line += token.text.split('\n').length - 1
  }
  finish()
  return statements
}
