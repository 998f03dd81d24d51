// At start-up, the options and the schema become one `Resource` for each model (`resources/`). Each
// request gets an `AdminRequest`, which knows the user's permissions and the site's URLs
// (`request/`). A page is a function of those two (`list/`, `form/`, `delete/`) that gathers plain
// data for a template (`templates/`).
import type { Context, Env, Hono, Schema as Routes } from 'hono'
import { crossOriginCheck } from '../app/cross-origin.ts'
import { HttpError } from '../base/errors.ts'
import type { Schema } from '../orm/index.ts'
import { createViews } from '../view/index.ts'
import { deleteRow } from './delete/page.ts'
import { createRow } from './form/create.ts'
import { editRow } from './form/edit.ts'
import { showHome } from './home.ts'
import { runAction } from './list/actions.ts'
import { exportRows } from './list/export.ts'
import { showList } from './list/page.ts'
import { AdminRequest, type Site, securityHeaders } from './request/admin-request.ts'
import type { Action, AdminOptions } from './resources/options.ts'
import { type Models, refuse } from './resources/paths.ts'
import { type Resource, resourcesOf, type UntypedModelOptions } from './resources/resource.ts'
import { templates } from './templates/site.ts'
import { style } from './templates/style.ts'

type Page = (request: AdminRequest, resource: Resource) => Promise<Response>

/**
 * Each model's pages, with the permission that opens them. Saving a row and running an action ask
 * for more.
 */
const pages: readonly [methods: string[], path: string, action: Action, page: Page][] = [
  [['GET'], '', 'view', showList],
  [['GET'], '/export', 'export', exportRows],
  [['POST'], '/action', 'view', runAction],
  [['GET', 'POST'], '/new', 'create', createRow],
  [['GET', 'POST'], '/edit', 'view', editRow],
  [['GET', 'POST'], '/delete', 'delete', deleteRow],
]

async function sendStyle(request: AdminRequest): Promise<Response> {
  await request.menu()
  const headers = {
    'content-type': 'text/css; charset=utf-8',
    'cache-control': 'private, max-age=31536000, immutable',
  }
  return request.c.body(style, 200, { ...securityHeaders, ...headers })
}

/**
 * The model that the path names. Only someone who may use the admin learns which models there are.
 */
async function resourceFor(site: Site, request: AdminRequest, action: Action): Promise<Resource> {
  await request.menu()
  const resource = site.resources.get(request.c.req.param('adminModel') as string)
  if (!resource?.listed) throw new HttpError(404, 'There is nothing at this address.')
  await request.require(resource, action)
  return resource
}

/**
 * Mounts a site for browsing and editing the listed models. Call it after `database`, and after
 * whatever `authorize` needs.
 *
 * @example
 * admin(app, schema, {
 *   authorize: async (c) => (await c.var.auth.guardPage()).staff,
 *   models: { Post: { columns: ['title', 'author'], filters: ['tags'] }, Tag: {} },
 * })
 */
export function admin<E extends Env, S extends Routes, Base extends string, G>(
  app: Hono<E, S, Base>,
  schema: Schema<G>,
  options: AdminOptions<NoInfer<E>, NoInfer<G>>,
): void {
  const { authorize, models, path = '/admin', title } = options
  if (typeof authorize !== 'function') {
    refuse('The admin needs an authorize function. It has no open default.')
  }
  if (!/^(?:\/[^/*?#]+)*\/?$/.test(path)) {
    refuse(`The admin cannot be mounted at "${path}". Give a path such as /admin.`)
  }
  const site: Site = {
    authorize,
    title,
    resources: resourcesOf(
      schema.models as Models,
      (models ?? {}) as Record<string, UntypedModelOptions>,
    ),
    views: createViews(templates()),
  }
  const base = path.replace(/\/$/, '')
  // The app may be a plain Hono one, or trust other sites. The admin's forms only ever come from
  // its own pages.
  const checkOrigin = crossOriginCheck([])

  function serve(
    methods: string[],
    below: string,
    answer: (request: AdminRequest) => Promise<Response>,
  ): void {
    const depth = below.split('/').filter(Boolean).length
    app.on(methods, base + below || '/', (c: Context) => {
      checkOrigin(c)
      return answer(new AdminRequest(site, c, depth))
    })
  }

  serve(['GET'], '', showHome)
  if (base) serve(['GET'], '/', showHome)
  serve(['GET'], '/style.css', sendStyle)
  for (const [methods, below, action, page] of pages) {
    serve(methods, `/:adminModel${below}`, async (request) =>
      page(request, await resourceFor(site, request, action)),
    )
  }
}
