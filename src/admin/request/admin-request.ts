import type { Context } from 'hono'
import { deleteCookie, getCookie, setCookie } from 'hono/cookie'
import type { ContentfulStatusCode } from 'hono/utils/http-status'
import { HttpError, SkepError } from '../../base/errors.ts'
import { settingsOf } from '../../bind/core/settings.ts'
import { configOf } from '../../config/context.ts'
import type { Database } from '../../orm/index.ts'
import type { Views } from '../../view/index.ts'
import { lowerFirst, shorten } from '../resources/labels.ts'
import type { Action } from '../resources/options.ts'
import { type Path, refuse } from '../resources/paths.ts'
import type { Resource } from '../resources/resource.ts'
import { keyText } from '../resources/row-keys.ts'
import { styleVersion } from '../templates/style.ts'

/** One mounted admin. */
export interface Site {
  readonly resources: ReadonlyMap<string, Resource>
  readonly views: Views
  readonly title: string | undefined
  authorize(c: Context, request: { model: string; action: Action }): unknown
}

export type Query = Readonly<Record<string, string | undefined>>

/** A query without its empty values. */
export function queryText(query: Query): string {
  const parameters = new URLSearchParams()
  for (const [name, value] of Object.entries(query)) {
    if (value) parameters.append(name, value)
  }
  return parameters.toString()
}

/** `filter` with a test that has to be awaited, such as a permission. The tests run together. */
export async function filterAsync<Item>(
  items: readonly Item[],
  test: (item: Item) => Promise<boolean>,
): Promise<Item[]> {
  const passed = await Promise.all(items.map(test))
  return items.filter((_, index) => passed[index])
}

/** What every answer carries, so that none is cached, framed or able to run a script. */
export const securityHeaders = {
  'content-security-policy':
    "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
}

// A message for the next page. It is a cookie and not a session's flash, since an app need not have
// sessions.
const noticeCookie = 'skep-admin-notice'
const noticeFormat = '1.'

/** One request to the admin: what its user may do, and how to answer. */
export class AdminRequest {
  readonly c: Context
  readonly query: URLSearchParams
  readonly timeZone: string
  readonly #site: Site
  readonly #base: string
  readonly #permissions = new Map<string, Promise<boolean>>()

  /**
   * `depth` is how many segments of the path lie below the admin's own, wherever the app is
   * mounted.
   */
  constructor(site: Site, c: Context, depth: number) {
    const { pathname, searchParams } = new URL(c.req.url)
    const segments = pathname.replace(/\/$/, '').split('/')
    this.c = c
    this.query = searchParams
    this.timeZone = configOf(c)?.timeZone ?? 'UTC'
    this.#site = site
    this.#base = segments.slice(0, segments.length - depth).join('/')
  }

  get db(): Database {
    const db: Database | undefined = this.c.get('db')
    if (db) return db
    throw new SkepError(
      'ADMIN_NO_DATABASE',
      'The admin needs c.var.db. Add app.use(database(schema, driver)) before it.',
    )
  }

  get maxMemory(): number {
    return settingsOf(this.c).maxMemory
  }

  resource(name: string): Resource {
    return this.#site.resources.get(name) ?? refuse(`The schema has no model "${name}".`)
  }

  /** Every action also needs `view`, and on a model that is not listed there is no other. */
  async can({ name, listed, editable, model }: Resource, action: Action): Promise<boolean> {
    if (model.readOnly && ['create', 'edit', 'delete'].includes(action)) return false
    if (!editable && ['create', 'edit'].includes(action)) return false
    if (action !== 'view' && !(listed && (await this.#ask(name, 'view')))) return false
    return this.#ask(name, action)
  }

  /** Asks `authorize`, once in a request for each model and action. */
  #ask(model: string, action: Action): Promise<boolean> {
    const id = `${model} ${action}`
    const ask = async () => (await this.#site.authorize(this.c, { model, action })) === true
    const permission = this.#permissions.get(id) ?? ask()
    this.#permissions.set(id, permission)
    return permission
  }

  async require(resource: Resource, action: Action): Promise<void> {
    if (await this.can(resource, action)) return
    throw new HttpError(
      403,
      `You lack the permission "${action}" for ${lowerFirst(resource.plural)}.`,
      {
        code: 'ADMIN_FORBIDDEN',
      },
    )
  }

  /** The paths that cross only models which the user may view. */
  viewablePaths(paths: readonly Path[]): Promise<Path[]> {
    const canView = (name: string) => this.can(this.resource(name), 'view')
    return filterAsync(paths, async ({ crosses }) =>
      (await Promise.all(crosses.map(canView))).every(Boolean),
    )
  }

  /** The models whose pages the user may open. With none, it throws a 403. */
  async menu(): Promise<Resource[]> {
    const listed = [...this.#site.resources.values()].filter((resource) => resource.listed)
    const open = await filterAsync(listed, (resource) => this.can(resource, 'view'))
    if (open.length > 0) return open
    throw new HttpError(403, 'You may not use this site.', { code: 'ADMIN_FORBIDDEN' })
  }

  url(resource?: Resource, page?: string, query: Query = {}): string {
    const path = [this.#base, resource && encodeURIComponent(resource.name), page].filter(
      (part) => part !== undefined,
    )
    const search = queryText(query)
    return (path.join('/') || '/') + (search && `?${search}`)
  }

  /**
   * A row's key goes in the query. In a path, the key `..` would vanish, and proxies rewrite an
   * escaped slash.
   */
  rowUrl(resource: Resource, key: unknown, page = 'edit', list?: string): string {
    const query = new URLSearchParams({ key: keyText(resource, key), ...(list && { list }) })
    return `${this.url(resource, page)}?${query}`
  }

  /** The query of the list that the user came from. */
  get listQuery(): string {
    return this.query.get('list') ?? ''
  }

  listUrl(resource: Resource): string {
    return this.url(resource, undefined, Object.fromEntries(new URLSearchParams(this.listQuery)))
  }

  /** Ends a form: a message for the next page, and a redirect to it. */
  redirectWithNotice(message: string, url: string): Response {
    const secure = this.c.req.url.startsWith('https:')
    const options = {
      path: this.url(),
      maxAge: 60,
      httpOnly: true,
      sameSite: 'Strict',
      secure,
    } as const
    // Half of a surrogate pair cannot be percent-encoded.
    const encodable = message.replace(/\p{Surrogate}/gu, '\ufffd')
    setCookie(this.c, noticeCookie, noticeFormat + shorten(encodable, 300), options)
    return this.c.redirect(url, 303)
  }

  async render(
    template: string,
    resource: Resource | undefined,
    page: object,
    status: ContentfulStatusCode = 200,
  ): Promise<Response> {
    const { c } = this
    const menu = (await this.menu()).map((item) => ({
      name: item.plural,
      url: this.url(item),
      current: item === resource,
    }))
    const notice = getCookie(c, noticeCookie)
    if (notice !== undefined) deleteCookie(c, noticeCookie, { path: this.url() })
    const site = {
      title: this.#site.title ?? configOf(c)?.string('appname', ''),
      home: this.url(),
      style: this.url(undefined, 'style.css', { v: styleVersion() }),
      notice: notice?.startsWith(noticeFormat) && notice.slice(noticeFormat.length),
      menu,
    }
    return c.html(
      this.#site.views.render(template, { ...page, site }, { layout: 'layout' }),
      status,
      // Or `i18n` would name the visitor's language.
      { ...securityHeaders, 'content-language': 'en' },
    )
  }
}
