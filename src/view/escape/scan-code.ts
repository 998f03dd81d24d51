import { refuse } from '../core/error.ts'
import type { Context, State } from './context.ts'
import { decodeCss } from './css.ts'

/** Reads up to and including whatever changes the state, and gives the length read. */
type Step = (context: Context, text: string) => number

const maxBraces = 100
const keywordAtEnd =
  /(^|[^\w$])(break|case|continue|delete|do|else|finally|in|instanceof|return|throw|try|typeof|void)$/

/** Whether a `/` after this code would divide, judged by its last token. */
function noteSlash(context: Context, text: string): void {
  const code = text.trimEnd()
  const last = code.at(-1)
  if (!last) return
  let run = 1
  while (code.at(-1 - run) === last) run++
  const tail = code.slice(-12)
  const wantsOperand = /[+-]/.test(last)
    ? run % 2 === 1
    : /([,<>=*%&|^?!~([:;{}]|(?<!\d)\.)$/.test(tail) || keywordAtEnd.test(tail)
  context.slash = wantsOperand ? 'regExp' : 'division'
}

function noteUrlPart(context: Context, text: string): number {
  const { state, urlPart } = context
  const startsScript = state === 'url' && urlPart === 'start' && /^\s*javascript:/i.test(text)
  if (startsScript || urlPart === 'script') {
    context.urlPart = 'script'
  } else if (/[?#]/.test(text)) {
    context.urlPart = 'query'
  } else if (urlPart === 'start' && /[^ \t\n\f\r]/.test(text)) context.urlPart = 'path'
  return text.length
}

const openers: Record<string, State> = {
  '//': 'jsLineComment',
  '/*': 'jsBlockComment',
  '<!--': 'jsHtmlComment',
  '`': 'jsTemplate',
  '"': 'jsString',
  "'": 'jsString',
}

const readScript: Step = (context, text) => {
  const match = (context.braces ? /\/[/*]?|<!--|["'`{}]/ : /\/[/*]?|<!--|["'`]/).exec(text)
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
  if (found.length === 1) context.slash = 'regExp'
  if (braces.length > maxBraces) refuse(`Template literals are nested more than ${maxBraces} deep.`)
  return match.index + found.length
}

/** Where the first of `ends` is that no backslash escapes, or -1. */
function findUnescaped(text: string, ends: (at: number) => boolean): number {
  for (let at = 0; at < text.length; at++) {
    if (text[at] !== '\\') {
      if (ends(at)) return at
    } else if (++at === text.length) {
      refuse('A backslash here would escape whatever follows. Remove or double it.')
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

const readStyle: Step = (context, text) => {
  const match = /\/[/*]|["']|(?<![\w\x80-\uffff-])(url)[ \t\n\f\r]*\([ \t\n\f\r]*(["']?)/i.exec(
    text,
  )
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
    noteUrlPart(context, decodeCss(text))
  } else {
    Object.assign(context, { state: 'css', quote: '', urlPart: 'start' })
  }
  return end < 0 ? text.length : end + 1
}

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
  url: noteUrlPart,
  srcset: noteUrlPart,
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

const isStripped = (state: State) => /(Line|Block)Comment/.test(state)

/** Moves `context` over a URL, a script or a style sheet, and gives that text without its comments. */
export function scanCode(context: Context, text: string): string {
  let output = ''
  for (let rest = text; rest; ) {
    const { state } = context
    const read = rest.slice(0, steps[state]?.(context, rest))
    rest = rest.slice(read.length)
    // A line break in a comment can end a JavaScript statement, so one is kept.
    if (state === 'jsBlockComment' && /[\n\r\u2028\u2029]/.test(read)) {
      output += '\n'
    } else if (state.endsWith('BlockComment')) {
      output += ' '
    } else if (!isStripped(state)) output += isStripped(context.state) ? read.slice(0, -2) : read
  }
  return output
}
