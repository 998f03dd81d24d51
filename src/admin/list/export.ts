import { utf8 } from '../../base/bytes.ts'
import { logOf } from '../../log/context.ts'
import { type AdminRequest, securityHeaders } from '../request/admin-request.ts'
import { type Path, pathTo, visibleFields } from '../resources/paths.ts'
import type { Resource } from '../resources/resource.ts'
import { isNumber, type Row, toText } from '../resources/values.ts'
import { reading, sourceOf } from './columns.ts'
import { validListing } from './listing.ts'

const rowsPerStep = 500

/** Spreadsheets skip space before a formula, and some take the full-width signs for the plain ones. */
const formula = /^(?:[\t\r\n]|[\s\p{C}]*[=+\-@＝＋－＠])/u

/**
 * A spreadsheet that expects semicolons or tabs misses our quotes, and starts a cell after each of those and each
 * line break. A sign that leads to no call or link is left, so that lists and negative numbers stay as written.
 */
const innerFormula = /(?<=[;\t\r\n])(?=[ "]*(?:=|[+\-@][^;\t\r\n]*[(|!]))/g

function quoted(text: string): string {
  return `"${formula.test(text) ? "'" : ''}${text.replace(innerFormula, "'").replaceAll('"', '""')}"`
}

function cellOf(request: AdminRequest, path: Path, row: Row): string {
  const value = row[sourceOf(request, path)]
  if (value === null) return ''
  if (path.many) return `${value}`
  const field = path.relation ? request.resource(path.relation.target).label : path.field
  const text = toText(field, value)
  return isNumber(field) ? text : quoted(text)
}

/** The list's rows as CSV: every visible field, and then the columns that cross relations. */
export async function exportRows(request: AdminRequest, resource: Resource): Promise<Response> {
  const listing = await validListing(request, resource, request.query)
  const own = visibleFields(resource.model).map(pathTo)
  const columns = [...own, ...listing.columns.filter(({ crosses }) => crosses.length > 0)]
  const rows = reading(request, resource, listing.rows, columns).orderBy(listing.order)
  const lineOf = (row: Row) => `${columns.map((path) => cellOf(request, path, row)).join(',')}\r\n`
  // Read before answering, so that a query which cannot run gets an error page and not an empty file.
  let step = await rows.pageAfter(null, rowsPerStep)
  const body = new ReadableStream<Uint8Array>(
    {
      start(stream) {
        const head = `\ufeff${columns.map(({ text }) => quoted(text)).join(',')}\r\n`
        stream.enqueue(utf8(head + step.rows.map(lineOf).join('')))
      },
      async pull(stream) {
        if (!step.next) return stream.close()
        step = await rows.pageAfter(step.next, rowsPerStep).catch((error: unknown) => {
          logOf(request.c).error('An export failed part of the way', { error })
          throw error
        })
        stream.enqueue(utf8(step.rows.map(lineOf).join('')))
      },
    },
    // Nothing is read until the client has taken what came before.
    { highWaterMark: 0 },
  )
  return request.c.body(body, 200, {
    ...securityHeaders,
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename*=UTF-8''${encodeURIComponent(resource.name)}.csv`,
  })
}
