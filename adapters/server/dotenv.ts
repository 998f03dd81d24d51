import { SkepError } from '../../src/base/errors.ts'
import { decodeFile } from '../../src/base/text.ts'

// One statement: a comment or blank line, or NAME=value with the value bare or in quotes that may span lines.
const statement =
  /[^\S\n]*(?:(?:export[^\S\n]+)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|`([^`]*)`|(?![\s"'`])([^#\n]*))?[^\S\n]*)?(?:#[^\n]*)?(?:\n|$)/sy

/** The variables of a `.env` or `.dev.vars` file, read as Wrangler reads them, except that a bad line is an error. */
export function parseDotenv(source: Uint8Array, name: string): Record<string, string> {
  const text = decodeFile(source, name)
  const variables: [string, string][] = []
  for (let at = 0; at < text.length; at = statement.lastIndex) {
    statement.lastIndex = at
    const [whole, key, doubleQuoted, singleQuoted, backQuoted, bare] = statement.exec(text) ?? []
    if (whole === undefined) {
      const place = `${name}:${text.slice(0, at).split('\n').length}`
      throw new SkepError(
        'CONFIG_SYNTAX',
        `${place}: this line cannot be read. Write NAME=value, and close any quote.`,
      )
    }
    const unescaped = doubleQuoted?.replaceAll('\\n', '\n').replaceAll('\\r', '\r')
    if (key) variables.push([key, unescaped ?? singleQuoted ?? backQuoted ?? bare?.trim() ?? ''])
  }
  return Object.fromEntries(variables)
}
