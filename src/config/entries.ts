import { SkepError } from '../base/errors.ts'
import { decodeFile } from '../base/text.ts'
import { parseIni } from './ini.ts'

/** A value as a file wrote it, before expansion. */
export interface Entry {
  value: string
  mayEndInComment: boolean
  file: string
  line: number
}

export type ReadFile = (path: string) => string | Uint8Array | undefined

const maxIncludes = 100

/** `path` as seen from the folder of `file`. */
function resolve(file: string, path: string): string {
  const parts = /^[\\/]/.test(path) ? [''] : file.split('/').slice(0, -1)
  for (const part of path.split(/[\\/]/)) {
    if (part === '..' && parts.length > 0 && parts.at(-1) !== '..') {
      parts.pop()
    } else if (part !== '.' && part !== '') {
      parts.push(part)
    }
  }
  return parts.join('/')
}

/** Every key of a file, with its includes merged where they stand. The last definition wins. */
export function readEntries(
  lines: readonly string[],
  name: string,
  read: ReadFile,
): Map<string, Entry> {
  const entries = new Map<string, Entry>()
  let includes = 0

  /** `chain` is the files that led to this one, to notice a cycle. */
  function merge(fileLines: readonly string[], file: string, chain: readonly string[]): void {
    for (const statement of parseIni(fileLines, file)) {
      const { line } = statement
      if (statement.kind === 'pair') {
        const { key, value, mayEndInComment } = statement
        entries.set(key, { value, mayEndInComment, file, line })
      }
      if (statement.kind !== 'include') continue
      const path = resolve(file, statement.path)
      const refuse = (why: string): SkepError =>
        new SkepError('CONFIG_INCLUDE', `${file}:${line}: cannot include "${path}": ${why}.`)
      if (chain.includes(path)) throw refuse(`it includes itself (${[...chain, path].join(' > ')})`)
      includes++
      if (includes > maxIncludes) {
        throw refuse(`a config may have ${maxIncludes} includes at most`)
      }
      const source = read(path)
      if (source === undefined) throw refuse('there is no such file')
      merge(decodeFile(source, path).split('\n'), path, [...chain, path])
    }
  }

  merge(lines, name, [name])
  return entries
}
