import { SkepError } from '../base/errors.ts'
import { canonicalKey, parseIni, unquote } from './ini.ts'
import { escapeReferences } from './variables.ts'

/** A value as a line must hold it to read back the same. */
function written(value: string): string {
  const text = escapeReferences(value)
  return unquote(text.trim()) === text && !/\s[#;]/.test(text) ? text : `"${text}"`
}

/**
 * The file's lines with `key` set, and all else as it was. The key's own line is changed if there is one;
 * otherwise a line joins its section. With `last` it goes at the very end, to win over an included file.
 */
export function withValue(
  lines: readonly string[],
  key: string,
  value: string,
  last: boolean,
): string[] {
  const [, section = '', name = ''] = /^(?:(.*?)::)?(.*)$/s.exec(key) ?? []
  if (/[\r\n]/.test(key + value) || /[=\]]/.test(key) || !/^[^\s#;[](?:.*\S)?$/.test(name)) {
    const rule =
      'a key is a plain name or section::name, and neither it nor its value can hold a line break'
    throw new SkepError('CONFIG_SET', `Cannot set ${JSON.stringify(key)}: ${rule}.`)
  }
  const statements = last ? [] : parseIni(lines, '')
  const edited = [...lines]
  const own = statements.findLast(
    (statement) => statement.kind === 'pair' && statement.key === canonicalKey(key),
  )
  if (own) {
    edited[own.line - 1] = (lines[own.line - 1] ?? '').replace(
      /(=\s*).*/s,
      (_, equals) => equals + written(value),
    )
    return edited
  }
  const pair = `${name} = ${written(value)}`
  const wanted = canonicalKey(`${section}::`).replace(/::$/, '')
  const neighbour = statements.findLast((statement) => statement.section === wanted)
  const end = lines.findLastIndex((line) => line.trim() !== '') + 1
  if (neighbour) {
    edited.splice(neighbour.line, 0, pair)
  } else if (wanted === '' && !last) {
    edited.splice(statements.length > 0 ? 0 : end, 0, pair)
  } else {
    edited.splice(end, 0, ...(end > 0 ? [''] : []), `[${section || 'default'}]`, pair)
  }
  return edited
}
