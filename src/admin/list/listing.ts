import { HttpError } from '../../base/errors.ts'
import { humanize } from '../../base/labels.ts'
import { and, type Condition, or, type QuerySet } from '../../orm/index.ts'
import type { AdminRequest, Query } from '../request/admin-request.ts'
import { type Path, pathTo } from '../resources/paths.ts'
import { isJsonOrBytes, type Resource } from '../resources/resource.ts'
import { matchesModel, searchError } from '../resources/search.ts'
import { sourceOf } from './columns.ts'
import { conditionOf, parametersOf } from './filters.ts'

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
  /** The rows that match. With any error there are none. */
  readonly rows: QuerySet
  readonly errors: readonly string[]
}

function sortOf(
  request: AdminRequest,
  resource: Resource,
  columns: readonly Path[],
  asked: string | null,
): [sort: string, order: string] {
  const termFor = (sort: string) => {
    const column = columns.find(
      ({ text, field }) => text === sort.replace(/^-/, '') && !isJsonOrBytes(field),
    )
    return column && (sort.startsWith('-') ? '-' : '') + sourceOf(request, column)
  }
  if (asked) {
    const term = termFor(asked)
    if (term) return [asked, term]
    throw new HttpError(400, 'The list can only be sorted by one of its columns.', {
      code: 'ADMIN_LIST_INVALID',
    })
  }
  const { key, model, order } = resource
  if (order) {
    const isOwnField = model.values[order.replace(/^-/, '')] !== undefined
    // A column that the user may not view gives no term, and is passed over.
    const term = termFor(order) ?? (isOwnField ? order : undefined)
    if (term) return [order, term]
  }
  // With an automatic key, the newest row comes first.
  const byKey = key.generated ? `-${key.name}` : key.name
  return [byKey, byKey]
}

export async function listingOf(
  request: AdminRequest,
  resource: Resource,
  query: URLSearchParams,
): Promise<Listing> {
  const [shown, search, filters] = await Promise.all([
    request.viewablePaths(resource.columns),
    request.viewablePaths(resource.search),
    request.viewablePaths(resource.filters),
  ])
  const columns = shown.length > 0 ? shown : [pathTo(resource.label)]
  const [sort, order] = sortOf(request, resource, columns, query.get('sort'))
  const state: Record<string, string | undefined> = { sort: query.get('sort') ?? undefined }
  const conditions: Condition[] = []
  const errors: string[] = []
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
      errors.push(`${title}: ${outcome}`)
    } else {
      conditions.push(outcome)
    }
  }
  read('q', 'Search', (text) => searchError(text) ?? matchesModel(resource.model, search, text))
  for (const path of filters) {
    for (const name of parametersOf(path)) {
      read(name, humanize(path.text), (text) => conditionOf(request, path, name, text))
    }
  }
  // Ignoring an unknown filter would widen the list, and with it an export or an action on all of
  // its rows.
  const isUnknownFilter = ([name, text]: [string, string]) =>
    /^(?:is|has|from|to)\./.test(name) && text.trim() && !state[name]
  if ([...query].some(isUnknownFilter)) {
    errors.push('The address has a filter that this list does not offer.')
  }
  const rows = request.db.model(resource.name).filter(errors.length > 0 ? or() : and(...conditions))
  return { columns, filters, searchable: search.length > 0, state, sort, order, rows, errors }
}

/** The same, for an export or an action, which has no place to show an error, and so throws it. */
export async function validListing(
  request: AdminRequest,
  resource: Resource,
  query: URLSearchParams,
): Promise<Listing> {
  const listing = await listingOf(request, resource, query)
  if (listing.errors.length > 0) {
    throw new HttpError(400, listing.errors.join(' '), { code: 'ADMIN_LIST_INVALID' })
  }
  return listing
}
