import type { Context, MiddlewareHandler } from 'hono'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import type { Files } from '../base/host.ts'
import { createMark } from '../base/marks.ts'
import { traceHooksOf } from '../base/trace-hooks.ts'
import { type Translator, translatorOf } from '../base/translator.ts'
import { configOf } from '../config/context.ts'
import { engineFor, type Folder, type FolderOptions, isSameFolder, readFolder } from './folder.ts'
import { isTextName } from './library.ts'
import { isRecord, member, overlay } from './values/members.ts'
import type { Engine, LayoutOptions } from './views.ts'

/** How one page is answered. */
export interface PageOptions extends LayoutOptions {
  /** The default is 200, or what `c.status` set. */
  status?: ContentfulStatusCode
}

type Shared = object | (() => object | Promise<object>)

/** What `c.var.view` is. */
export interface View {
  /**
   * Answers with a page, in the default layout and with the shared data.
   *
   * @example
   * app.get('/', (c) => c.var.view('posts/list.tpl', { Posts: posts }))
   */
  (name: string, data?: object, options?: PageOptions): Promise<Response>
  /**
   * Renders to a string, such as an e-mail or a fragment. It has no default layout and no shared
   * data.
   *
   * @example
   * const html = c.var.view.render('mail/invite.html', { Name: 'Ada' })
   */
  render(name: string, data?: unknown, options?: LayoutOptions): string
  /**
   * Adds data to every page of this request. A function runs once, and only if a page is rendered.
   *
   * @example
   * app.use((c, next) => {
   *   c.var.view.share(async () => ({ User: (await c.var.session()).get('user') }))
   *   return next()
   * })
   */
  share(data: Shared): void
}

/** What a `views` middleware was given, for `skep check`. */
export const viewsSource = /* @__PURE__ */ createMark<{
  host: { files: Files }
  folder?: string
  options: FolderOptions
}>('views')

/** The data's `Lang` holds for a whole render, so a mail is not partly in the sender's language. */
function translatorFor(c: Context, data: unknown): Translator | undefined {
  const translator = translatorOf(c)
  const lang = translator && isRecord(data) && member(data, 'Lang')
  return lang && typeof lang === 'string' ? translator.in(lang) : translator
}

function viewFor(c: Context, load: (c: Context) => Engine, options: FolderOptions): View {
  const shared: (() => object | Promise<object>)[] = []

  function render(name: string, data?: unknown, { layout, sections }: LayoutOptions = {}): string {
    const config = configOf(c)
    const run = (): string =>
      load(c).render(name, data, {
        layout,
        sections,
        config,
        timeZone: config?.timeZone,
        urlFor: c.get('urlFor'),
        i18n: translatorFor(c, data),
      })
    return traceHooksOf(c)?.render(name, run) ?? run()
  }

  async function view(name: string, data: object = {}, page: PageOptions = {}): Promise<Response> {
    const layers =
      shared.length > 0 && isRecord(data) ? await Promise.all(shared.map((get) => get())) : []
    const translator = translatorOf(c)
    if (translator && isRecord(data)) layers.unshift({ Lang: translator.lang })
    const defaultLayout = isTextName(name) ? false : options.layout
    const layout = page.layout ?? defaultLayout
    const body = render(name, [...layers, data].reduce(overlay), {
      layout,
      sections: page.sections,
    })
    const isPlain = options.mode === 'text' || isTextName(layout || name)
    return isPlain ? c.text(body, page.status) : c.html(body, page.status)
  }

  view.render = render
  view.share = (data: Shared) => {
    let result: object | undefined
    shared.push(() => {
      result ??= typeof data === 'function' ? data() : data
      return result as object
    })
  }
  return view
}

/**
 * Middleware that gives `c.var.view`, for the templates in a folder. The folder defaults to the
 * config key `viewspath`, then `views`. It is read on first use, and in dev mode again for each
 * render.
 *
 * @example
 * app.use(views(host, 'views', { layout: 'layout.tpl' }))
 * app.get('/', (c) => c.var.view('index.tpl', { Name: 'Ada' }))
 */
export function views(
  host: { files: Files },
  folder?: string,
  options: FolderOptions = {},
): MiddlewareHandler<{ Variables: { view: View } }> {
  let loaded: { files: Folder; engine: Engine } | undefined

  function load(c: Context): Engine {
    const config = configOf(c)
    if (loaded && !config?.dev) return loaded.engine
    const files = readFolder(host.files, folder, config)
    if (!loaded || !isSameFolder(files, loaded.files)) {
      loaded = { files, engine: engineFor(files, options, config) }
    }
    return loaded.engine
  }

  const middleware: MiddlewareHandler = (c, next) => {
    c.set('view', viewFor(c, load, options))
    return next()
  }
  return viewsSource.put(middleware, { host, folder, options })
}
