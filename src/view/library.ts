import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'
import { decodeFile, decodeText } from '../base/text.ts'
import { locate, type Place, type Source, TemplateError } from './core/error.ts'
import type { Definition, ParsedFile } from './syntax/tree.ts'

/** Templates by name. Bytes are read as a text file: in any common encoding, and with any line ending. */
export type Sources = Readonly<Record<string, string | Uint8Array>>

/** Whether a template is plain text by its name. */
export const isTextName = (name: string) => /\.txt(\.\w+)?$/i.test(name)

const folderOf = (name: string) => name.slice(0, name.lastIndexOf('/') + 1)

/** The file that a name starting with `./` or `../` means, seen from the file `from`. */
function relativeName(name: string, from: string): string {
  if (!/^\.\.?\//.test(name)) return name
  const path: string[] = []
  for (const segment of (folderOf(from) + name).split('/')) {
    if (segment === '..' && path.length > 0 && path.at(-1) !== '..') {
      path.pop()
    } else if (segment !== '.') path.push(segment)
  }
  return path.join('/')
}

/** A set of template files, each parsed when first needed, and the rules by which a name finds a definition. */
export class Library {
  readonly #sources: Map<string, string | Uint8Array>
  readonly #parse: (source: Source) => ParsedFile
  readonly #files = new Map<string, ParsedFile>()
  #index: { owners: Map<string, ParsedFile[]>; broken: string[] } | undefined

  constructor(sources: Sources, parse: (source: Source) => ParsedFile) {
    this.#sources = new Map(Object.entries(sources))
    this.#parse = parse
  }

  get names(): string[] {
    return [...this.#sources.keys()]
  }

  #text(name: string): string {
    const given = this.#sources.get(name) ?? ''
    try {
      return typeof given === 'string' ? decodeText(given, name) : decodeFile(given, name)
    } catch (fault) {
      throw locate(
        fault,
        { source: { name, text: '' }, at: 0 },
        fault instanceof SkepError ? fault.code : undefined,
      )
    }
  }

  file(name: string): ParsedFile | undefined {
    if (!this.#files.has(name) && this.#sources.has(name)) {
      this.#files.set(name, this.#parse({ name, text: this.#text(name) }))
    }
    return this.#files.get(name)
  }

  /** The files that define a name. A broken file is passed over, unless it may be the one that is wanted. */
  #owners(name: string): ParsedFile[] {
    if (!this.#index) {
      const owners = new Map<string, ParsedFile[]>()
      this.#index = { owners, broken: [] }
      for (const fileName of this.names) {
        try {
          const file = this.file(fileName) as ParsedFile
          for (const defined of file.definitions.keys()) {
            owners.set(defined, [...(owners.get(defined) ?? []), file])
          }
        } catch {
          this.#index.broken.push(fileName)
        }
      }
    }
    const { owners, broken } = this.#index
    const suspect = owners.has(name) ? undefined : broken.find((file) => this.#mentions(file, name))
    // Parsing it again raises its fault.
    if (suspect) this.file(suspect)
    return owners.get(name) ?? []
  }

  #mentions(file: string, name: string): boolean {
    try {
      return this.#text(file).includes(`define "${name}"`)
    } catch {
      return false
    }
  }

  /** Go's `ParseFiles` and `ParseGlob` name a file without its folder, so a Go site's includes do too. */
  #filesCalled(name: string): Definition[] {
    const paths = this.names.filter((path) => path.endsWith(`/${name}`))
    return paths.flatMap((path) => this.file(path)?.definitions.get(path) ?? [])
  }

  /** A file by its path, or else the one `define` or file of that name, looked for first in the folder of `from`. */
  find(name: string, from?: Place): Definition {
    const path = relativeName(name, from?.source.name ?? '')
    const whole = this.file(path)?.definitions.get(path)
    if (whole) return whole
    const defined = this.#owners(name).flatMap((file) => file.definitions.get(name) ?? [])
    const all = from && defined.length === 0 ? this.#filesCalled(name) : defined
    const near = all.filter(
      ({ source }) => from && folderOf(source.name) === folderOf(from.source.name),
    )
    const candidates = near.length > 0 ? near : all
    const filled = candidates.filter(({ empty, block }) => !empty && !block)
    const found = filled[0] ?? candidates[0]
    if (found && filled.length < 2) return found
    const files = filled.map(({ source }) => source.name).join(', ')
    const remedy =
      all === defined
        ? 'Define it in this page, or give it a default with block.'
        : 'Give its path.'
    const hint = () =>
      this.#extensionHint(name) || didYouMean(name, this.#index?.owners.keys() ?? [])
    const [code, problem] = found
      ? ['TEMPLATE_AMBIGUOUS', `"${name}" is defined in ${files}. ${remedy}`]
      : ['TEMPLATE_NOT_FOUND', `There is no template "${name}".${hint()}`]
    throw from ? new TemplateError(code, problem, from) : new SkepError(code, problem)
  }

  #extensionHint(name: string): string {
    const full = this.names.find((file) => file.startsWith(`${name}.`))
    return full ? ` Did you mean "${full}"?` : ''
  }

  /**
   * How names are found while rendering one page, whose file comes first in `roots`. The page's own definitions
   * win, then the calling file's, then those of files that the roots include. So pages never see each other's.
   */
  resolver(roots: Definition[]): (call: Place & { name: string }) => Definition {
    const reached = new Set(roots.map(({ source }) => this.file(source.name)))
    const nearest = new Map<string, Definition>()
    for (const file of reached) {
      if (!file) continue
      for (const { name } of file.includes) {
        reached.add(this.file(relativeName(name, file.source.name)))
      }
      for (const [name, definition] of file.definitions) {
        if (rank(definition) > rank(nearest.get(name))) nearest.set(name, definition)
      }
    }
    const [page] = reached
    return (call) => {
      const { name, source } = call
      const seen = [
        page?.definitions.get(name),
        this.file(source.name)?.definitions.get(name),
        nearest.get(name),
      ]
      const best = seen.reduce((first, second) => (rank(second) > rank(first) ? second : first))
      const pageBlock = rank(seen[0]) === 2 && source !== page?.source ? seen[0] : undefined
      return pageBlock ?? best ?? this.find(name, call)
    }
  }
}

/** A `define` beats a `block`, and anything beats an empty definition. */
function rank(definition: Definition | undefined): number {
  if (!definition) return 0
  if (definition.empty) return 1
  return definition.block ? 2 : 3
}
