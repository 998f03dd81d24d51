import { SkepError } from '../base/errors.ts'

/**
 * A line of an ini file that says something. `section` is '' above the first header; `line` counts
 * from 1.
 */
export type Statement = { section: string; line: number } & (
  | { kind: 'header' }
  | { kind: 'pair'; key: string; value: string; mayEndInComment: boolean }
  | { kind: 'include'; path: string }
)

const header = /^\[([^\]]*)\]\s*(?:[#;].*)?$/
const include = /^include\s+(".+"|'.+'|[^=\s][^=]*)$/i
// It matches `1 # one` and `1  ; one`. It does not match the list `a ; b`, nor `#fff` or `see #12`.
const trailingComment = /\s#\s|\s\s[#;]/

/**
 * Every key repeats its section's name, so a very long one would multiply the memory that a file
 * takes.
 */
const maxSectionLength = 256

/** A key as it is looked up: lower case, and `section::key` unless it is in the default section. */
export function canonicalKey(key: string): string {
  return key.toLowerCase().replace(/^(?:default)?::/, '')
}

/** A section's name as statements have it: lower case, and empty for the default section. */
export function canonicalSection(name: string): string {
  const section = name.toLowerCase()
  return section === 'default' ? '' : section
}

/**
 * A value without one pair of quotes around it. As in Beego, more double quotes at either end go
 * too, so `"a""` gives `a`. They stay if the value has others inside, so `"say "hi""` gives
 * `say "hi"`.
 */
export function unquote(value: string): string {
  const isQuoted = value.length > 1 && /^["']/.test(value) && value.endsWith(value.charAt(0))
  if (!isQuoted) return value
  const withoutQuotes = /^"+(?!")([^"]*)"*$/.exec(value)?.[1]
  return withoutQuotes ?? value.slice(1, -1)
}

function parsePair(text: string, section: string, line: number): Statement {
  const equals = text.indexOf('=')
  const key = canonicalKey(`${section}::${text.slice(0, equals).trim()}`)
  const written = text.slice(equals + 1).trim()
  const value = unquote(written)
  const mayEndInComment = value === written && trailingComment.test(value)
  return { kind: 'pair', section, line, key, value, mayEndInComment }
}

export function* parseIni(lines: readonly string[], file: string): Generator<Statement> {
  let section = ''
  for (const [index, untrimmed] of lines.entries()) {
    const text = untrimmed.trim()
    const line = index + 1
    if (text === '' || text.startsWith('#') || text.startsWith(';')) continue
    const name = header.exec(text)?.[1]?.trim()
    const path = include.exec(text)?.[1]
    if (name && name.length <= maxSectionLength) {
      section = canonicalSection(name)
      yield { kind: 'header', section, line }
    } else if (path) {
      yield { kind: 'include', section, line, path: unquote(path) }
    } else if (text.indexOf('=') > 0 && !text.startsWith('[')) {
      yield parsePair(text, section, line)
    } else {
      // The line itself is never quoted: it may be a secret that lost its key.
      throw new SkepError(
        'CONFIG_SYNTAX',
        `${file}:${line}: this line cannot be read. ${remedyFor(text)}`,
      )
    }
  }
}

function remedyFor(text: string): string {
  if (text.startsWith('[')) {
    return `Write a section as "[name]" on a line of its own, in at most ${maxSectionLength} characters.`
  }
  if (/^[\w.-]+\s*:/.test(text)) return 'Put "=" between a key and its value, not ":".'
  return 'Write "key = value", "[section]" or "include file", or start a comment with #.'
}
