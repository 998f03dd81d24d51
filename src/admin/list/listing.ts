import { HttpError } from '../../base/errors.ts'
import { humanize } from '../../base/labels.ts'
import { and, type Condition, or, type QuerySet } from '../../orm/index.ts'
import { type Path, pathTo } from '../paths.ts'
import { isOpaque, type Section } from '../sections.ts'
import type { Query, Visit } from '../visit.ts'
import { sourceOf } from './columns.ts'
import { conditionOf, parametersOf } from './filters.ts'
import { searchFault, searching } from './search.ts'

/** A list as its query asks for it, within what the user may view. */
export interface Listing {
  readonly columns: readonly Path[]
  readonly filters: readonly Path[]
  readonly searchable: boolean
  /** The parameters that were understood: the search, the filters and the sort. */
  readonly state: Query
  /** The column that it is sorted by, and the same as the ORM's term. */
  readonly sort: string
  readonly order: string
  /** The rows that match. With any fault there are none. */
  readonly rows: QuerySet
  readonly faults: readonly string[]
}

function sortOf(
  visit: Visit,
  section: Section,
  columns: readonly Path[],
  asked: string | null,
): [sort: string, order: string] {
  const termFor = (sort: string) => {
    const column = columns.find(
      ({ text, field }) => text === sort.replace(/^-/, '') && !isOpaque(field),
    )
    return column && (sort.startsWith('-') ? '-' : '') + sourceOf(visit, column)
  }
  if (asked) {
    const term = termFor(asked)
    if (term) return [asked, term]
    throw new HttpError(400, 'The list can only be sorted by one of its columns.', {
      code: 'ADMIN_LIST_INVALID',
    })
  }
  const { key, model, order = '' } = section
  const usual = termFor(order) ?? (model.values[order.replace(/^-/, '')] && order)
  const byKey = key.generated ? `-${key.name}` : key.name
  return usual ? [order, usual] : [byKey, byKey]
}

export async function listingOf(
  visit: Visit,
  section: Section,
  query: URLSearchParams,
): Promise<Listing> {
  const [shown, search, filters] = await Promise.all([
    visit.readable(section.columns),
    visit.readable(section.search),
    visit.readable(section.filters),
  ])
  const columns = shown.length > 0 ? shown : [pathTo(section.label)]
  const [sort, order] = sortOf(visit, section, columns, query.get('sort'))
  const state: Record<string, string | undefined> = { sort: query.get('sort') ?? undefined }
  const conditions: Condition[] = []
  const faults: string[] = []
  const read = (
    parameter: string,
    title: string,
    interpret: (text: string) => Condition | string,
  ) => {
    const text = query.get(parameter)?.trim()
    if (!text) return
    state[parameter] = text
    const outcome = interpret(text)
    if (typeof outcome === 'string') {
      faults.push(`${title}: ${outcome}`)
    } else {
      conditions.push(outcome)
    }
  }
  read('q', 'Search', (text) => searchFault(text) ?? searching(search, text))
  for (const path of filters) {
    for (const name of parametersOf(path)) {
      read(name, humanize(path.text), (text) => conditionOf(visit, path, name, text))
    }
  }
  // Passing over a filter would widen the list, and with it an export or an action on all of its rows.
  const isStray = ([name, text]: [string, string]) =>
    /^(?:is|has|from|to)\./.test(name) && text.trim() && !state[name]
  if ([...query].some(isStray)) {
    faults.push('The address has a filter that this list does not offer.')
  }
  const rows = visit.db.model(section.name).filter(faults.length > 0 ? or() : and(...conditions))
  return { columns, filters, searchable: search.length > 0, state, sort, order, rows, faults }
}

/** The same, for an export or an action, which has no place to show a fault. */
export async function soundListing(
  visit: Visit,
  section: Section,
  query: URLSearchParams,
): Promise<Listing> {
  const listing = await listingOf(visit, section, query)
  if (listing.faults.length > 0) {
    throw new HttpError(400, listing.faults.join(' '), { code: 'ADMIN_LIST_INVALID' })
  }
  return listing
}
