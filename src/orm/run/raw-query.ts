import type { Result } from '../driver.ts'
import type { Sql } from '../query/expressions.ts'
import { markRaw } from '../query/raw.ts'
import { binderFor } from '../query/read.ts'
import { only } from '../query/results.ts'
import { toBytes } from '../schema/decode.ts'
import type { Runner } from './plan.ts'

/** With no schema to go by, cells are only evened out: one type for bytes, and numbers for integers that fit. */
function evenOut(cell: unknown): unknown {
  if (typeof cell === 'bigint') return Number.isSafeInteger(Number(cell)) ? Number(cell) : cell
  return Array.isArray(cell) || cell instanceof ArrayBuffer || cell instanceof Uint8Array
    ? toBytes(cell)
    : cell
}

const lists = ({ rows }: Result) => rows.map((cells) => Array.from(cells, evenOut))

const objects = (result: Result) =>
  lists(result).map((cells) =>
    Object.fromEntries(result.columns.map((name, at) => [name, cells[at]])),
  )

/** The methods of `RawQuery`. */
export function rawQuery(runner: Runner, sql: Sql) {
  const giving = (answer: (result: Result) => unknown) => () =>
    runner.submit(() => {
      const binder = binderFor(runner)
      return {
        statements: [binder.statement(markRaw(binder, sql), 'raw')],
        finish: ([result]) => result && answer(result),
      }
    })
  return {
    all: giving(objects),
    first: giving((result) => objects(result)[0]),
    one: giving((result) => only(objects(result), 'row')),
    valuesList: giving(lists),
    valuesFlat: giving((result) => lists(result).map(([value]) => value)),
    execute: giving(({ changes, rows }) => changes || rows.length),
  }
}
