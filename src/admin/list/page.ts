import { humanize } from '../../base/labels.ts'
import { parseInteger } from '../../base/scalars.ts'
import type { Page } from '../../orm/index.ts'
import { addUrl } from '../form/controls.ts'
import { type AdminRequest, filterAsync, type Query, queryText } from '../request/admin-request.ts'
import { countWithNoun, formatCount, lowerFirst } from '../resources/labels.ts'
import { isJsonOrBytes, type Resource } from '../resources/resource.ts'
import { displayKey, keyOfRow, rowToken } from '../resources/row-keys.ts'
import type { Row } from '../resources/values.ts'
import { cellOf, selectColumns, styleOf } from './columns.ts'
import { drawFilter } from './filters.ts'
import { type Listing, listingOf } from './listing.ts'

const pageSize = 50

function drawHeads(
  request: AdminRequest,
  resource: Resource,
  { columns, sort, state }: Listing,
): object[] {
  return columns.map((path, index) => {
    const { text } = path
    const sorted = (sort === text && 'ascending') || (sort === `-${text}` && 'descending')
    const url =
      !isJsonOrBytes(path.field) &&
      request.url(resource, undefined, { ...state, sort: sort === text ? `-${text}` : text })
    return { title: humanize(text), style: index > 0 && styleOf(path), sorted, url }
  })
}

function drawRow(
  request: AdminRequest,
  resource: Resource,
  { columns }: Listing,
  row: Row,
  list: string,
): object {
  const key = keyOfRow(resource, row)
  const [first, ...cells] = columns.map((path) => ({
    ...cellOf(request, path, row),
    title: humanize(path.text),
  }))
  const name =
    first?.text.trim() || `${resource.singular} ${displayKey(resource, row, request.timeZone)}`
  return {
    name,
    cells,
    token: rowToken(resource, row),
    url: request.rowUrl(resource, key, 'edit', list),
  }
}

/**
 * Links to the first and last pages and to those around this one, with a gap where some are left
 * out.
 */
function drawPager(
  { page, pages }: Page<unknown>,
  urlOf: (page: number) => string,
): object | undefined {
  if (pages === 1) return undefined
  const numbers = [...new Set([1, page - 1, page, page + 1, pages])].filter(
    (number) => number >= 1 && number <= pages,
  )
  const links = numbers.map((number, index) => ({
    number: formatCount(number),
    url: urlOf(number),
    current: number === page,
    gap: number - (numbers[index - 1] ?? 0) > 1,
  }))
  return { links, previous: page > 1 && urlOf(page - 1), next: page < pages && urlOf(page + 1) }
}

/**
 * A page number that cannot be read means the first. The upper limit keeps the offset a safe
 * integer.
 */
function pageNumber(text: string | null): number {
  const asked = text === null ? undefined : parseInteger(text)
  return Math.min(Math.max(asked ?? 1, 1), 1e9)
}

export async function showList(request: AdminRequest, resource: Resource): Promise<Response> {
  const listing = await listingOf(request, resource, request.query)
  const { state, errors } = listing
  const number = pageNumber(request.query.get('page'))
  // Started together, the rows, their count and the filters' choices share a round trip.
  const [page, filters] = await Promise.all([
    selectColumns(request, resource, listing.rows, listing.columns)
      .orderBy(listing.order)
      .page(number, pageSize),
    Promise.all(listing.filters.map((path) => drawFilter(request, path, state))),
  ])
  const atPage = (at: number): Query => ({ ...state, page: at > 1 ? `${at}` : undefined })
  const pageUrl = (at: number) => request.url(resource, undefined, atPage(at))
  if (number > page.pages && errors.length === 0) return request.c.redirect(pageUrl(page.pages))

  const list = queryText(atPage(number))
  const actions = await filterAsync([...resource.actions.keys(), 'delete'], (action) =>
    request.can(resource, action),
  )
  const narrowed = errors.length > 0 || Object.keys(state).some((name) => name !== 'sort')
  const first = (number - 1) * pageSize
  const data = {
    title: resource.plural,
    singular: lowerFirst(resource.singular),
    plural: lowerFirst(resource.plural),
    url: request.url(resource),
    add: await addUrl(request, resource, list),
    export:
      page.total > 0 &&
      (await request.can(resource, 'export')) &&
      request.url(resource, 'export', state),
    searchable: listing.searchable,
    state,
    filters,
    errors,
    narrowed,
    total: countWithNoun(page.total, resource),
    range: page.pages > 1 && `${formatCount(first + 1)}–${formatCount(first + page.rows.length)}`,
    heads: drawHeads(request, resource, listing),
    rows: page.rows.map((row) => drawRow(request, resource, listing, row, list)),
    actions: actions.map((name) => ({ name, title: humanize(name) })),
    actionUrl: request.url(resource, 'action', { list }),
    pager: drawPager(page, pageUrl),
  }
  return request.render('list', resource, data, errors.length > 0 ? 400 : 200)
}
