import type { Sql } from '../resolve/expressions.ts'
import type { Row } from '../resolve/query.ts'
import { resolveRaw } from '../resolve/raw.ts'
import { newContext } from '../resolve/select.ts'
import { type Runner, resultAt, type Work } from '../run/work.ts'
import { toBytes } from '../schema/decode.ts'
import { compileRaw } from '../sql/compile/compiler.ts'
import { type Result, toStatement } from '../sql/contract/statement.ts'
import { only } from './results.ts'

/** Hides how clients differ: bytes become a Uint8Array, and an integer that fits a number. */
function normalize(cell: unknown): unknown {
  if (typeof cell === 'bigint') return Number.isSafeInteger(Number(cell)) ? Number(cell) : cell
  const isBytes = Array.isArray(cell) || cell instanceof ArrayBuffer || cell instanceof Uint8Array
  return isBytes ? toBytes(cell) : cell
}

function listsOf({ rows }: Result): unknown[][] {
  return rows.map((cells) => Array.from(cells, normalize))
}

function objectsOf(result: Result): Row[] {
  const { columns } = result
  return listsOf(result).map((cells) =>
    Object.fromEntries(columns.map((name, index) => [name, cells[index]])),
  )
}

function rawWork(runner: Runner, sql: Sql, answer: (result: Result) => unknown): Work<unknown> {
  const { dialect } = runner
  const context = newContext(runner)
  const text = compileRaw(dialect, resolveRaw(context, sql))
  return {
    statements: [toStatement(dialect, text, context.values, 'raw')],
    finish: (results) => answer(resultAt(results)),
  }
}

/** The methods of `RawQuery`. */
export function rawQuery(runner: Runner, sql: Sql) {
  const submit = (answer: (result: Result) => unknown) =>
    runner.submit(() => rawWork(runner, sql, answer))
  return {
    all: () => submit(objectsOf),
    first: () => submit((result) => objectsOf(result)[0]),
    one: () => submit((result) => only(objectsOf(result), 'row')),
    valuesList: () => submit(listsOf),
    valuesFlat: () => submit((result) => listsOf(result).map(([value]) => value)),
    // Some clients count no changes for a write with RETURNING.
    execute: () => submit(({ changes, rows }) => changes || rows.length),
  }
}
