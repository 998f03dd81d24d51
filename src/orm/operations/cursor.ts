// Reads by cursor: each starts after the sort values of the last row that the one before gave.
import { refuse } from '../errors.ts'
import { atMost, type Position, type Query, type Row } from '../resolve/query.ts'
import { mapWork, type Runner, type Work } from '../run/work.ts'
import { toBytes } from '../schema/decode.ts'
import { isBigInteger, isInteger } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'
import { ownColumn } from '../tree/inspect.ts'
import { type Expression, none, type Order } from '../tree/nodes.ts'
import { containsExpression } from '../tree/rewrite.ts'
import { readCursor, writeCursor } from './cursor-format.ts'
import { checkPaging } from './pages.ts'
import { type Fetched, fetchRows, resolveRead } from './read.ts'

/** The rows after a cursor, and the cursor for those after them. */
export interface CursorPage<Item> {
  rows: Item[]
  /** Null on the last page. */
  next: string | null
}

const start: Position = { after: none, stored: true }

/** A cell as a value that can be sent back, and that JSON holds exactly. */
function sendable({ node, type }: Expression, cell: unknown): SqlValue {
  if (cell === null) return null
  if (typeof cell === 'object') return toBytes(cell)
  if (typeof cell === 'number') return Number.isFinite(cell) ? cell : `${cell}`
  // Some clients give integers as bigints or as text. A column's type converts text back to a
  // number, but a count has no such type.
  const isWhole = typeof cell === 'bigint' || (node !== 'column' && isInteger(type))
  const fitsNumber = isWhole && !isBigInteger(type) && Number.isSafeInteger(Number(cell))
  return fitsNumber ? Number(cell) : `${cell}`
}

function sortValues(
  runner: Runner,
  order: readonly Order[],
  cells: ArrayLike<unknown>,
): SqlValue[] {
  const { storedValue } = runner.dialect.sorting
  return order.map(({ expression }, index) => {
    const value = sendable(expression, cells[index])
    return storedValue ? storedValue(expression.type, value) : value
  })
}

/**
 * Whether the rows to come are on both sides of null, in a field with an index. The index cannot be
 * searched for "below this value, or null", so each side then gets a statement of its own.
 */
function crossesNull([first]: readonly Order[], { after }: Position): boolean {
  const column = first && ownColumn(first.expression)
  if (!column?.nullable || !after.length) return false
  const isIndexed = column.model.indexes.some(({ columns }) => columns.includes(column))
  const isAmongNulls = after[0] === null
  // Null is lowest, so the nulls come first going up, and last going down.
  return isIndexed && isAmongNulls !== first?.descending
}

function fetchAfter(runner: Runner, query: Query, order: readonly Order[], position: Position) {
  const isSplit = !runner.planning && !query.groups && crossesNull(order, position)
  if (!isSplit) return fetchRows(runner, { ...query, position })
  const firstIsNull = position.after[0] === null
  const thisSide = fetchRows(runner, { ...query, position: { ...position, firstIsNull } })
  return mapWork(thisSide, async (near): Promise<Fetched> => {
    const limit = Number(query.limit) - near.rows.length
    if (limit === 0) return near
    const otherSide = { ...query, limit, position: { ...start, firstIsNull: !firstIsNull } }
    const far = await runner.run(fetchRows(runner, otherSide))
    return { rows: [...near.rows, ...far.rows], cells: [...near.cells, ...far.cells] }
  })
}

/** Up to `size` rows, and the sort values of the last one if more follow. */
function rowsAfter(
  runner: Runner,
  query: Query,
  order: readonly Order[],
  position: Position,
  size: number,
): Work<{ rows: Row[]; last: SqlValue[] | undefined }> {
  const reading = fetchAfter(runner, atMost(query, size + 1), order, position)
  return mapWork(reading, ({ rows, cells }) => {
    const lastCells = rows.length > size ? cells[size - 1] : undefined
    const last = lastCells && sortValues(runner, order, lastCells)
    if (last && JSON.stringify(last) === JSON.stringify(position.after)) {
      refuse(
        `A cursor over ${query.model.name} does not move on, because a stored sort value cannot be read exactly. Use another order.`,
        'VALUE_UNREADABLE',
      )
    }
    return { rows: rows.slice(0, size), last }
  })
}

function refuseHidden({ type }: Expression): false {
  if (!('hidden' in type && type.hidden)) return false
  const field = `${type.model.name}.${type.name}`
  return refuse(`A cursor would show ${field}, which is hidden. Use page or another order.`)
}

export function pageAfter(
  runner: Runner,
  query: Query,
  cursor: unknown,
  size: number,
): Work<CursorPage<Row>> {
  checkPaging(runner, query, size)
  const { context, select } = resolveRead(runner, { ...query, related: none })
  const { order } = select
  for (const { expression } of order) {
    containsExpression(expression, refuseHidden)
  }
  const position = cursor ? readCursor(context, order, cursor) : start
  const reading = rowsAfter(runner, { ...query, goal: 'first' }, order, position, size)
  return mapWork(reading, ({ rows, last }) => {
    return { rows, next: last ? writeCursor(order, last) : null }
  })
}

const rowsPerStep = 500

/** Every row, read a step at a time. */
export async function* iterate(runner: Runner, whole: Query): AsyncGenerator<Row> {
  const { order } = resolveRead(runner, whole).select
  // A narrow range is best read through its own index. If it turns out to take several steps, each
  // would read it whole again, so the later ones walk the order instead.
  let query: Query = { ...whole, goal: 'first' }
  let position = start
  while (true) {
    const { rows, last } = await runner.run(rowsAfter(runner, query, order, position, rowsPerStep))
    yield* rows
    if (!last) return
    const { limit = -1 } = query
    query = { ...query, goal: 'step', offset: 0, limit: limit < 0 ? limit : limit - rowsPerStep }
    position = { after: last, stored: true }
  }
}
