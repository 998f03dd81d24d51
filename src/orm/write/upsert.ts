import { refuse, UniqueViolationError } from '../errors.ts'
import type { Binder } from '../query/binder.ts'
import type { Row } from '../query/mapper.ts'
import { none, type Query } from '../query/query.ts'
import { firstRow, oneRow } from '../query/results.ts'
import { joinWork, mapWork, type Runner, type Work } from '../run/plan.ts'
import { decode } from '../schema/decode.ts'
import { findColumn, uniqueSets } from '../schema/indexes.ts'
import type { Column, Model } from '../schema/model.ts'
import { invalid } from '../schema/values.ts'
import { assignments, checkObject, writtenColumn } from './assignments.ts'
import { insertStatements, type Table, toTables } from './bulk.ts'
import { insertRow, shownColumns } from './insert.ts'

export interface UpsertOptions {
  readonly conflict?: readonly string[]
  readonly update?: readonly string[] | Row
}

const columnNamed = (model: Model, name: string) =>
  findColumn(model, name) ?? writtenColumn(model, name)

/** The columns of the unique set that has exactly these fields. One that ignores case is the stricter, so it wins. */
function conflictColumns(model: Model, fields: readonly string[]): readonly Column[] {
  const names = fields.map((field) => columnNamed(model, field).name)
  const fits = (set: readonly Column[]) =>
    set.length === names.length && set.every(({ name }) => names.includes(name))
  const fault = `${model.name} has no unique set of exactly ${names.join(', ')}. Declare one, so that a race cannot add two rows.`
  return uniqueSets(model).findLast(fits) ?? refuse(fault)
}

/** The lookup for a column of a unique set. A folded copy stands for its field, ignoring case. */
const lookupKey = (column: Column) =>
  column.model.values[column.name] === column ? column.name : `${column.name}__iexact`

function updateTerms(
  binder: Binder,
  model: Model,
  target: readonly Column[],
  update: NonNullable<UpsertOptions['update']>,
) {
  if (!Array.isArray(update)) return assignments(binder, model, update)
  const { dialect } = binder
  const listed = update.map((name) => columnNamed(model, name))
  if (listed.includes(model.keyColumn)) {
    refuse(`${model.name}.${model.key} is the key, which an upsert cannot change.`)
  }
  const touched = listed.length
    ? model.columns.filter(({ generated }) => generated === 'update')
    : []
  const columns = [...new Set([...listed, ...touched])].flatMap((column) =>
    column.folded ? [column, column.folded] : column,
  )
  const names = columns
    .filter((column) => !target.includes(column))
    .map(({ column }) => dialect.quote(column))
  return names.map((name) => `${name} = ${dialect.incoming(name)}`)
}

/** The fields that an upsert overwrites unless told: those given, but for what names the row or dates its creation. */
function givenFields(model: Model, row: Row | undefined, target: readonly Column[]): string[] {
  const kept = (column: Column) =>
    column === model.keyColumn ||
    column.generated === 'create' ||
    target.some(({ name }) => name === column.name)
  return model.columns
    .filter((column) => row?.[column.name] !== undefined && !kept(column))
    .map(({ name }) => name)
}

/**
 * Splits rows into those that can share a statement. They must update the same fields, and since PostgreSQL
 * refuses to change a row twice in one statement, a repeated value waits for the next round.
 */
function portions(
  table: Table,
  target: readonly Column[],
  fieldsOf: (row: Row | undefined) => string,
): Table[] {
  const places = target
    .map((column) => [column, table.columns.indexOf(column)] as const)
    .filter(([, at]) => at >= 0)
  const rounds: Map<string, Table>[] = []
  const seen = new Map<string, number>()
  table.rows.forEach((cells, at) => {
    const values = places.map(
      ([column, place]) => cells[place] ?? invalid(column, 'is null, which never conflicts'),
    )
    const key = places.length === target.length ? JSON.stringify(values) : `${at}`
    const turn = seen.get(key) ?? 0
    seen.set(key, turn + 1)
    rounds[turn] ??= new Map()
    const fields = fieldsOf(table.sources[at])
    const portion = rounds[turn].get(fields) ?? {
      ...table,
      rows: [],
      sources: table.sources.slice(at, at + 1),
    }
    rounds[turn].set(fields, portion)
    portion.rows.push(cells)
  })
  return rounds.flatMap((round) => [...round.values()])
}

