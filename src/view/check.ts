// Finds the errors in a set of templates that need no data.
import { TemplateError } from './core/error.ts'
import { isTextName, type Library } from './library.ts'

export interface Checkable {
  library: Library
  /**
   * Compiles `part` as `page` sees it, and adds to `used` the name of each other file that it draws
   * on.
   */
  compile(page: string, part: string, used?: Set<string>): unknown
}

/** The error that some work throws, as a list of one or none. */
function errorsOf(work: () => unknown): TemplateError[] {
  try {
    work()
    return []
  } catch (error) {
    if (error instanceof TemplateError) return [error]
    throw error
  }
}

/** Calls of templates that exist nowhere, even in definitions that nothing uses yet. */
function missingNames(library: Library, name: string): TemplateError[] {
  const calls = library.file(name)?.includes ?? []
  return calls
    .flatMap((call) => errorsOf(() => library.find(call.name, call)))
    .filter((error) => error.code === 'TEMPLATE_NOT_FOUND')
}

/**
 * A layout may call a name that each page defines. Without a real page that looks ambiguous, but is
 * not.
 */
const isCertainInLayout = (error: TemplateError): boolean => error.code !== 'TEMPLATE_AMBIGUOUS'

function compileErrors(
  { library, compile }: Checkable,
  names: string[],
  layout?: string | false,
): TemplateError[] {
  const files = names.map((name) => {
    const uses = new Set<string>()
    return { name, uses, errors: errorsOf(() => compile(name, name, uses)) }
  })
  // Any file that no other includes is taken for a page.
  const included = new Set(files.flatMap(({ uses }) => [...uses]))
  const pages = files.filter(({ name }) => !included.has(name))
  // A partial is checked where a page uses it. Alone, it may lack a definition or end inside a tag.
  const partials = new Set(pages.flatMap(({ uses }) => [...uses]))

  const alone = files.flatMap(({ name, errors }) => {
    if (partials.has(name)) return []
    const isLayout = name === layout || library.file(name)?.source.text.includes('.LayoutContent')
    return isLayout ? errors.filter(isCertainInLayout) : errors
  })
  if (!layout) return alone
  const inLayout = pages
    .filter(({ name }) => !isTextName(name))
    .flatMap(({ name }) => errorsOf(() => compile(name, layout)))
  return [...alone, ...inLayout.filter(isCertainInLayout)]
}

/**
 * Parses every file and compiles it as a page, in `layout` if there is one. Gives each error once.
 */
export function checkAll(engine: Checkable, layout?: string | false): TemplateError[] {
  const { library } = engine
  const syntaxErrors = library.names.map((name) => errorsOf(() => library.file(name)))
  const parsed = library.names.filter((_, index) => syntaxErrors[index]?.length === 0)
  const errors = [
    ...syntaxErrors.flat(),
    ...compileErrors(engine, parsed, layout),
    ...parsed.flatMap((name) => missingNames(library, name)),
  ]
  const distinct = new Map(errors.map((error) => [error.message, error]))
  return [...distinct.values()].sort(
    (a, b) => a.template.localeCompare(b.template) || a.line - b.line,
  )
}
