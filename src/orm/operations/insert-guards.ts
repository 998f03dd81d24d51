// Keeps the rows of an insert or an upsert inside the scope, and their foreign keys too.
import { refuse } from '../errors.ts'
import { Condition, Sql } from '../resolve/expressions.ts'
import type { Row } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import type { Runner } from '../run/work.ts'
import { automaticKey } from '../schema/keys.ts'
import type { Column, Model } from '../schema/model.ts'
import { chunk, type Statement } from '../sql/contract/statement.ts'
import { foreignKeyGuards, insideGuard, scopedHopOf } from './guards.ts'
import { cellOf, EachKeyOf, type NewRow, valueIn } from './new-rows.ts'
import { lookupKey } from './unique-sets.ts'

/** The guards that go before an insert. An upsert that may not store the keys given says so. */
export function guardsOfForeignKeys(
  runner: Runner,
  model: Model,
  rows: readonly NewRow[],
  storesKeys = true,
): Statement[] {
  if (!runner.scope) return []
  const context = newContext(runner)
  return model.columns.flatMap((column) => {
    const hasValue = (row: NewRow) => {
      const value = cellOf(row, column) ?? row.computed.get(column)
      // A query set is narrowed to the rows inside when it is resolved.
      return value !== undefined && !(value instanceof EachKeyOf)
    }
    const pointing = column.relation ? rows.filter(hasValue) : []
    const hop = pointing.length ? scopedHopOf(context, column) : undefined
    if (!hop) return []
    // A row may point at another that goes in with it, and which is checked for itself.
    const ownKeys = new Set(
      storesKeys && hop.to.model === model ? rows.map((row) => cellOf(row, hop.to)) : [],
    )
    ownKeys.delete(undefined)
    const others = pointing.filter((row) => !ownKeys.has(cellOf(row, column)))
    const keys = others.map((row) => valueIn(row, column, runner.zone))
    return foreignKeyGuards(runner, hop, keys)
  })
}

/** The lookups that find a row by some of its columns. They are undefined if it lacks one. */
export function lookupsFor(row: NewRow, columns: readonly Column[], zone: string): Row | undefined {
  const entries = columns.map((column) => [lookupKey(column), valueIn(row, column, zone)])
  return entries.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(entries)
}

export function checkCountable({ computed }: NewRow): void {
  for (const [{ model }, value] of computed) {
    if (!(value instanceof EachKeyOf)) continue
    refuse(
      `Links from a query set cannot be checked against the scope of ${model.name}. Give their keys.`,
    )
  }
}

/** Each is a term of an `or`, and SQLite takes only so many. */
const lookupsPerGuard = 200

/** The guards that go after a statement, for rows that the `columns` tell apart. */
export function guardsOfRows(
  runner: Runner,
  model: Model,
  rows: readonly NewRow[],
  columns: readonly Column[],
): Statement[] {
  const found = rows.map((row) => {
    checkCountable(row)
    const lookups = lookupsFor(row, columns, runner.zone)
    if (lookups) return lookups
    const fault = `The database computes the key of ${model.name}, so its scope cannot be checked.`
    return refuse(`${fault} Give the key, or give the field a default such as uuidv7.`)
  })
  const [column, second] = columns
  if (
    column &&
    !second &&
    rows.every((row) => cellOf(row, column) !== undefined) &&
    !column.isFolded
  ) {
    const keys = found.map((lookups) => lookups[column.name])
    return [insideGuard(runner, model, { [`${column.name}__in`]: keys }, keys.length)]
  }
  return chunk(found, lookupsPerGuard).map((run) =>
    insideGuard(runner, model, new Condition('or', run), run.length),
  )
}

/** The same for rows with automatic keys. The insert may have to take another form for it. */
export function guardOfNewKeys(runner: Runner, model: Model, count: number) {
  const { quote, newKeys } = runner.dialect
  const key = automaticKey(model)
  const { condition, remembering } = newKeys(quote(model.table), quote(key.column), count)
  return { remembering, guard: insideGuard(runner, model, new Sql([condition], [], key), count) }
}
