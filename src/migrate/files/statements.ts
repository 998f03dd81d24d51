// Cuts a file into statements, since D1 and the HTTP drivers take one at a time.
import { SkepError } from '../../base/errors.ts'
import type { DialectName } from './layout.ts'

/** One statement of a file, without the comments around it and its semicolon. */
export interface FileStatement {
  readonly sql: string
  readonly line: number
}

const plain = (quote: string) => `${quote}[^${quote}]*${quote}`
const escaping = (quote: string) =>
  String.raw`${quote}[^${quote}\\]*(?:(?:\\.|${quote}${quote})[^${quote}\\]*)*${quote}`
const dollars = String.raw`(?<tag>\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?\k<tag>`

function lexicon(dialect: DialectName): RegExp {
  const block = String.raw`/\*.*?\*/`
  const { comments, quoted } = {
    sqlite: {
      comments: `--[^\n]*|${block}`,
      quoted: [plain("'"), plain('"'), plain('`'), String.raw`\[[^\]]*\]`],
    },
    postgres: {
      comments: `--[^\n]*|${block}`,
      quoted: [`[Ee]${escaping("'")}`, plain("'"), plain('"'), dollars],
    },
    // MySQL runs a comment that starts with ! and MariaDB one that starts with M!, so those count as words.
    mysql: {
      comments: String.raw`(?:--(?!\S)|#)[^\n]*|(?!/\*M?!)${block}`,
      quoted: [escaping("'"), escaping('"'), plain('`'), block],
    },
  }[dialect]
  const open = dialect === 'postgres' ? String.raw`['"]|/\*|\$\w*\$` : String.raw`['"${'`'}]|/\*`
  const word = String.raw`[\p{L}_][\p{L}\d_$]*`
  return new RegExp(
    String.raw`(?<blank>\s+|${comments})|${quoted.join('|')}|(?<open>${open})|${word}|.`,
    'gsu',
  )
}

/** Whether a semicolon here is within the BEGIN and END of a trigger or a routine. */
function insideBody(words: readonly string[]): boolean {
  const head = words.slice(0, 12)
  const kind = head.find((word) =>
    /^(TRIGGER|PROCEDURE|FUNCTION|EVENT|TABLE|INDEX|VIEW)$/.test(word),
  )
  if (head[0] !== 'CREATE' || !kind || /^(TABLE|INDEX|VIEW)$/.test(kind)) return false
  let depth = 0
  words.forEach((word, at) => {
    if (words[at - 1] === '.') return
    if (word === 'BEGIN' || (word === 'CASE' && words[at - 1] !== 'END')) depth++
    if (word === 'END' && !/^(IF|LOOP|WHILE|REPEAT)$/.test(words[at + 1] ?? '')) depth--
  })
  return depth > 0
}

function faultOf(words: readonly string[]): string | undefined {
  const start = words.slice(0, 3).join(' ')
  if (/^(BEGIN|COMMIT|END|START TRANSACTION|ROLLBACK(?! TO))\b/.test(start)) {
    return 'starts or ends a transaction. Remove it: each migration is given its own.'
  }
  if (start.startsWith('PRAGMA FOREIGN_KEYS =')) {
    return 'sets foreign_keys, which has no effect in a transaction: a DROP TABLE would still delete child rows. Let makemigrations write the change.'
  }
  return words[0] === 'DELIMITER'
    ? 'sets a delimiter. Remove it, and end the routine with a semicolon.'
    : undefined
}

export function splitStatements(text: string, dialect: DialectName, path: string): FileStatement[] {
  const statements: FileStatement[] = []
  let words: string[] = []
  let [start, end, line, firstLine] = [0, 0, 1, 1]
  const refuse = (at: number, fault: string): never => {
    throw new SkepError('MIGRATION_INVALID', `${path}:${at} ${fault}`)
  }
  const finish = () => {
    const fault = faultOf(words)
    if (fault) refuse(firstLine, fault)
    if (words.length) statements.push({ sql: text.slice(start, end), line: firstLine })
    words = []
  }
  for (const { 0: token, index, groups } of text.matchAll(lexicon(dialect))) {
    if (groups?.open) refuse(line, `opens ${token} and never closes it.`)
    if (token === ';' && !insideBody(words)) {
      finish()
    } else if (!groups?.blank) {
      if (!words.length) [start, firstLine] = [index, line]
      words.push(token.toUpperCase())
      end = index + token.length
    }
    if (token.includes('\n')) line += token.split('\n').length - 1
  }
  finish()
  return statements
}
