import { humanize } from '../../base/labels.ts'
import { parseInteger } from '../../base/scalars.ts'
import type { Page } from '../../orm/index.ts'
import { addUrl } from '../form/controls.ts'
import { isOpaque, type Section } from '../sections.ts'
import { keyToken, type Row, toDisplay } from '../values.ts'
import { type Query, queryText, type Visit } from '../visit.ts'
import { counted, lower, numeral } from '../wording.ts'
import { cellOf, reading, styleOf } from './columns.ts'
import { drawFilter } from './filters.ts'
import { type Listing, listingOf } from './listing.ts'

const pageSize = 50

function drawHeads(visit: Visit, section: Section, { columns, sort, state }: Listing): object[] {
  return columns.map((path, index) => {
    const { text } = path
    const sorted = (sort === text && 'ascending') || (sort === `-${text}` && 'descending')
    const url =
      !isOpaque(path.field) &&
      visit.url(section, undefined, { ...state, sort: sort === text ? `-${text}` : text })
    return { title: humanize(text), style: index > 0 && styleOf(path), sorted, url }
  })
}

function drawRow(
  visit: Visit,
  section: Section,
  { columns }: Listing,
  row: Row,
  list: string,
): object {
  const key = row[section.key.name]
  const [first, ...cells] = columns.map((path) => ({
    ...cellOf(visit, path, row),
    title: humanize(path.text),
  }))
  const name =
    first?.text.trim() || `${section.singular} ${toDisplay(section.key, key, visit.zone)}`
  return {
    name,
    cells,
    token: keyToken(section.key, key),
    url: visit.rowUrl(section, key, 'edit', list),
  }
}

/** Links to the first and last pages and to those around this one, with a gap where some are left out. */
function drawPager(
  { page, pages }: Page<unknown>,
  urlOf: (page: number) => string,
): object | undefined {
  if (pages === 1) return undefined
  const numbers = [...new Set([1, page - 1, page, page + 1, pages])].filter(
    (number) => number >= 1 && number <= pages,
  )
  const links = numbers.map((number, index) => ({
    number: numeral(number),
    url: urlOf(number),
    current: number === page,
    gap: number - (numbers[index - 1] ?? 0) > 1,
  }))
  return { links, previous: page > 1 && urlOf(page - 1), next: page < pages && urlOf(page + 1) }
}

export async function showList(visit: Visit, section: Section): Promise<Response> {
  const listing = await listingOf(visit, section, visit.query)
  const { state, faults } = listing
  const number = Math.min(Math.max(parseInteger(visit.query.get('page') ?? '') ?? 1, 1), 1e9)
  // Started together, the rows, their count and the filters' choices share a round trip.
  const [page, filters] = await Promise.all([
    reading(visit, section, listing.rows, listing.columns)
      .orderBy(listing.order)
      .page(number, pageSize),
    Promise.all(listing.filters.map((path) => drawFilter(visit, path, state))),
  ])
  const atPage = (at: number): Query => ({ ...state, page: at > 1 ? `${at}` : undefined })
  const pageUrl = (at: number) => visit.url(section, undefined, atPage(at))
  if (number > page.pages && faults.length === 0) return visit.c.redirect(pageUrl(page.pages))

  const list = queryText(atPage(number))
  const actions = await visit.keep([...section.actions.keys(), 'delete'], (action) =>
    visit.can(section, action),
  )
  const narrowed = faults.length > 0 || Object.keys(state).some((name) => name !== 'sort')
  const first = (number - 1) * pageSize
  const data = {
    title: section.plural,
    singular: lower(section.singular),
    plural: lower(section.plural),
    url: visit.url(section),
    add: await addUrl(visit, section, list),
    export:
      page.total > 0 && (await visit.can(section, 'export')) && visit.url(section, 'export', state),
    searchable: listing.searchable,
    state,
    filters,
    faults,
    narrowed,
    total: counted(page.total, section),
    range: page.pages > 1 && `${numeral(first + 1)}–${numeral(first + page.rows.length)}`,
    heads: drawHeads(visit, section, listing),
    rows: page.rows.map((row) => drawRow(visit, section, listing, row, list)),
    actions: actions.map((name) => ({ name, title: humanize(name) })),
    actionUrl: visit.url(section, 'action', { list }),
    pager: drawPager(page, pageUrl),
  }
  return visit.render('list', section, data, faults.length > 0 ? 400 : 200)
}
