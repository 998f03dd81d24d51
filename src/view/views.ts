// A template goes through three steps. `syntax/` parses a file when it is first needed, and the
// `Library` finds definitions by name. `run/` then compiles a page to closures, with `escape/`
// choosing how each value is escaped. A render only calls those closures, so no code is generated
// and nothing is parsed again.
import { type Checkable, checkAll } from './check.ts'
import { TemplateError } from './core/error.ts'
import { newFrame, type Render, type RenderEnvironment } from './core/frame.ts'
import { trusted } from './core/trusted.ts'
import { functionTable, type TemplateFunction } from './functions/table.ts'
import { isTextName, Library, type Sources } from './library.ts'
import { Compiler } from './run/compiler.ts'
import type { Settings } from './run/expressions.ts'
import { parse } from './syntax/parse.ts'
import { overlay } from './values/members.ts'

/** How a set of templates is read. */
export interface ViewsOptions {
  /** The app's own functions, which replace built-in ones of the same name. */
  funcs?: Record<string, TemplateFunction>
  /** What opens and closes an action. The default is `['{{', '}}']`. */
  delimiters?: readonly [left: string, right: string]
  /**
   * With `'error'`, reading a key that the data lacks fails the render. By default it prints
   * nothing.
   */
  missingKey?: 'empty' | 'error'
  /** With `'text'` nothing is escaped. A template named `*.txt` or `*.txt.tpl` is always text. */
  mode?: 'html' | 'text'
}

/** What goes around a page. */
export interface LayoutOptions {
  /** The template that gets the page as `.LayoutContent`, and whose blocks the page fills. */
  layout?: string | false
  /**
   * More templates for the layout, each under a name: `{ Sidebar: 'sidebar.tpl' }` gives
   * `.Sidebar`.
   */
  sections?: Record<string, string>
}

/** The options of one render. */
export interface RenderOptions extends LayoutOptions, RenderEnvironment {}

/** A set of templates. */
export interface Views {
  /**
   * Renders a template whole, or throws a {@link TemplateError}.
   *
   * @example
   * set.render('post.tpl', { Title: 'Hello' }, { layout: 'layout.tpl' })
   */
  render(name: string, data?: unknown, options?: RenderOptions): string
  /**
   * Finds the errors that need no data, at most one for each page. `layout` is the one that pages
   * get. A call of `i18n` is an error, unless `i18n: true` says that renders get a translator.
   */
  check(options?: { layout?: string | false; i18n?: boolean }): TemplateError[]
}

/** A set of templates without `check`, which an app that only renders should not have to bundle. */
export interface Engine extends Checkable, Pick<Views, 'render'> {}

/** A check turns `hasI18n` off to find calls of `i18n`. A render learns it from its own options. */
export function createEngine(sources: Sources, options: ViewsOptions, hasI18n = true): Engine {
  const settings: Settings = {
    functions: functionTable(options.funcs, hasI18n),
    strict: options.missingKey === 'error',
  }
  const delimiters = [options.delimiters?.[0] || '{{', options.delimiters?.[1] || '}}'] as const
  const library = new Library(sources, (source) => parse(source, delimiters, settings.functions))
  /** What has been compiled, by page and then by part. */
  const pages = new Map<string, Map<string, Render>>()

  /** Compiles the page itself, or a layout or section as that page sees it. */
  function compile(page: string, part: string, used?: Set<string>): Render {
    const definition = library.find(part)
    const resolve = library.resolver(library.find(page), definition)
    const escapes = options.mode !== 'text' && !isTextName(part)
    const compiler = new Compiler(settings, escapes, (call) => {
      const found = resolve(call)
      if (found.source.name !== page) used?.add(found.source.name)
      return found
    })
    return compiler.document(definition)
  }

  function run(page: string, part: string, data: unknown, environment: RenderEnvironment): string {
    let render = pages.get(page)?.get(part)
    if (!render) {
      render = compile(page, part)
      const parts = pages.get(page) ?? new Map<string, Render>()
      parts.set(part, render)
      pages.set(page, parts)
    }
    const dot = data ?? undefined
    return render(dot, newFrame(dot, 0, environment))
  }

  function renderPage(name: string, data: unknown, given: RenderOptions): string {
    const content = run(name, name, data, given)
    if (!given.layout) return content
    // Text from a template that escapes nothing must not pass for HTML.
    const wrap = (part: string, text: string) => (isTextName(part) ? text : trusted.html(text))
    const parts: Record<string, unknown> = { LayoutContent: wrap(name, content) }
    for (const [key, section] of Object.entries(given.sections ?? {})) {
      parts[key] = section && wrap(section, run(name, section, overlay(data, parts), given))
    }
    return run(name, given.layout, overlay(data, parts), given)
  }

  return {
    render(name, data, given = {}) {
      try {
        return renderPage(name, data, given)
      } catch (error) {
        if (error instanceof TemplateError && error.template !== name) {
          error.message += `\n  while rendering ${name}`
        }
        throw error
      }
    },
    library,
    compile,
  }
}

/**
 * Templates in Go's language, escaped by context. Each is parsed and compiled once, when it is
 * first used.
 *
 * @example
 * createViews({ main: '<p>{{.Name}}</p>' }).render('main', { Name: 'Ada' })
 */
export function createViews(sources: Sources, options: ViewsOptions = {}): Views {
  return {
    render: createEngine(sources, options).render,
    check: ({ layout, i18n = false } = {}) =>
      checkAll(createEngine(sources, options, i18n), layout),
  }
}
