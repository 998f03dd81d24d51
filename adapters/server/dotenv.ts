import { SkepError } from '../../src/base/errors.ts'
import { decodeFile } from '../../src/base/text.ts'

/** White space that does not end the line. */
const space = String.raw`[^\S\n]*`
/** Bare, or in any of three quotes, which may span lines. */
const value = [
  String.raw`"(?<doubleQuoted>(?:[^"\\]|\\.)*)"`,
  "'(?<singleQuoted>[^']*)'",
  '`(?<backQuoted>[^`]*)`',
  '(?![\\s"\'`])(?<bare>[^#\\n]*)',
].join('|')
const assignment = String.raw`(?:export[^\S\n]+)?(?<name>[\w.-]+)${space}=${space}(?:${value})?${space}`
const comment = String.raw`#[^\n]*`
/** An assignment, a comment, both or neither, up to the end of its last line. */
const statement = new RegExp(String.raw`${space}(?:${assignment})?(?:${comment})?(?:\n|$)`, 'sy')

function assignedValue(groups: Record<string, string | undefined>): string {
  const { doubleQuoted, singleQuoted, backQuoted, bare = '' } = groups
  if (doubleQuoted !== undefined) {
    return doubleQuoted.replaceAll('\\n', '\n').replaceAll('\\r', '\r')
  }
  return singleQuoted ?? backQuoted ?? bare.trim()
}

/**
 * The variables of a `.env` or `.dev.vars` file, read as Wrangler reads them, except that a bad
 * line is an error.
 */
export function parseDotenv(source: Uint8Array, fileName: string): Record<string, string> {
  const text = decodeFile(source, fileName)
  const variables = new Map<string, string>()
  let position = 0
  while (position < text.length) {
    statement.lastIndex = position
    const groups = statement.exec(text)?.groups
    if (!groups) {
      const line = text.slice(0, position).split('\n').length
      const message = `${fileName}:${line}: this line cannot be read. Write NAME=value, and close any quote.`
      throw new SkepError('CONFIG_SYNTAX', message)
    }
    if (groups.name) variables.set(groups.name, assignedValue(groups))
    position = statement.lastIndex
  }
  return Object.fromEntries(variables)
}
