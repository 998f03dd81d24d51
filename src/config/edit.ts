import { SkepError } from '../base/errors.ts'
import { canonicalKey, canonicalSection, parseIni, type Statement, unquote } from './ini.ts'
import { escapeReferences } from './variables.ts'

/** A value as a line must hold it to read back the same. */
function asWritten(value: string): string {
  const text = escapeReferences(value)
  const needsQuotes = unquote(text.trim()) !== text || /\s[#;]/.test(text)
  if (!needsQuotes) return text
  // Inside double quotes, a double quote at either end of the text would be dropped.
  return unquote(`"${text}"`) === text ? `"${text}"` : `'${text}'`
}

/** The two halves of `section::name`. It refuses a key or value that no line could hold. */
function splitKey(key: string, value: string): { section: string; name: string } {
  const separator = key.indexOf('::')
  const section = separator < 0 ? '' : key.slice(0, separator)
  const name = separator < 0 ? key : key.slice(separator + 2)
  const isPlainName = /^[^\s#;[](?:.*\S)?$/.test(name) && !/[=\]]/.test(key)
  if (isPlainName && !/[\r\n]/.test(key + value)) return { section, name }
  const rule =
    'a key is a plain name or section::name, and neither it nor its value can hold a line break'
  throw new SkepError('CONFIG_SET', `Cannot set ${JSON.stringify(key)}: ${rule}.`)
}

/** The index after the last line that is not blank. */
const endOf = (lines: readonly string[]): number =>
  lines.findLastIndex((line) => line.trim() !== '') + 1

/**
 * The lines with `key` set under a new header at their very end, where it wins over any included
 * file.
 */
export function withValueAtEnd(lines: readonly string[], key: string, value: string): string[] {
  const { section, name } = splitKey(key, value)
  const end = endOf(lines)
  const gap = end > 0 ? [''] : []
  return lines.toSpliced(
    end,
    0,
    ...gap,
    `[${section || 'default'}]`,
    `${name} = ${asWritten(value)}`,
  )
}

/**
 * The lines with `key` set, and all else as it was. Its own line is changed, or else one joins its
 * section.
 */
export function withValue(lines: readonly string[], key: string, value: string): string[] {
  const { section, name } = splitKey(key, value)
  let own: Statement | undefined
  let lastInSection: Statement | undefined
  let isEmpty = true
  for (const statement of parseIni(lines, '')) {
    if (statement.kind === 'pair' && statement.key === canonicalKey(key)) own = statement
    if (statement.section === canonicalSection(section)) lastInSection = statement
    isEmpty = false
  }
  if (own) {
    const index = own.line - 1
    const replaceValue = (line: string) =>
      line.replace(/(=\s*).*/s, (_, equals) => equals + asWritten(value))
    return lines.map((line, at) => (at === index ? replaceValue(line) : line))
  }
  const pair = `${name} = ${asWritten(value)}`
  if (lastInSection) return lines.toSpliced(lastInSection.line, 0, pair)
  if (canonicalSection(section) !== '') return withValueAtEnd(lines, key, value)
  // The default section needs no header, but must come before the first one.
  return lines.toSpliced(isEmpty ? endOf(lines) : 0, 0, pair)
}
