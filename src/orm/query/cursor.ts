// A cursor is base64url of the JSON list [1, order, ...values]: the format, the order it was made for, and the
// sort values of the last row, as text where JSON has no such type.
import { fromBase64, toBase64, toBase64Url, utf8 } from '../../base/bytes.ts'
import { HttpError } from '../../base/errors.ts'
import { refuse } from '../errors.ts'
import { mapWork, type Runner, type Work } from '../run/plan.ts'
import { decode } from '../schema/decode.ts'
import { isBigInteger, type ValueType } from '../schema/model.ts'
import type { Row } from './mapper.ts'
import { none, type Query } from './query.ts'
import { binderFor, fetchRows } from './read.ts'
import { atMost, checkPaging } from './results.ts'
import { resolveSelect } from './select.ts'
import { resolveShape } from './shape.ts'

/** The rows after a cursor, and the cursor for those after them. */
export interface CursorPage<Item> {
  rows: Item[]
  /** Null on the last page. */
  next: string | null
}

/** Up to `size` rows, and the sort values of the last if more follow. */
function rowsAfter(runner: Runner, query: Query, after: readonly unknown[], size: number) {
  return mapWork(
    fetchRows(runner, { ...atMost(query, size + 1), after }),
    ({ rows, cells, leading }) => {
      const last = rows.length > size ? cells[size - 1] : undefined
      return {
        rows: rows.slice(0, size),
        last: last && leading.map(({ type }, at) => decode(type, last[at], runner.zone)),
      }
    },
  )
}

function toJson(value: unknown): unknown {
  if (value instanceof Uint8Array) return toBase64(value)
  return typeof value === 'bigint' ? `${value}` : value
}

function fromJson(type: ValueType, value: unknown): unknown {
  if (typeof value !== 'string') return value
  if (type.kind === 'datetime') return new Date(value)
  if (type.kind === 'bytes') return fromBase64(value)
  return isBigInteger(type) ? BigInt(value) : value
}

export function pageAfter(
  runner: Runner,
  query: Query,
  cursor: unknown,
  size: number,
): Work<CursorPage<Row>> {
  checkPaging(runner, query, size)
  const binder = binderFor(runner)
  const shape = resolveShape(
    binder,
    { ...query, related: none },
    { columns: 0, joins: 0, loads: [] },
  )
  const { order } = resolveSelect(binder, query, shape, true)
  const secret = order.find(({ expression: { type } }) => 'hidden' in type && type.hidden)
    ?.expression.type
  if (secret) {
    refuse(
      `A cursor would show ${secret.model.name}.${secret.name}, which is hidden. Use page or another order.`,
    )
  }
  const signature = order
    .map(({ expression, descending }) => (descending ? '-' : '') + expression.type.name)
    .join()
  let after: unknown[] = []
  try {
    if (cursor) {
      const [version, madeFor, ...values] = JSON.parse(
        new TextDecoder().decode(fromBase64(`${cursor}`)),
      )
      if (version !== 1 || madeFor !== signature) {
        throw new RangeError('It was made for another order.')
      }
      after = order.map(({ expression: { type } }, at) => {
        const value = fromJson(type, values[at])
        if (value !== null) binder.encode(type, value)
        return value
      })
    }
  } catch (cause) {
    throw new HttpError(400, 'The cursor is damaged, or belongs to another list.', {
      code: 'CURSOR_INVALID',
      cause,
    })
  }
  return mapWork(rowsAfter(runner, query, after, size), ({ rows, last }) => {
    return {
      rows,
      next: last ? toBase64Url(utf8(JSON.stringify([1, signature, ...last.map(toJson)]))) : null,
    }
  })
}

const rowsPerStep = 500

/** Every row, read a step at a time from where the last step ended. */
export async function* iterate(runner: Runner, start: Query): AsyncGenerator<Row> {
  let query = start
  let after: readonly unknown[] | undefined = none
  while (after) {
    const step: { rows: Row[]; last?: unknown[] } = await runner.run(
      rowsAfter(runner, query, after, rowsPerStep),
    )
    yield* step.rows
    const { limit = -1 } = query
    query = { ...query, offset: 0, limit: limit < 0 ? limit : limit - rowsPerStep }
    after = step.last
  }
}
