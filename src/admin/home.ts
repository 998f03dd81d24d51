import { addUrl } from './form/controls.ts'
import type { AdminRequest } from './request/admin-request.ts'
import { formatCount, lowerFirst } from './resources/labels.ts'

/** The first page: each model that the user may view, with its number of rows. */
export async function showHome(request: AdminRequest): Promise<Response> {
  const menu = await request.menu()
  const cards = menu.map(async (resource) => ({
    name: resource.plural,
    singular: lowerFirst(resource.singular),
    url: request.url(resource),
    count: formatCount(await request.db.model(resource.name).count()),
    add: await addUrl(request, resource),
  }))
  return request.render('home', undefined, { title: 'Overview', cards: await Promise.all(cards) })
}
