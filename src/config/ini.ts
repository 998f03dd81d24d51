import { SkepError } from '../base/errors.ts'

/** A line of an ini file that says something. `section` is '' above the first header; `line` counts from 1. */
export type Statement = { section: string; line: number } & (
  | { kind: 'header' }
  | { kind: 'pair'; key: string; value: string; doubtful: boolean }
  | { kind: 'include'; path: string }
)

const header = /^\[([^\]]*)\]\s*(?:[#;].*)?$/
// Not `a ; b`, which is a list, nor `#fff` and `see #12`.
const lateComment = /\s#\s|\s\s[#;]/
const include = /^include\s+(".+"|'.+'|[^=\s][^=]*)$/i

/** A key as it is looked up: lower case, and `section::key` unless it is in the default section. */
export function canonicalKey(key: string): string {
  return key.toLowerCase().replace(/^(?:default)?::/, '')
}

export function unquote(value: string): string {
  return /^(["']).*\1$/s.test(value) ? value.slice(1, -1) : value
}

export function parseIni(lines: readonly string[], file: string): Statement[] {
  const statements: Statement[] = []
  let section = ''
  for (const [index, raw] of lines.entries()) {
    const text = raw.trim()
    const line = index + 1
    if (text === '' || text.startsWith('#') || text.startsWith(';')) continue
    const name = header.exec(text)?.[1]?.trim().toLowerCase()
    const path = include.exec(text)?.[1]
    const equals = text.indexOf('=')
    if (name) {
      section = name === 'default' ? '' : name
      statements.push({ kind: 'header', section, line })
    } else if (path) {
      statements.push({ kind: 'include', section, line, path: unquote(path) })
    } else if (equals > 0 && !text.startsWith('[')) {
      const key = canonicalKey(`${section}::${text.slice(0, equals).trim()}`)
      const written = text.slice(equals + 1).trim()
      const value = unquote(written)
      statements.push({
        kind: 'pair',
        section,
        line,
        key,
        value,
        doubtful: value === written && lateComment.test(value),
      })
    } else {
      throw syntaxError(text, `${file}:${line}`)
    }
  }
  return statements
}

// The line itself is never quoted: it may be a secret that lost its key.
function syntaxError(text: string, place: string): SkepError {
  let remedy = 'Write "key = value", "[section]" or "include file", or start a comment with #.'
  if (text.startsWith('[')) {
    remedy = 'Write a section as "[name]" on a line of its own.'
  } else if (/^[\w.-]+\s*:/.test(text)) remedy = 'Put "=" between a key and its value, not ":".'
  return new SkepError('CONFIG_SYNTAX', `${place}: this line cannot be read. ${remedy}`)
}
