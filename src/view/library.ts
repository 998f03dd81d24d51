import { SkepError } from '../base/errors.ts'
import { didYouMean } from '../base/suggest.ts'
import { decodeFile, decodeText } from '../base/text.ts'
import { locate, type Place, type Source, TemplateError } from './core/error.ts'
import type { Definition, ParsedFile } from './syntax/tree.ts'

/**
 * Templates by name. Bytes are read as a text file: in any common encoding, and with any line
 * ending.
 */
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
    } else if (segment !== '.') {
      path.push(segment)
    }
  }
  return path.join('/')
}

/** What parsing every file has found. */
interface Index {
  /** Every definition of each name. */
  readonly definitions: Map<string, Definition[]>
  /** The names of the files that do not parse. */
  readonly broken: string[]
}

// When several files define a name, the higher rank wins.
const ranks = { none: 0, empty: 1, block: 2, define: 3 }

function rank(definition: Definition | undefined): number {
  if (!definition) return ranks.none
  if (definition.empty) return ranks.empty
  return definition.block ? ranks.block : ranks.define
}

/** An error at the call, or a plain one if the name came from the app's code. */
function lookupError(code: string, problem: string, from: Place | undefined): SkepError {
  return from ? new TemplateError(code, problem, from) : new SkepError(code, problem)
}

/**
 * A set of template files, each parsed when first needed, and the rules by which a name finds a
 * definition.
 */
export class Library {
  readonly #sources: Map<string, string | Uint8Array>
  readonly #parse: (source: Source) => ParsedFile
  readonly #files = new Map<string, ParsedFile>()
  #index: Index | undefined

  constructor(sources: Sources, parse: (source: Source) => ParsedFile) {
    this.#sources = new Map(Object.entries(sources))
    this.#parse = parse
  }

  get names(): string[] {
    return [...this.#sources.keys()]
  }

  #text(name: string): string {
    const given = this.#sources.get(name) as string | Uint8Array
    try {
      return typeof given === 'string' ? decodeText(given, name) : decodeFile(given, name)
    } catch (error) {
      throw locate(
        error,
        { source: { name, text: '' }, at: 0 },
        error instanceof SkepError ? error.code : undefined,
      )
    }
  }

  file(name: string): ParsedFile | undefined {
    if (!this.#files.has(name) && this.#sources.has(name)) {
      this.#files.set(name, this.#parse({ name, text: this.#text(name) }))
    }
    return this.#files.get(name)
  }

  #buildIndex(): Index {
    const index: Index = { definitions: new Map(), broken: [] }
    for (const fileName of this.names) {
      try {
        for (const [name, definition] of this.file(fileName)?.definitions ?? []) {
          index.definitions.set(name, [...(index.definitions.get(name) ?? []), definition])
        }
      } catch {
        index.broken.push(fileName)
      }
    }
    return index
  }

  /**
   * The definitions of a name in all files. A broken file is passed over, unless it may hold the
   * only one.
   */
  #definitionsOf(name: string): Definition[] {
    this.#index ??= this.#buildIndex()
    const found = this.#index.definitions.get(name)
    if (found) return found
    const suspect = this.#index.broken.find((file) => this.#mentions(file, name))
    // Parsing it again throws its error.
    if (suspect) this.file(suspect)
    return []
  }

  #mentions(file: string, name: string): boolean {
    try {
      return this.#text(file).includes(`define "${name}"`)
    } catch {
      return false
    }
  }

  /**
   * Go's `ParseFiles` and `ParseGlob` name a file without its folder, so a Go site's includes do
   * too.
   */
  #filesCalled(name: string): Definition[] {
    const paths = this.names.filter((path) => path.endsWith(`/${name}`))
    return paths.flatMap((path) => this.file(path)?.definitions.get(path) ?? [])
  }

  /**
   * A file by its path, or else the one `define` or file of that name, looked for first in the
   * folder of `from`.
   */
  find(name: string, from?: Place): Definition {
    const path = relativeName(name, from?.source.name ?? '')
    const whole = this.file(path)?.definitions.get(path)
    if (whole) return whole
    const defined = this.#definitionsOf(name)
    const all = from && defined.length === 0 ? this.#filesCalled(name) : defined
    const folder = from && folderOf(from.source.name)
    const near = all.filter(({ source }) => folderOf(source.name) === folder)
    const candidates = near.length > 0 ? near : all
    const strongest = candidates.filter((definition) => rank(definition) === ranks.define)
    if (strongest.length > 1) {
      const files = strongest.map(({ source }) => source.name).join(', ')
      const remedy =
        defined.length > 0
          ? 'Define it in this page, or give it a default with block.'
          : 'Give its path.'
      throw lookupError('TEMPLATE_AMBIGUOUS', `"${name}" is defined in ${files}. ${remedy}`, from)
    }
    const found = strongest[0] ?? candidates[0]
    if (found) return found
    throw lookupError(
      'TEMPLATE_NOT_FOUND',
      `There is no template "${name}".${this.#hint(name)}`,
      from,
    )
  }

  #hint(name: string): string {
    const withExtension = this.names.find((file) => file.startsWith(`${name}.`))
    if (withExtension) return ` Did you mean "${withExtension}"?`
    return didYouMean(name, this.#index?.definitions.keys() ?? [])
  }

  /**
   * The best definition of each name in some files and in those that they include, the nearest
   * first.
   */
  #reachableDefinitions(roots: Definition[]): Map<string, Definition> {
    const files = new Set(roots.map(({ source }) => this.file(source.name)))
    const best = new Map<string, Definition>()
    // A Set's loop also visits what is added during it.
    for (const file of files) {
      if (!file) continue
      for (const { name } of file.includes) {
        files.add(this.file(relativeName(name, file.source.name)))
      }
      for (const [name, definition] of file.definitions) {
        if (rank(definition) > rank(best.get(name))) best.set(name, definition)
      }
    }
    return best
  }

  /**
   * How names are found while rendering a page, or a layout or section (the `part`) for it. The
   * page's own definitions win, then the calling file's, then those of included files. So pages
   * never see each other's.
   */
  resolver(page: Definition, part: Definition): (call: Place & { name: string }) => Definition {
    const reachable = this.#reachableDefinitions([page, part])
    return (call) => {
      const { name, source } = call
      const inPage = this.file(page.source.name)?.definitions.get(name)
      // For a call from another file, even a block of the page beats a define elsewhere.
      if (inPage && rank(inPage) === ranks.block && source !== page.source) return inPage
      const inCaller = this.file(source.name)?.definitions.get(name)
      const best = [inPage, inCaller, reachable.get(name)].reduce((first, second) =>
        rank(second) > rank(first) ? second : first,
      )
      return best ?? this.find(name, call)
    }
  }
}
