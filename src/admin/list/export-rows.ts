// Reads the rows of an export a few megabytes at a time. Short rows come 500 to a query. If some
// are long, each query gets the keys of 500, and the rows are then read in groups that suit their
// lengths.

import { type CursorPage, type FieldInfo, type QuerySet, sql } from '../../orm/index.ts'
import type { AdminRequest } from '../request/admin-request.ts'
import type { Path } from '../resources/paths.ts'
import { totalLengthSql } from '../resources/raw-sql.ts'
import type { Resource } from '../resources/resource.ts'
import { hasKeyAmong, keyOfRow, keyText, maxCompositeKeys } from '../resources/row-keys.ts'
import type { Row } from '../resources/values.ts'
import { selectColumns, shownField, sourceOf } from './columns.ts'
import type { Listing } from './listing.ts'

/**
 * Rows up to `maxLength` are read `count` at a time, which comes to about four million characters.
 */
interface SizeClass {
  readonly maxLength: number
  readonly count: number
}

const shortRows: SizeClass = { maxLength: 8192, count: 500 }
const longRows: SizeClass[] = [
  { maxLength: 65_536, count: 64 },
  { maxLength: 524_288, count: 8 },
  { maxLength: Infinity, count: 1 },
]

function mayBeLong({ kind, maxLength = 0 }: FieldInfo): boolean {
  return kind === 'text' || kind === 'json' || kind === 'bytes' || maxLength > 1000
}

export class ExportReader {
  readonly #request: AdminRequest
  readonly #resource: Resource
  readonly #listing: Listing
  readonly #columns: readonly Path[]
  /** The exported fields of the model itself that have no useful limit. */
  readonly #longFields: FieldInfo[]

  constructor(
    request: AdminRequest,
    resource: Resource,
    listing: Listing,
    columns: readonly Path[],
  ) {
    this.#request = request
    this.#resource = resource
    this.#listing = listing
    this.#columns = columns
    const own = columns.filter(({ crosses }) => crosses.length === 0)
    this.#longFields = own.map(({ field }) => field).filter(mayBeLong)
  }

  /** Every row, in the list's order. */
  async *rows(): AsyncGenerator<Row> {
    const { rows, order } = this.#listing
    const [hasLongRows, hasLongRelated] = await Promise.all([
      this.#anyIsLong(rows, this.#resource, this.#longFields),
      this.#anyRelatedIsLong(),
    ])
    if (!hasLongRows && !hasLongRelated) {
      const selected = selectColumns(this.#request, this.#resource, rows, this.#columns)
      for await (const page of pagesOf(selected.orderBy(order))) yield* page
      return
    }
    // A related row's length is not measured, so with long ones the groups are always small.
    const classes = hasLongRelated ? longRows.slice(1) : [shortRows, ...longRows]
    for await (const keys of this.#keys()) {
      for await (const row of this.#rowsByKey(keys, classes)) {
        if (row) yield row
      }
    }
  }

  async #anyIsLong(rows: QuerySet, { model }: Resource, fields: FieldInfo[]): Promise<boolean> {
    if (fields.length === 0) return false
    const length = totalLengthSql(this.#request.db, model, fields)
    return rows.filter(sql`${length} > ${shortRows.maxLength}`).exists()
  }

  async #anyRelatedIsLong(): Promise<boolean> {
    const request = this.#request
    const answers = this.#columns.map((path) => {
      const owner = path.crosses.at(-1)
      if (!owner || path.many) return false
      const fields = [shownField(request, path)].filter(mayBeLong)
      return this.#anyIsLong(request.db.model(owner), request.resource(owner), fields)
    })
    return (await Promise.all(answers)).includes(true)
  }

  /** The keys of all rows, 500 at a time. */
  async *#keys(): AsyncGenerator<unknown[]> {
    const request = this.#request
    const resource = this.#resource
    const { rows, order } = this.#listing
    const sortColumns = this.#columns.filter(
      (path) => sourceOf(request, path) === order.replace(/^-/, ''),
    )
    if (!sortColumns.some((path) => !path.many && mayBeLong(shownField(request, path)))) {
      const selected = selectColumns(request, resource, rows, sortColumns)
      for await (const page of pagesOf(selected.orderBy(order))) {
        yield page.map((row) => keyOfRow(resource, row))
      }
      return
    }
    // A cursor would read the long values that the rows are sorted by, so this pages by position.
    const sorted = rows.orderBy(order)
    for (let offset = 0; ; offset += shortRows.count) {
      const page = await sorted.limit(shortRows.count, offset).values(...resource.model.keyFields)
      yield page.map((row) => keyOfRow(resource, row))
      if (page.length < shortRows.count) return
    }
  }

  /** The row of each key in turn, or undefined for one that has been deleted. */
  async *#rowsByKey(
    keys: readonly unknown[],
    [sizeClass, ...larger]: readonly SizeClass[],
  ): AsyncGenerator<Row | undefined, undefined> {
    if (!sizeClass) {
      yield* keys.map(() => undefined)
      return
    }
    const resource = this.#resource
    const tokenOf = (key: unknown): string => keyText(resource, key)
    const isComposite = resource.keyFields.length > 1
    const count = isComposite ? Math.min(sizeClass.count, maxCompositeKeys) : sizeClass.count
    for (let start = 0; start < keys.length; start += count) {
      const group = keys.slice(start, start + count)
      const rows = await this.#read(group, sizeClass.maxLength)
      const found = new Map(rows.map((row) => [tokenOf(keyOfRow(resource, row)), row]))
      const tooLong = group.filter((key) => !found.has(tokenOf(key)))
      const longer = this.#rowsByKey(tooLong, larger)
      for (const key of group) yield found.get(tokenOf(key)) ?? (await longer.next()).value
    }
  }

  #read(keys: readonly unknown[], maxLength: number): Promise<Row[]> {
    const { db } = this.#request
    const { name, model } = this.#resource
    let rows = db.model(name).filter(hasKeyAmong(this.#resource, keys))
    if (maxLength < Infinity) {
      rows = rows.filter(sql`${totalLengthSql(db, model, this.#longFields)} <= ${maxLength}`)
    }
    return selectColumns(this.#request, this.#resource, rows, this.#columns).all()
  }
}

async function* pagesOf(rows: ReturnType<typeof selectColumns>): AsyncGenerator<Row[]> {
  let cursor: string | null = null
  do {
    const page: CursorPage<Row> = await rows.pageAfter(cursor, shortRows.count)
    yield page.rows
    cursor = page.next
  } while (cursor)
}
