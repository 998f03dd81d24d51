import { type Place, type Source, syntaxError } from '../core/error.ts'

/**
 * A token and its compiled form take several hundred bytes. Large real templates have a few
 * thousand.
 */
const maxTokens = 300_000

const patterns = {
  string: /"(?:[^"\\\n]|\\.)*"|`[^`]*`/y,
  character: /'(?:[^'\\\n]|\\.)*'/y,
  number: /(?:[+-]\.?|\.)?\d(?:[eEpP][+-]|[\w.])*(?:[+-][\d.]+i)?/y,
  field: /\.[\p{L}\p{Nd}_]+/uy,
  variable: /\$[\p{L}\p{Nd}_]*/uy,
  word: /[\p{L}\p{Nd}_]+/uy,
  mark: /:=|=(?!=)|\|(?!\|)|[(),.]/y,
}

export interface Token extends Place {
  kind: keyof typeof patterns | 'text' | 'open' | 'close' | 'end'
  text: string
  /** Whether space comes before it, which tells `.a .b` from `.a.b`. */
  spaced: boolean
}

export type Delimiters = readonly [left: string, right: string]

const isSpace = (character: string | undefined) =>
  character !== undefined && ' \t\r\n'.includes(character)

/**
 * What to say of a character that starts no token. Most come from the habits of other languages.
 */
function complaintAbout(found: string): string {
  if (/["'`]/.test(found)) return 'This quote is never closed.'
  const hints = {
    '“”‘’': 'Use straight quotes.',
    '=!<>&|': 'Operators are functions, as in: and (eq .A 1) (not .B).',
    '[-': 'Read such a key with index, as in: index .Map "a-key".',
    '/': 'A comment starts with /* right after the delimiter.',
  }
  const hint = Object.entries(hints).find(([marks]) => marks.includes(found))?.[1]
  const shown = /\s/.test(found)
    ? `space U+${found.charCodeAt(0).toString(16).padStart(4, '0')}`
    : found
  const complaint = `Unexpected ${shown} in an action.`
  return hint ? `${complaint} ${hint}` : complaint
}

/**
 * Splits a file into text and the words of its actions. Comments and trim markers are dealt with
 * here.
 */
function tokenize(source: Source, [left, right]: Delimiters): Token[] {
  const { text } = source
  const tokens: Token[] = []
  let at = 0

  function push(token: Token): void {
    if (tokens.length >= maxTokens) {
      syntaxError(`This file has more than ${maxTokens} tokens. Split it into several.`, token)
    }
    tokens.push(token)
  }

  function add(kind: Token['kind'], length: number): void {
    push({
      kind,
      text: text.slice(at, at + length),
      spaced: isSpace(text[at - 1]),
      source,
      at,
    })
    at += length
  }

  function skipSpace(): void {
    while (isSpace(text[at])) at++
  }

  /** Steps over the right delimiter, if it is next. */
  function close(): boolean {
    const trims = isSpace(text[at]) && text.startsWith(`-${right}`, at + 1)
    if (!trims && !text.startsWith(right, at)) return false
    at += right.length + (trims ? 2 : 0)
    if (trims) skipSpace()
    return true
  }

  function comment(start: Place): void {
    const end = text.indexOf('*/', at + 2)
    at = end + 2
    if (end < 0 || !close()) syntaxError(`This comment must end with */${right}.`, start)
  }

  function word(): void {
    for (const [kind, pattern] of Object.entries(patterns)) {
      pattern.lastIndex = at
      if (!pattern.test(text)) continue
      add(kind as Token['kind'], pattern.lastIndex - at)
      return
    }
    syntaxError(complaintAbout(text.charAt(at)), { source, at })
  }

  function action(start: Place): void {
    push({ ...start, kind: 'open', text: left, spaced: false })
    while (true) {
      const end = at
      if (close()) {
        push({ source, at: end, kind: 'close', text: right, spaced: true })
        return
      }
      if (at >= text.length) syntaxError(`This action is never closed. Add ${right}.`, start)
      if (isSpace(text[at])) {
        at++
      } else {
        word()
      }
    }
  }

  while (at < text.length) {
    const found = text.indexOf(left, at)
    const start = found < 0 ? text.length : found
    const inside = start + left.length
    const trims = text[inside] === '-' && isSpace(text[inside + 1])
    let end = start
    while (trims && end > at && isSpace(text[end - 1])) end--
    if (end > at) add('text', end - at)
    if (found < 0) break
    at = inside + (trims ? 2 : 0)
    if (text.startsWith('/*', at)) {
      comment({ source, at: start })
    } else {
      action({ source, at: start })
    }
  }
  return tokens
}

/** Reads tokens in order. */
export class TokenReader {
  readonly #tokens: Token[]
  readonly #end: Token
  #index = 0

  constructor(source: Source, delimiters: Delimiters) {
    this.#tokens = tokenize(source, delimiters)
    this.#end = { kind: 'end', text: '', spaced: true, source, at: source.text.length }
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#index + ahead] ?? this.#end
  }

  next(): Token {
    const token = this.peek()
    this.#index++
    return token
  }

  /** Steps over the next token if it is this word or mark. */
  accept(text: string): boolean {
    const token = this.peek()
    const found = token.text === text && token.kind !== 'close'
    if (found) this.#index++
    return found
  }

  expect(kind: Token['kind'], wanted: string): Token {
    const token = this.next()
    if (token.kind !== kind) syntaxError(`Expected ${wanted}, but found ${token.text}.`, token)
    return token
  }
}
