// Cuts SQL into words, quoted texts and signs. It knows each dialect's quotes and comments, and no
// grammar.
import type { DialectName } from './layout.ts'

export interface Token {
  readonly text: string
  readonly start: number
  /** `blank` is space or a comment. `unclosed` is a quote or a comment that never ends. */
  readonly kind: 'blank' | 'unclosed' | 'code'
}

/** Text between quotes, in which a quote is written twice. */
const quoted = (quote: string) => `(?:${quote}[^${quote}]*${quote})+`

/** The same, where a backslash escapes the next character too. */
const quotedWithEscapes = (quote: string) =>
  String.raw`(?:${quote}[^${quote}\\]*(?:\\.[^${quote}\\]*)*${quote})+`

const blockComment = String.raw`/\*.*?\*/`
const dollarQuoted = String.raw`(?<tag>\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?\k<tag>`
const word = String.raw`[\p{L}_][\p{L}\p{M}\d_$]*`

/** Patterns for the comments, the quoted texts, and the marks that open either. */
const lexicons: Record<DialectName, { comments: string; texts: string[]; openers: string }> = {
  sqlite: {
    comments: `--[^\n]*|${blockComment}`,
    texts: ["'", '"', '`'].map(quoted).concat(String.raw`\[[^\]]*\]`),
    openers: '[\'"`]|/\\*',
  },
  postgres: {
    comments: `--[^\n]*|${blockComment}`,
    texts: [`[Ee]${quotedWithEscapes("'")}`, quoted("'"), quoted('"'), dollarQuoted],
    openers: String.raw`['"]|/\*|\$\w*\$`,
  },
  // MySQL runs a comment that starts with ! and MariaDB one that starts with M!, so those are code.
  mysql: {
    comments: String.raw`(?:--(?!\S)|#)[^\n]*|(?!/\*M?!)${blockComment}`,
    texts: [quotedWithEscapes("'"), quotedWithEscapes('"'), quoted('`'), blockComment],
    openers: '[\'"`]|/\\*',
  },
}

/** Every token in order. Their texts joined are the SQL again. */
export function* tokensOf(sql: string, dialect: DialectName): Generator<Token> {
  const { comments, texts, openers } = lexicons[dialect]
  const choices = [
    String.raw`(?<blank>\s+|${comments})`,
    ...texts,
    `(?<open>${openers})`,
    word,
    '.',
  ]
  for (const match of sql.matchAll(new RegExp(choices.join('|'), 'gsu'))) {
    let kind: Token['kind'] = 'code'
    if (match.groups?.blank) kind = 'blank'
    if (match.groups?.open) kind = 'unclosed'
    yield { text: match[0], start: match.index, kind }
  }
}
