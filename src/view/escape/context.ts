// Contextual escaping, as in Go's html/template. While a template is compiled, its fixed text is
// scanned as a browser would read it (`scan-markup.ts`, `scan-code.ts`). That gives the `Context`
// of each action, and the context chooses the escapers that its value goes through at every render
// (`escapers.ts`).
import { refuse } from '../core/error.ts'

/** What a browser would be reading at some point of the output. */
export type State =
  | 'text'
  | 'htmlComment'
  | 'rcdata'
  | 'tag'
  | 'name'
  | 'afterName'
  | 'beforeValue'
  | Language
  | 'jsString'
  | 'jsTemplate'
  | 'jsRegExp'
  | 'jsLineComment'
  | 'jsBlockComment'
  | 'jsHtmlComment'
  | 'cssString'
  | 'cssUrl'
  | 'cssLineComment'
  | 'cssBlockComment'

/** What an attribute's value is written in. */
export type Language = 'plain' | 'url' | 'srcset' | 'js' | 'css' | 'srcdoc' | 'scriptType'

export interface Context {
  state: State
  /** The open element, if its content is not HTML: script, style, textarea or title. */
  element: string
  /** The language of the attribute whose value comes next. */
  language: Language
  /** What ends the attribute value that we are in: a quote, or a space if it has none. */
  delimiter: string
  /** What ends the JavaScript or CSS string that we are in. */
  quote: string
  /** How far into a URL we are. `script` is whatever follows `javascript:`. */
  urlPart: 'start' | 'path' | 'query' | 'script' | 'unknown'
  /** What a `/` would start in JavaScript. */
  slash: 'regExp' | 'division' | 'unknown'
  /** The braces open inside template literals: `$` for a substitution and `{` for any other. */
  braces: string
}

export const textContext: Readonly<Context> = {
  state: 'text',
  element: '',
  language: 'plain',
  delimiter: '',
  quote: '',
  urlPart: 'start',
  slash: 'regExp',
  braces: '',
}

/** Text that is equal for equal contexts. */
export function keyOf(context: Context): string {
  const { state, element, language, delimiter, quote, urlPart, slash, braces } = context
  return [state, element, language, delimiter, quote, urlPart, slash, braces].join()
}

/**
 * The context of a value printed here: in a tag it starts a name, and after `=` an unquoted value.
 */
export function valueContext(context: Context): Context {
  const { state, language } = context
  if (state === 'beforeValue') {
    return { ...context, state: language, language: 'plain', delimiter: ' ' }
  }
  return state === 'tag' || state === 'afterName'
    ? { ...context, state: 'name', language: 'plain' }
    : context
}

const tagStates: State[] = ['tag', 'name', 'afterName', 'beforeValue']
const literalStates: State[] = ['jsString', 'jsTemplate', 'jsRegExp', 'cssString', 'cssUrl']

/** Whether a browser would be between the `<` and `>` of a tag, and not in an attribute's value. */
export const isInTag = (state: State): boolean => tagStates.includes(state)

export const isComment = (state: State): boolean => state.endsWith('Comment')

/** A context in words, for messages. */
export function describe({ state, delimiter, element }: Context): string {
  if (delimiter) return 'an attribute value'
  if (isInTag(state)) return 'a tag'
  if (isComment(state)) return 'a comment'
  if (literalStates.includes(state)) return `a literal in <${element}>`
  return element ? `<${element}>` : 'HTML text'
}

/** One context for two that differ at most in `urlPart` and `slash`, which then become unknown. */
function blend(a: Context, b: Context): Context | undefined {
  const { urlPart, slash } = a
  if (keyOf(a) !== keyOf({ ...b, urlPart, slash })) return undefined
  return {
    ...a,
    urlPart: urlPart === b.urlPart ? urlPart : 'unknown',
    slash: slash === b.slash ? slash : 'unknown',
  }
}

/** The context after either of two paths. A path that left by `break` or `continue` has none. */
export function merge(a: Context | undefined, b: Context | undefined): Context | undefined {
  if (!a || !b) return a ?? b
  const merged = blend(a, b) ?? blend(valueContext(a), valueContext(b))
  if (merged) return merged
  const first = describe(a)
  const second = describe(b)
  const other = first === second ? 'a different part or kind of one' : second
  return refuse(
    `One path through this ends in ${first} and another in ${other}. Close in each what it opens.`,
  )
}

// biome-ignore format: a table
const urlAttributes = new Set([
  'action', 'archive', 'background', 'cite', 'classid', 'codebase', 'data', 'formaction', 'href',
  'icon', 'longdesc', 'manifest', 'poster', 'profile', 'usemap', 'xmlns',
])

/** The language of an attribute, by its lower-case name. */
export function languageOf(attribute: string): Language {
  if (attribute.startsWith('xmlns:')) return 'url'
  const name = attribute.replace(/^data-|^[^:]*:/, '')
  if (name === 'style') return 'css'
  if (name === 'srcset' || name === 'srcdoc') return name
  if (name.startsWith('on')) return 'js'
  const soundsLikeUrl = /src|uri|url/.test(name) && name !== 'srclang'
  return urlAttributes.has(name) || soundsLikeUrl ? 'url' : 'plain'
}
