// One SQL file, as it is read.
import { sha256, toHex } from '../../base/bytes.ts'
import type { Files } from '../../base/host.ts'
import { checkFormat, type DialectName, format, readText } from './layout.ts'
import { type FileStatement, splitStatements } from './statements.ts'

export interface Script {
  readonly path: string
  readonly text: string
  readonly statements: readonly FileStatement[]
  /** What its `-- destroys:` comments say. */
  readonly losses: readonly string[]
}

/**
 * A checksum that ignores what editors change on saving: space at the ends of lines and of the
 * file.
 */
export async function checksumOf(text: string): Promise<string> {
  const lines = text.split('\n').map((line) => line.trimEnd())
  return toHex(await sha256(lines.join('\n').trim()))
}

/** A file that is not there reads as an empty one. */
export function readScript(files: Files, path: string, dialect: DialectName): Script {
  const text = readText(files, path)
  // A file that was written by hand need not name its format.
  checkFormat(Number(/^-- skep migration, format (\d+)/m.exec(text)?.[1] ?? format), path)
  const losses = Array.from(text.matchAll(/(?<=^-- destroys: ).*/gm), ([loss]) => loss.trim())
  return { path, text, statements: splitStatements(text, dialect, path), losses }
}
