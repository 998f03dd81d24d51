import { TemplateError } from './core/error.ts'
import { isTextName, type Library } from './library.ts'

export interface Checkable {
  library: Library
  /** Compiles `part` as `page` sees it, and adds to `used` the name of each other file that it draws on. */
  compile(page: string, part: string, used?: Set<string>): unknown
}

function faultOf(work: () => unknown): TemplateError | undefined {
  try {
    work()
    return undefined
  } catch (fault) {
    if (fault instanceof TemplateError) return fault
    throw fault
  }
}

/** Calls of templates that exist nowhere, even in definitions that nothing uses yet. */
function missingNames(library: Library, name: string): (TemplateError | undefined)[] {
  const calls = library.file(name)?.includes ?? []
  return calls
    .map((call) => faultOf(() => library.find(call.name, call)))
    .filter((f) => f?.code === 'TEMPLATE_NOT_FOUND')
}

function compileFaults({ library, compile }: Checkable, names: string[], layout?: string | false) {
  const files = names.map((name) => {
    const uses = new Set<string>()
    return { name, uses, fault: faultOf(() => compile(name, name, uses)) }
  })
  const included = new Set(files.flatMap(({ uses }) => [...uses]))
  const pages = files.filter(({ name }) => !included.has(name))
  // A part is checked where a page uses it. Alone, it may lack a definition or end inside a tag.
  const parts = new Set(pages.flatMap(({ uses }) => [...uses]))
  const isLayout = (name: string) =>
    name === layout || library.file(name)?.source.text.includes('.LayoutContent')
  const isSure = (fault: TemplateError | undefined) => fault?.code !== 'TEMPLATE_AMBIGUOUS'
  const alone = files.filter(
    ({ name, fault }) => !parts.has(name) && (isSure(fault) || !isLayout(name)),
  )
  // Not every file is a page, so one that leaves a name of the layout undefined may be right.
  const laidOut = pages.map(({ name }) =>
    layout && !isTextName(name) ? faultOf(() => compile(name, layout)) : undefined,
  )
  return [...alone.map(({ fault }) => fault), ...laidOut.filter(isSure)]
}

/** Parses every file and compiles it as a page, in `layout` if there is one. Gives each fault once. */
export function checkAll(engine: Checkable, layout?: string | false): TemplateError[] {
  const { library } = engine
  const syntax = library.names.map((name) => faultOf(() => library.file(name)))
  const parsed = library.names.filter((_, index) => !syntax[index])
  const faults = [
    ...syntax,
    ...compileFaults(engine, parsed, layout),
    ...parsed.flatMap((name) => missingNames(library, name)),
  ].filter((fault) => fault !== undefined)
  const distinct = new Map(faults.map((fault) => [fault.message, fault]))
  return [...distinct.values()].sort(
    (a, b) => a.template.localeCompare(b.template) || a.line - b.line,
  )
}
