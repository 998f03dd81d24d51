// Follows the fixed text of a template through URLs, scripts and style sheets.
import { refuse } from '../core/error.ts'
import { type Context, isComment, type State } from './context.ts'
import { decodeCss } from './css.ts'

/** Reads up to and including whatever changes the state, and gives the length read. */
type Step = (context: Context, text: string) => number

const maxBraces = 100
const keywordAtEnd =
  /(^|[^\w$])(break|case|continue|delete|do|else|finally|in|instanceof|return|throw|try|typeof|void)$/

/**
 * Whether code that ends so must go on with an operand, in which case a `/` starts a regular
 * expression.
 */
function expectsOperand(code: string): boolean {
  const last = code.charAt(code.length - 1)
  if (last === '+' || last === '-') {
    // `a++ /` divides, but `a + /` and `a+++ /` do not.
    let count = 1
    while (code.charAt(code.length - 1 - count) === last) count++
    return count % 2 === 1
  }
  // Long enough for any keyword and the character before it.
  const tail = code.slice(-12)
  return /([,<>=*%&|^?!~([:;{}]|(?<!\d)\.)$/.test(tail) || keywordAtEnd.test(tail)
}

function noteSlash(context: Context, text: string): void {
  const code = text.trimEnd()
  if (code) context.slash = expectsOperand(code) ? 'regExp' : 'division'
}

const readUrl: Step = (context, text) => {
  const { state, urlPart } = context
  const startsScript = state === 'url' && urlPart === 'start' && /^\s*javascript:/i.test(text)
  if (startsScript || urlPart === 'script') {
    context.urlPart = 'script'
  } else if (/[?#]/.test(text)) {
    context.urlPart = 'query'
  } else if (urlPart === 'start' && /[^ \t\n\f\r]/.test(text)) {
    context.urlPart = 'path'
  }
  return text.length
}

/** The state that each mark starts in a script. */
const openers: Record<string, State> = {
  '//': 'jsLineComment',
  '/*': 'jsBlockComment',
  '<!--': 'jsHtmlComment',
  '`': 'jsTemplate',
  '"': 'jsString',
  "'": 'jsString',
}

const readScript: Step = (context, text) => {
  // Braces matter only inside a template literal's `${ }`, to find where that ends.
  const marks = context.braces ? /\/[/*]?|<!--|["'`{}]/ : /\/[/*]?|<!--|["'`]/
  const match = marks.exec(text)
  noteSlash(context, text.slice(0, match?.index))
  if (!match) return text.length
  const [found] = match
  const { slash, braces } = context
  if (found === '/') {
    if (slash === 'unknown') {
      refuse('This / could divide or start a regular expression. Add parentheses before it.')
    }
    if (slash === 'regExp') context.state = 'jsRegExp'
  } else if (found === '{') {
    context.braces += found
  } else if (found === '}') {
    if (braces.endsWith('$')) context.state = 'jsTemplate'
    context.braces = braces.slice(0, -1)
  } else {
    context.state = openers[found] ?? 'js'
  }
  if (context.state === 'jsString') context.quote = found
  // A comment leaves the meaning of the next slash as it was.
  if (!isComment(context.state)) context.slash = 'regExp'
  if (braces.length > maxBraces) refuse(`Template literals are nested more than ${maxBraces} deep.`)
  return match.index + found.length
}

/** The first position that no backslash escapes and at which `ends` is true, or -1. */
function findUnescaped(text: string, ends: (at: number) => boolean): number {
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '\\') {
      at++
      if (at === text.length) {
        refuse('A backslash here would escape whatever follows. Remove or double it.')
      }
    } else if (ends(at)) {
      return at
    }
  }
  return -1
}

const readScriptLiteral: Step = (context, text) => {
  const { state, quote } = context
  let inClass = false
  const end = findUnescaped(text, (at) => {
    const character = text[at]
    if (state === 'jsString') return character === quote
    if (state === 'jsTemplate') return character === '`' || text.startsWith('${', at)
    if (character === '[' || character === ']') inClass = character === '['
    return character === '/' && !inClass
  })
  if (inClass) refuse('An action cannot be inside the [ ] of a regular expression.')
  if (end < 0) return text.length
  const substitutes = text[end] === '$'
  Object.assign(context, { state: 'js', quote: '', slash: substitutes ? 'regExp' : 'division' })
  if (substitutes) context.braces += '$'
  return end + (substitutes ? 2 : 1)
}

/** What starts a comment, a string or a `url(` with its optional quote. */
const styleMarks = /\/[/*]|["']|(?<![\w\x80-\uffff-])(url)[ \t\n\f\r]*\([ \t\n\f\r]*(["']?)/i

const readStyle: Step = (context, text) => {
  const match = styleMarks.exec(text)
  if (!match) return text.length
  const [found, url, quote = found] = match
  if (found[0] === '/') {
    context.state = found === '//' ? 'cssLineComment' : 'cssBlockComment'
  } else {
    Object.assign(context, { state: url ? 'cssUrl' : 'cssString', quote })
  }
  return match.index + found.length
}

const readStyleLiteral: Step = (context, text) => {
  const ends = context.quote || '\t\n\f\r )'
  const end = findUnescaped(text, (at) => ends.includes(text.charAt(at)))
  if (end < 0) {
    readUrl(context, decodeCss(text))
    return text.length
  }
  Object.assign(context, { state: 'css', quote: '', urlPart: 'start' })
  return end + 1
}

/** A step that reads to the end of a comment, and then returns to `state`. */
function until(pattern: RegExp, state: State): Step {
  return (context, text) => {
    const match = pattern.exec(text)
    if (!match) return text.length
    context.state = state
    return match.index + match[0].length
  }
}

const readScriptLine = until(/(?=[\n\r\u2028\u2029])/, 'js')

const steps: Partial<Record<State, Step>> = {
  url: readUrl,
  srcset: readUrl,
  js: readScript,
  jsString: readScriptLiteral,
  jsTemplate: readScriptLiteral,
  jsRegExp: readScriptLiteral,
  jsLineComment: readScriptLine,
  jsHtmlComment: readScriptLine,
  jsBlockComment: until(/\*\//, 'js'),
  css: readStyle,
  cssString: readStyleLiteral,
  cssUrl: readStyleLiteral,
  cssLineComment: until(/(?=[\n\f\r])/, 'css'),
  cssBlockComment: until(/\*\//, 'css'),
}

/**
 * `<!--` in a script is a comment too, but stays, since removing it could change where the script
 * ends.
 */
const isRemoved = (state: State): boolean => isComment(state) && state !== 'jsHtmlComment'

/** What is sent for text that was read in one state and led to another. */
function withoutComments(text: string, before: State, after: State): string {
  // A line break in a comment can end a JavaScript statement, so one is kept.
  if (before === 'jsBlockComment' && /[\n\r\u2028\u2029]/.test(text)) return '\n'
  if (before === 'jsBlockComment' || before === 'cssBlockComment') return ' '
  if (isRemoved(before)) return ''
  // The text ends in the two characters that opened the comment.
  return isRemoved(after) ? text.slice(0, -2) : text
}

/**
 * Moves `context` over a URL, a script or a style sheet, and gives that text without its comments.
 */
export function scanCode(context: Context, text: string): string {
  const output: string[] = []
  let rest = text
  while (rest) {
    const before = context.state
    const length = steps[before]?.(context, rest) ?? rest.length
    output.push(withoutComments(rest.slice(0, length), before, context.state))
    rest = rest.slice(length)
  }
  return output.join('')
}
