import { canonicalType, unknownType } from '../files/file-type.ts'
import { Upload } from '../files/upload.ts'
import { Field } from '../wire/field.ts'
import { Type } from './type.ts'

function sizeText(bytes: number): string {
  for (const [unit, size] of Object.entries({ MB: 1e6, MiB: 1 << 20, kB: 1e3, KiB: 1 << 10 })) {
    if (bytes >= size && bytes % size === 0) return `${bytes / size} ${unit}`
  }
  return `${bytes} byte${bytes === 1 ? '' : 's'}`
}

function isAccepted({ detectedType, type, name }: Upload, entry: string): boolean {
  if (entry.startsWith('.')) return name.toLowerCase().endsWith(entry)
  if (entry === '*/*') return true
  // A file with no type of its own gets one from its extension, and still matches this entry.
  if (entry === unknownType) return detectedType === unknownType || type === unknownType
  if (!entry.endsWith('/*')) return detectedType === canonicalType(entry)
  // SVG can hold scripts, so it has to be asked for by name.
  if (detectedType.includes('svg')) return false
  // XML is registered under both `text` and `application`, and so are some other types.
  const family = entry.slice(0, -1)
  const sentAsAlias = canonicalType(type) === detectedType
  return detectedType.startsWith(family) || (sentAsAlias && type.startsWith(family))
}

/** The type that `t.file()` gives. */
export class FileType extends Type<Upload, File> {
  /**
   * Allows only these kinds, written as in HTML's `accept`: `image/png`, `image/*` or `.csv`.
   *
   * @example
   * t.file().accept(['image/*', '.pdf'])
   */
  accept(kinds: readonly string[], message = `Choose a file of type ${kinds.join(', ')}.`): this {
    const test = (file: Upload) => kinds.some((kind) => isAccepted(file, kind.toLowerCase()))
    return this.rule(
      { test, code: 'WRONG_FILE_TYPE', message },
      { contentMediaType: kinds.join(', ') },
    )
  }
}

/**
 * A file of a multipart form. `max` limits its size in bytes.
 *
 * @example
 * t.object({ cover: t.file().accept(['image/*']).max(5_000_000) })
 */
export function file(): FileType {
  return new FileType({
    kind: 'compound',
    expected: 'Choose a file, in a form sent as multipart/form-data.',
    keywords: { type: 'string', format: 'binary' },
    binary: true,
    measure: {
      compare: (value: Upload, limit: number) => value.size - limit,
      explain: (end, limit: number) =>
        `Choose a file of at ${end === 'min' ? 'least' : 'most'} ${sizeText(limit)}.`,
    },
    parse(input) {
      if (input instanceof Field) return input.file
      return input instanceof Upload ? input : undefined
    },
  })
}
