import { addUrl } from './form/controls.ts'
import type { Visit } from './visit.ts'
import { lower, numeral } from './wording.ts'

/** The first page: each model that the user may view, with its number of rows. */
export async function showHome(visit: Visit): Promise<Response> {
  const menu = await visit.menu()
  const counts = await Promise.all(menu.map(({ name }) => visit.db.model(name).count()))
  const cards = menu.map(async (section, index) => ({
    name: section.plural,
    singular: lower(section.singular),
    url: visit.url(section),
    count: numeral(counts[index] ?? 0),
    add: await addUrl(visit, section),
  }))
  return visit.render('home', undefined, { title: 'Overview', cards: await Promise.all(cards) })
}
