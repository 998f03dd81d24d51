// Pages by number.
import { HttpError } from '../../base/errors.ts'
import { refuse } from '../errors.ts'
import { isSliced, type Query, type Row } from '../resolve/query.ts'
import { joinWork, mapWork, type Runner, type Work } from '../run/work.ts'
import { fetchRows } from './read.ts'
import { countRows } from './results.ts'

/** One page of rows, with the size of the whole. */
export interface Page<Item> {
  rows: Item[]
  /** The rows on all pages. */
  total: number
  /** This page's number, from 1. */
  page: number
  /** The most rows that a page has. */
  size: number
  /** How many pages there are. With no rows there is one. */
  pages: number
}

const isPositiveInteger = (number: number) => Number.isSafeInteger(number) && number >= 1

/** Page numbers and sizes mostly come from a URL, so a wrong one is the client's fault. */
export function checkPaging({ rowLimit }: Runner, query: Query, size: number, page = 1): void {
  if (isSliced(query)) {
    refuse('A page sets its own limit and offset, so the query set cannot have them.')
  }
  const maxSize = rowLimit < 0 ? Number.MAX_SAFE_INTEGER : Math.max(rowLimit, 1000)
  if (size <= maxSize && [page, size, page * size].every(isPositiveInteger)) return
  const message = `A page number is a whole number from 1, and a page size one from 1 to ${maxSize}.`
  throw new HttpError(400, message, { code: 'PAGE_INVALID' })
}

export function pageOfRows(
  runner: Runner,
  query: Query,
  page: number,
  size: number,
): Work<Page<Row>> {
  checkPaging(runner, query, size, page)
  const offset = (page - 1) * size
  const slice = fetchRows(runner, { ...query, limit: size, offset, goal: 'page' })
  return mapWork(joinWork([slice, countRows(runner, query)]), ([{ rows }, total]) => {
    return { rows, total, page, size, pages: Math.max(1, Math.ceil(total / size)) }
  })
}
