// Values travel apart from a statement's text, but an `sql` fragment may have some written into it.
// A string or a comment that never ends takes the rest of the text.

/** Where a dialect has names, which are kept, and strings and comments, which are not. */
interface Syntax {
  readonly quotedName: RegExp
  readonly hidden: readonly RegExp[]
}

const plainString = /'[^']*'?/
const lineComment = /--[^\n]*/
const blockComment = /\/\*.*?(?:\*\/|$)/

const syntaxes: Readonly<Record<string, Syntax>> = {
  sqlite: { quotedName: /"[^"]*"/, hidden: [plainString, lineComment, blockComment] },
  postgres: {
    quotedName: /"[^"]*"/,
    // Its block comments nest, so one is taken to run to the end.
    hidden: [
      /e'(?:[^'\\]|\\.?|'')*'?/,
      /(?<tag>\$(?:[a-z_\x80-\uffff][\w\x80-\uffff]*)?\$).*?(?:\k<tag>|$)/,
      plainString,
      lineComment,
      /\/\*.*/,
    ],
  },
  mysql: {
    quotedName: /`[^`]*`/,
    hidden: [/'(?:[^'\\]|\\.?)*'?/, /"(?:[^"\\]|\\.?)*"?/, /(?:--\s|#)[^\n]*/, blockComment],
  },
}

const wordOrPlaceholder = /[a-z_][\w$]*|[$?]\d+/
const number = /\d[\w.]*/

const anyOf = (...patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|')

function patternOf({ quotedName, hidden }: Syntax): RegExp {
  // A word is matched whole, so that a digit in it is not taken for a number.
  const kept = `(?<kept>${anyOf(quotedName, wordOrPlaceholder)})`
  return new RegExp(`${anyOf(...hidden)}|${kept}|${number.source}`, 'gis')
}

const patterns = new Map(Object.entries(syntaxes).map(([name, each]) => [name, patternOf(each)]))

/** The SQL with `?` for each string, number and comment. It is empty for an unknown dialect. */
export function withoutLiterals(dialect: string, sql: string): string {
  const pattern = patterns.get(dialect)
  // The last argument holds the named groups.
  return pattern ? sql.replace(pattern, (...match) => match.at(-1).kept ?? '?') : ''
}
