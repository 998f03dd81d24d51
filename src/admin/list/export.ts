import { utf8 } from '../../base/bytes.ts'
import { logOf } from '../../log/context.ts'
import { type Path, pathTo, visibleFields } from '../paths.ts'
import type { Section } from '../sections.ts'
import { isNumber, type Row, toText } from '../values.ts'
import { safeHeaders, type Visit } from '../visit.ts'
import { reading, sourceOf } from './columns.ts'
import { soundListing } from './listing.ts'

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

function cellOf(visit: Visit, path: Path, row: Row): string {
  const value = row[sourceOf(visit, path)]
  if (value === null) return ''
  if (path.many) return `${value}`
  const field = path.relation ? visit.section(path.relation.target).label : path.field
  const text = toText(field, value)
  return isNumber(field) ? text : quoted(text)
}

/** The list's rows as CSV: every visible field, and then the columns that cross relations. */
export async function exportRows(visit: Visit, section: Section): Promise<Response> {
  const listing = await soundListing(visit, section, visit.query)
  const own = visibleFields(section.model).map(pathTo)
  const columns = [...own, ...listing.columns.filter(({ crosses }) => crosses.length > 0)]
  const rows = reading(visit, section, listing.rows, columns).orderBy(listing.order)
  const lineOf = (row: Row) => `${columns.map((path) => cellOf(visit, path, row)).join(',')}\r\n`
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
          logOf(visit.c).error('An export failed part of the way', { error })
          throw error
        })
        stream.enqueue(utf8(step.rows.map(lineOf).join('')))
      },
    },
    // Nothing is read until the client has taken what came before.
    { highWaterMark: 0 },
  )
  return visit.c.body(body, 200, {
    ...safeHeaders,
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename*=UTF-8''${encodeURIComponent(section.name)}.csv`,
  })
}
