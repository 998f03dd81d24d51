import { TemplateError } from './error.ts'
import { isTextName, type Library } from './library.ts'
import type { Definition } from './syntax/tree.ts'

type Compile = (page: string, part: string, used: Set<Definition>) => unknown

/** Parses every file and compiles it as a page, in `layout` if there is one. Gives each fault once. */
export function checkAll(library: Library, compile: Compile, layout?: string | false): TemplateError[] {
  const faults = new Map<string, TemplateError>()
  const used = new Set<Definition>()

  function attempt(work: () => unknown): TemplateError | undefined {
    try {
      work()
      return undefined
    } catch (fault) {
      if (fault instanceof TemplateError) return fault
      throw fault
    }
  }

  function report(fault: TemplateError | undefined): boolean {
    if (fault) faults.set(fault.message, fault)
    return fault !== undefined
  }

  const parsed = library.names.filter((name) => !report(attempt(() => library.file(name))))
  const alone = parsed.map((name) => [name, attempt(() => compile(name, name, used))] as const)
  const pages = alone.filter(([name]) => name !== layout && !used.has(library.find(name)))
  // A file that others include was checked where it is used. Alone, it may lack a definition or end inside a tag.
  for (const [name, fault] of alone) {
    const definition = library.find(name)
    const isLayout = definition.source.text.includes('.LayoutContent')
    const dependsOnPage = isLayout && fault?.code === 'TEMPLATE_AMBIGUOUS'
    const isPart = used.has(definition)
    if (!dependsOnPage && !(isPart && pages.length > 0)) report(fault)
  }
  for (const [name] of pages) {
    if (!layout || isTextName(name)) continue
    const fault = attempt(() => compile(name, layout, used))
    // Not every file is a page, so one that leaves a name of the layout undefined may be right.
    if (fault?.code !== 'TEMPLATE_AMBIGUOUS') report(fault)
  }
  for (const name of parsed) {
    const file = library.file(name)
    for (const call of file?.includes ?? []) {
      const fault = file?.definitions.has(call.name) ? undefined : attempt(() => library.find(call.name, call))
      if (fault?.code === 'TEMPLATE_NOT_FOUND') report(fault)
    }
  }
  return [...faults.values()].sort((a, b) => a.template.localeCompare(b.template) || a.line - b.line)
}
