import { refuse } from '../core/error.ts'
import { type Context, languageOf, textContext } from './context.ts'
import { decodeEntities } from './entities.ts'
import { scanCode } from './scan-code.ts'

/** How much of the text a step read, and what it is to be sent as if not unchanged. */
type Read = [length: number, output?: string]

const scriptTypes =
  /^\s*(module|application\/(ld\+)?json|(application|text)\/(x-)?(java|ecma)script|text\/(javascript1\.[0-5]|jscript|livescript))?\s*(;|$)/i

/** A `<` that starts no tag is escaped, so that no value after it can make it start one. */
const escapeStrays = (text: string) => text.replace(/<(?!!doctype)/gi, '&lt;')

const spaceAt = (text: string) => text.search(/[^ \t\n\f\r]|$/)

function become(context: Context, changes: Partial<Context>): void {
  Object.assign(context, textContext, changes)
}

function readText(context: Context, text: string): Read {
  const match = /<!--|<(\/?)([a-z](?:[:-]?[a-z\d])*)/i.exec(text)
  const before = escapeStrays(text.slice(0, match?.index))
  if (!match) return [text.length, before]
  const [found, slash, tag] = match
  const name = tag?.toLowerCase()
  context.state = name ? 'tag' : 'htmlComment'
  if (name && !slash && /^(script|style|textarea|title)$/.test(name)) context.element = name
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
 * A name that goes on after an action may be a whole name on one path, as in `{{if .Lazy}}data-{{end}}src`
 * or `{{if .Off}}disabled {{end}}onclick`. So what is read here can still give the value its language.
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
  const space = spaceAt(text)
  if (space > 0) return [space]
  const first = text.charAt(0)
  if (state === 'afterName') {
    context.state = first === '=' ? 'beforeValue' : 'tag'
    if (first !== '=') context.language = 'plain'
    return [first === '=' ? 1 : 0]
  }
  if (state === 'beforeValue') {
    const quoted = first === '"' || first === "'"
    become(context, { element, state: language, delimiter: quoted ? first : ' ' })
    return [quoted ? 1 : 0]
  }
  if (first === '>') {
    const content = ({ script: 'js', style: 'css', '': 'text' } as const)[element] ?? 'rcdata'
    become(context, { element, state: content })
    return [1]
  }
  const length = readName(context, text) || refuse('This = has no attribute name before it.')
  const name = text.slice(0, length).toLowerCase()
  context.language = element === 'script' && name === 'type' ? 'scriptType' : languageOf(name)
  return [length]
}

/** The page in a `srcdoc` is followed only far enough to know that each action lands in its text. */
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
  const isData = state === 'scriptType' && !scriptTypes.test(decodeEntities(value).trim())
  become(context, { state: 'tag', element: isData ? '' : element })
  return [unquoted ? end : end + 1]
}

function readContent(context: Context, text: string): Read {
  const end = text.search(new RegExp(`</${context.element}[> \\t\\n\\f\\r/]`, 'i'))
  const content = end < 0 ? text : text.slice(0, end)
  const output = context.state === 'rcdata' ? escapeStrays(content) : scanCode(context, content)
  if (end >= 0) become(context, {})
  return [content.length, output]
}

function readerFor({
  state,
  delimiter,
  element,
}: Context): (context: Context, text: string) => Read {
  if (delimiter) return readValue
  if (state === 'text') return readText
  if (state === 'htmlComment') return readComment
  return element && /^(js|css|rcdata)/.test(state) ? readContent : readTag
}

/**
 * Follows a template's own text as a browser would. Gives the context after it, and the text to send,
 * which has no comments. `onFault` is told how far into the text a fault lies.
 */
export function scan(
  start: Context,
  text: string,
  onFault: (fault: unknown, offset: number) => never,
): [Context, string] {
  const context = { ...start }
  let output = ''
  let at = 0
  try {
    while (at < text.length) {
      const [length, replacement] = readerFor(context)(context, text.slice(at))
      output += replacement ?? text.slice(at, at + length)
      at += length
    }
  } catch (fault) {
    onFault(fault, at)
  }
  return [context, output]
}
