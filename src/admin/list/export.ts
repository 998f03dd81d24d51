import { utf8 } from '../../base/bytes.ts'
import { replaceCharacters, replaceMatches } from '../../base/long-text.ts'
import { logOf } from '../../log/context.ts'
import { type AdminRequest, securityHeaders } from '../request/admin-request.ts'
import { type Path, pathTo, visibleFields } from '../resources/paths.ts'
import type { Resource } from '../resources/resource.ts'
import { isNumber, type Row, toText } from '../resources/values.ts'
import { shownField, sourceOf } from './columns.ts'
import { ExportReader } from './export-rows.ts'
import { validListing } from './listing.ts'

/** How many characters of CSV are gathered before they are sent. */
const chunkLength = 65_536

/**
 * Spreadsheets skip space before a formula, and some take the full-width signs for the plain ones.
 */
function startsFormula(text: string): boolean {
  const firstVisible = /[^\s\p{C}]/u.exec(text)?.[0]
  return (
    /^[\t\r\n]/.test(text) || (firstVisible !== undefined && /[=+\-@＝＋－＠]/.test(firstVisible))
  )
}

/**
 * A spreadsheet that expects semicolons or tabs ignores our quotes, and starts a cell after each of
 * those and each line break. This finds such a separator before a formula. A `+`, `-` or `@` counts
 * only if a call or a link follows, so that lists and negative numbers stay as written.
 */
const beforeInnerFormula = /[;\t\r\n](?=[ "]*(?:=|[+\-@][^;\t\r\n]*[(|!]))/g

/** A CSV cell that no spreadsheet runs. A `'` before a formula makes it text. */
function quoted(text: string): string {
  const defused = replaceMatches(text, beforeInnerFormula, ([separator]) => `${separator}'`)
  return `"${startsFormula(text) ? "'" : ''}${replaceCharacters(defused, /"/g, '""')}"`
}

function cellOf(request: AdminRequest, path: Path, row: Row): string {
  const value = row[sourceOf(request, path)]
  if (value === null) return ''
  if (path.many) return `${value}`
  const field = shownField(request, path)
  const text = toText(field, value)
  return isNumber(field) ? text : quoted(text)
}

async function* csvChunks(
  request: AdminRequest,
  columns: readonly Path[],
  rows: AsyncIterable<Row>,
): AsyncGenerator<Uint8Array, undefined> {
  // The byte-order mark tells Excel that the file is UTF-8.
  let chunk = `\ufeff${columns.map(({ text }) => quoted(text)).join(',')}\r\n`
  let isFirstRow = true
  for await (const row of rows) {
    chunk += `${columns.map((path) => cellOf(request, path, row)).join(',')}\r\n`
    if (chunk.length < chunkLength && !isFirstRow) continue
    yield utf8(chunk)
    chunk = ''
    isFirstRow = false
  }
  if (chunk) yield utf8(chunk)
}

/** The list's rows as CSV: every visible field, and then the columns that cross relations. */
export async function exportRows(request: AdminRequest, resource: Resource): Promise<Response> {
  const listing = await validListing(request, resource, request.query)
  const own = visibleFields(resource.model).map(pathTo)
  const columns = [...own, ...listing.columns.filter(({ crosses }) => crosses.length > 0)]
  const rows = new ExportReader(request, resource, listing, columns).rows()
  const chunks = csvChunks(request, columns, rows)
  // The first row is read before answering, so that a query which fails gets an error page and not
  // an empty file.
  const first = await chunks.next()

  async function pull(stream: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    try {
      const { value } = await chunks.next()
      return value ? stream.enqueue(value) : stream.close()
    } catch (error) {
      logOf(request.c).error('An export failed part of the way', { error })
      throw error
    }
  }

  // With no high-water mark, nothing is read until the client has taken what came before.
  const body = new ReadableStream<Uint8Array>(
    { start: (stream) => stream.enqueue(first.value as Uint8Array), pull },
    { highWaterMark: 0 },
  )
  return request.c.body(body, 200, {
    ...securityHeaders,
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename*=UTF-8''${encodeURIComponent(resource.name)}.csv`,
  })
}
