// A picker shows what is chosen and a few more rows to choose, and finds others by a search that
// posts the form.
import { or } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import { type Option, rowOptions, sortedSample } from '../resources/choices.ts'
import { lowerFirst } from '../resources/labels.ts'
import { labelFields, type Resource } from '../resources/resource.ts'
import { matchesModel, matchesWord, searchError } from '../resources/search.ts'
import { keysFrom, keyToken, type Row, toToken } from '../resources/values.ts'
import type { Entry } from './entries.ts'

const maxOffered = 20

/** The rows with the keys of an entry, with just what names them. */
export function rowsIn(request: AdminRequest, target: Resource, entry: Entry): Promise<Row[]> {
  const keys = keysFrom(target.key, entry.map(toToken))
  const rows = request.db.model(target.name).filter({ [`${target.key.name}__in`]: keys })
  return rows
    .orderBy(target.label.name)
    .limit(-1)
    .values(...labelFields(target))
}

export interface Picker {
  readonly options: readonly (Option & { chosen: boolean })[]
  /** Whether there are rows that only a search would bring. */
  readonly searchable: boolean
  readonly note: string | undefined
  /** Whether a chosen row is gone. */
  readonly lost: boolean
}

function noteFor(target: Resource, search: string, found: number): string | undefined {
  const plural = lowerFirst(target.plural)
  if (found === 0) {
    return searchError(search) ?? (search ? `No ${plural} match.` : `There are no ${plural} yet.`)
  }
  if (found <= maxOffered) return undefined
  return search
    ? `More ${plural} match than are shown. Type more to narrow them.`
    : `Search to find more ${plural}.`
}

export async function drawPicker(
  request: AdminRequest,
  target: Resource,
  entry: Entry,
  search: string,
): Promise<Picker> {
  const paths = await request.viewablePaths(target.search)
  const all = request.db.model(target.name)
  const rows = all.orderBy(target.label.name).limit(maxOffered + 1)
  const offers = search
    ? rows.filter(matchesModel(target.model, paths, search))
    : sortedSample(target, all, maxOffered + 1)
  const fields = labelFields(target)
  const usable = search && !searchError(search)
  // Exact matches come first. Otherwise "Ann" could never be found among more than 20 rows named
  // "Anna".
  const byKey = { [`${target.key.name}__in`]: keysFrom(target.key, [toToken(search)]) }
  const [chosen, exact, found] = await Promise.all([
    rowsIn(request, target, entry),
    usable ? rows.filter(or(byKey, matchesWord(paths, search, 'iexact'))).values(...fields) : [],
    offers.values(...fields),
  ])
  const tokenOf = (row: Row) => keyToken(target.key, row[target.key.name])
  const distinct = (list: Row[]) => [...new Map(list.map((row) => [tokenOf(row), row])).values()]
  const matches = distinct([...exact, ...found])
  const searchable = Boolean(search) || found.length > maxOffered
  // A short list keeps its order whatever is chosen.
  const offered = distinct(searchable ? [...chosen, ...matches.slice(0, maxOffered)] : matches)
  const picked = new Set(chosen.map(tokenOf))
  const options = rowOptions(target, offered, request.timeZone).map((option) => ({
    ...option,
    chosen: picked.has(option.value),
  }))
  return {
    options,
    searchable,
    note: noteFor(target, search, matches.length),
    lost: chosen.length < entry.length,
  }
}