function upsertWork(
  runner: Runner,
  model: Model,
  rows: readonly unknown[],
  { conflict, update }: UpsertOptions,
) {
  const { quote, onConflict } = runner.dialect
  const target = conflictColumns(model, conflict ?? model.primary.map(({ name }) => name))
  const names = target.map(({ column }) => quote(column))
  const tables = toTables(runner, model, rows)
  const statements = tables
    .flatMap((table) =>
      portions(table, target, (row) => (update ? '' : givenFields(model, row, target).join())),
    )
    .flatMap((portion) => {
      const changes = update ?? givenFields(model, portion.sources[0], target)
      const suffix = (binder: Binder) =>
        onConflict(quote(model.table), names, updateTerms(binder, model, target, changes))
      return insertStatements(runner, portion, { suffix })
    })
  return { statements, model, finish: () => undefined, target, tables }
}

export function upsertMany(
  runner: Runner,
  model: Model,
  rows: readonly unknown[],
  options: UpsertOptions = {},
): Work<void> {
  return upsertWork(runner, model, rows, options)
}

/** The query for a row that a write has just named, whatever the set's own conditions say. */
export function rereading(query: Query, lookups: Row): Query {
  return { ...query, where: [lookups], limit: undefined, offset: 0 }
}

export function upsertRow(
  runner: Runner,
  query: Query,
  row: unknown,
  options: UpsertOptions = {},
): Work<Row> {
  const write = upsertWork(runner, query.model, [row], options)
  const [{ columns, rows }] = write.tables as [Table]
  const lookups = write.target.map((column) => {
    const cell =
      rows[0]?.[columns.indexOf(column)] ??
      invalid(column, 'is needed to find the row. Give it, or name a conflict')
    return [lookupKey(column), decode(column, cell, runner.zone)]
  })
  // MySQL may leave a transaction's snapshot without a row that it did not alter, unless the read locks.
  const read = oneRow(runner, {
    ...rereading(query, Object.fromEntries(lookups)),
    lock: runner.atomic,
  })
  return mapWork(joinWork([write, read]), ([, found]) => found)
}

/** Reads first, since the row is mostly there. Of two that then insert, the unique index lets one win. */
export async function getOrCreate(
  runner: Runner,
  query: Query,
  match: unknown,
  defaults: Row = {},
) {
  const { model } = query
  checkObject(model, match)
  const names = Object.keys(match).map((name) => writtenColumn(model, name).name)
  const target =
    uniqueSets(model).findLast((set) => set.every(({ name }) => names.includes(name))) ??
    conflictColumns(model, names)
  const lookups = names.map((name) => {
    const column = target.find((member) => member.name === name)
    if (column && match[name] === null) invalid(column, 'is null, which is never unique')
    return [column ? lookupKey(column) : name, match[name]]
  })
  const fields = shownColumns(query).map(({ name }) => name)
  const plain = { ...query, fields, annotations: undefined, related: none, order: none }
  const finding = rereading(plain, Object.fromEntries(lookups))
  const found = await runner.run(firstRow(runner, finding))
  if (found) return { row: found, created: false }
  try {
    return {
      row: await runner.attempt(insertRow(runner, query, { ...defaults, ...match })),
      created: true,
    }
  } catch (error) {
    const row =
      error instanceof UniqueViolationError &&
      (await runner.run(firstRow(runner, { ...finding, lock: runner.atomic })))
    if (!row) throw error
    return { row, created: false }
  }
}
