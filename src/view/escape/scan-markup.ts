// Follows the fixed text of a template through HTML's text, tags and attributes.
import { replaceMatches } from '../../base/long-text.ts'
import { refuse } from '../core/error.ts'
import { type Context, isInTag, languageOf, type State, textContext } from './context.ts'
import { decodeEntities } from './entities.ts'
import { scanCode } from './scan-code.ts'

/** How much of the text a step read, and what it is to be sent as if not unchanged. */
type Read = [length: number, output?: string]

/** The values of a script's `type` with which it holds JavaScript or JSON. */
const scriptTypes =
  /^\s*(module|application\/(ld\+)?json|(application|text)\/(x-)?(java|ecma)script|text\/(javascript1\.[0-5]|jscript|livescript))?\s*(;|$)/i

/** A `<` that starts no tag is escaped, so that no value after it can make it start one. */
const escapeStrays = (text: string) => replaceMatches(text, /<(?!!doctype)/gi, () => '&lt;')

const leadingSpaceLength = (text: string): number => text.search(/[^ \t\n\f\r]|$/)

/** The elements whose content is not HTML, with the state that it is read in. */
const contentStates = new Map<string, State>([
  ['script', 'js'],
  ['style', 'css'],
  ['textarea', 'rcdata'],
  ['title', 'rcdata'],
])

/** Makes the context plain HTML text, apart from the given changes. */
function reset(context: Context, changes: Partial<Context>): void {
  Object.assign(context, textContext, changes)
}

function readText(context: Context, text: string): Read {
  const match = /<!--|<(\/?)([a-z](?:[:-]?[a-z\d])*)/i.exec(text)
  const before = escapeStrays(text.slice(0, match?.index))
  if (!match) return [text.length, before]
  const [found, slash, tag] = match
  const name = tag?.toLowerCase()
  context.state = name ? 'tag' : 'htmlComment'
  if (name && !slash && contentStates.has(name)) context.element = name
  return [match.index + found.length, name ? before + found : before]
}

function readComment(context: Context, text: string): Read {
  const end = text.indexOf('-->')
  if (end < 0) return [text.length, '']
  context.state = 'text'
  return [end + 3, '']
}

function readName(context: Context, text: string): number {
  const end = text.search(/[ \t\n\f\r=>"'<]|$/)
  if (/["'<]/.test(text.charAt(end))) {
    refuse(`An attribute's name cannot hold ${text[end]}. Is a quote or > missing?`)
  }
  context.state = end < text.length ? 'afterName' : 'name'
  return end
}

/**
 * Reads a name that follows an action. In `{{if .Lazy}}data-{{end}}src` or
 * `{{if .Off}}disabled {{end}}onclick` it is the whole name when the branch is not taken, so it can
 * decide the language of the value.
 */
function readRestOfName(context: Context, text: string): number {
  const length = readName(context, text)
  const rest = text.slice(0, length).toLowerCase()
  if (context.language === 'plain' && /^[a-z]/.test(rest)) context.language = languageOf(rest)
  return length
}

function readTag(context: Context, text: string): Read {
  const { state, element, language } = context
  if (state === 'name') return [readRestOfName(context, text)]
  const space = leadingSpaceLength(text)
  if (space > 0) return [space]
  const first = text.charAt(0)
  if (state === 'afterName') {
    if (first === '=') {
      context.state = 'beforeValue'
      return [1]
    }
    context.state = 'tag'
    context.language = 'plain'
    return [0]
  }
  if (state === 'beforeValue') {
    const quoted = first === '"' || first === "'"
    reset(context, { element, state: language, delimiter: quoted ? first : ' ' })
    return [quoted ? 1 : 0]
  }
  if (first === '>') {
    reset(context, { element, state: contentStates.get(element) ?? 'text' })
    return [1]
  }
  const length = readName(context, text)
  if (length === 0) refuse('This = has no attribute name before it.')
  const name = text.slice(0, length).toLowerCase()
  context.language = element === 'script' && name === 'type' ? 'scriptType' : languageOf(name)
  return [length]
}

/**
 * The page in a `srcdoc` is followed only far enough to know that each action lands in its text.
 */
function checkFrame(html: string): void {
  const problem =
    'In srcdoc an action must be outside tags, scripts and styles. Pass the whole page as trusted HTML.'
  const [{ state }] = scan(textContext, html, () => refuse(problem))
  if (state !== 'text' || /<\/?$/.test(html)) refuse(problem)
}

function readValue(context: Context, text: string): Read {
  const { delimiter, state, element } = context
  const unquoted = delimiter === ' '
  const end = unquoted ? text.search(/[ \t\n\f\r>]/) : text.indexOf(delimiter)
  const value = end < 0 ? text : text.slice(0, end)
  if (unquoted && /["'<=`]/.test(value)) {
    refuse('Browsers disagree on this attribute value. Put it in quotes.')
  }
  if (end < 0) {
    if (state === 'srcdoc') {
      checkFrame(decodeEntities(value))
    } else {
      scanCode(context, decodeEntities(value))
    }
    return [text.length]
  }
  // A script of another type holds data, which is read as HTML.
  const isData = state === 'scriptType' && !scriptTypes.test(decodeEntities(value).trim())
  reset(context, { state: 'tag', element: isData ? '' : element })
  return [unquoted ? end : end + 1]
}

function readContent(context: Context, text: string): Read {
  const end = text.search(new RegExp(`</${context.element}[> \\t\\n\\f\\r/]`, 'i'))
  const content = end < 0 ? text : text.slice(0, end)
  const output = context.state === 'rcdata' ? escapeStrays(content) : scanCode(context, content)
  if (end >= 0) reset(context, {})
  return [content.length, output]
}

function readerFor({ state, delimiter }: Context): (context: Context, text: string) => Read {
  if (delimiter) return readValue
  if (state === 'text') return readText
  if (state === 'htmlComment') return readComment
  return isInTag(state) ? readTag : readContent
}

/**
 * Follows a template's own text as a browser would. Gives the context after it, and the text to
 * send, which has no comments. `onError` is told how far into the text an error lies.
 */
export function scan(
  start: Context,
  text: string,
  onError: (error: unknown, offset: number) => never,
): [Context, string] {
  const context = { ...start }
  const output: string[] = []
  let at = 0
  try {
    while (at < text.length) {
      const [length, replacement] = readerFor(context)(context, text.slice(at))
      output.push(replacement ?? text.slice(at, at + length))
      at += length
    }
  } catch (error) {
    onError(error, at)
  }
  return [context, output.join('')]
}
