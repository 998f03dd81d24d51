import { refuse } from '../errors.ts'
import { checkObject, listOf } from '../resolve/assignments.ts'
import { Sql } from '../resolve/expressions.ts'
import { type Query, QueryHolder, queryOf } from '../resolve/query.ts'
import { joinWork, mapWork, type Runner, resultAt, type Work } from '../run/work.ts'
import { decode } from '../schema/decode.ts'
import { automaticKey } from '../schema/keys.ts'
import type { Column, Model } from '../schema/model.ts'
import { plainStatement, type Result, type Statement } from '../sql/contract/statement.ts'
import { none } from '../tree/nodes.ts'
import type { OnConflict } from '../tree/writes.ts'
import { insertStatements, reserveKeys } from './bulk.ts'
import { insideGuard } from './guards.ts'
import { checkCountable, guardsOfForeignKeys, lookupsFor } from './insert-guards.ts'
import {
  type Children,
  childStatements,
  countInTable,
  nestedRows,
  splitNested,
} from './nested-rows.ts'
import { cellOf, keyedFirst, type NewRow, prepareRows } from './new-rows.ts'
import { firstRow } from './results.ts'
import type { RowWork } from './row-work.ts'

export function insertMany(runner: Runner, model: Model, given: unknown): Work<number> {
  const rows = prepareRows(runner, model, listOf(given, 'insertMany'))
  const inserts = keyedFirst(rows).flatMap((group) => {
    const checkedBy = group[0]?.needsScopeCheck ? model.primary : undefined
    return insertStatements(runner, model, group, { checkedBy })
  })
  const statements = [...guardsOfForeignKeys(runner, model, rows), ...inserts]
  return { statements, model, finish: () => rows.length }
}

/** The fields of a row that was just written: all but hidden ones that the set does not ask for. */
export function shownColumns({ model, hidden, fields }: Query): Column[] {
  return model.columns.filter((column) => !column.hidden || hidden || fields?.includes(column.name))
}

/** Refuses an insert that would have to know a key which the database computes. */
function checkKeyIsKnown(model: Model, row: NewRow, purpose: string): void {
  const key = model.primary.find(
    (column) =>
      column.databaseDefault && !row.columns.includes(column) && !row.computed.has(column),
  )
  if (!key) return
  const fault = `The database computes ${model.name}.${key.name}, so insert cannot ${purpose}.`
  refuse(`${fault} Give the key, or give the field a default such as uuidv7.`)
}

/** The statement that lets later ones find an automatic key, if they need one. */
function keepKey({ dialect }: Runner, model: Model, row: NewRow): Statement[] {
  const { keep } = dialect.lastKey(model.table, automaticKey(model).column)
  return keep && !row.hasKey ? [plainStatement(keep)] : []
}

/** The query for the new row, after `keepKey` and the inserts of its children. */
function queryFor(runner: Runner, model: Model, row: NewRow, children: readonly Children[]): Query {
  const { dialect, zone } = runner
  if (row.hasKey) return { ...queryOf(model), where: [lookupsFor(row, model.primary, zone)] }
  const key = automaticKey(model)
  const value = dialect.lastKey(model.table, key.column).recall(countInTable(model, children))
  const condition = `${dialect.quote(model.table)}.${dialect.quote(key.column)} = ${value}`
  return { ...queryOf(model), where: [new Sql([condition], [], key)] }
}

/** They come last, since a row may be inside the scope only by its children, or by its parent. */
function scopeGuards(runner: Runner, row: NewRow, query: Query, children: readonly Children[]) {
  const guards = row.needsScopeCheck ? [insideGuard(runner, query.model, query.where[0], 1)] : []
  for (const { column, rows } of children) {
    if (!rows.some(({ needsScopeCheck }) => needsScopeCheck)) continue
    rows.forEach(checkCountable)
    const ofParent = { [`${column.name}__in`]: new QueryHolder(query, runner.scope) }
    guards.push(insideGuard(runner, column.model, ofParent, rows.length))
  }
  return guards
}

/** Inserts one row with its children and links. Only what the database fills in is read back. */
export function insertRow(
  runner: Runner,
  query: Query,
  given: unknown,
  onConflict?: OnConflict,
): RowWork {
  const { dialect, zone } = runner
  const { model } = query
  checkObject(model, given)
  const [own, nested] = splitNested(model, given)
  const [row] = prepareRows(runner, model, [own]) as [NewRow]
  if (nested.length) checkKeyIsKnown(model, row, 'add related rows with it')
  if (row.needsScopeCheck) checkKeyIsKnown(model, row, 'check it against the scope')
  const children = nested.map((each) => ({
    column: each[0].hops[0].to,
    rows: nestedRows(runner, row, each),
  }))
  const filled = model.columns.filter((column) => !row.columns.includes(column))
  // Without RETURNING, an automatic key alone needs no read: the client reports it.
  const needsRead = !dialect.returning && filled.some(({ generated }) => generated !== 'key')
  if (needsRead) checkKeyIsKnown(model, row, `read the row back on ${dialect.name}`)

  const clauses = () => ({ returned: dialect.returning ? filled : [], onConflict })
  const guards = guardsOfForeignKeys(runner, model, [row])
  const statements = [...guards, ...insertStatements(runner, model, [row], { clauses })]
  const answerAt = guards.length + reserveKeys(runner, model, [row]).length
  const found = () => queryFor(runner, model, row, children)
  const isFoundAgain = children.length > 0 || row.needsScopeCheck || needsRead
  if (isFoundAgain) {
    statements.push(...keepKey(runner, model, row))
    statements.push(...childStatements(runner, model, row, children))
    statements.push(...scopeGuards(runner, row, found(), children))
  }
  const finish = (results: readonly Result[]) => {
    const { rows, insertId } = resultAt(results, answerAt)
    const filledCells = dialect.returning ? rows[0] : [insertId]
    const entries = shownColumns(query).map((column) => {
      const cell = cellOf(row, column)
      const stored = cell === undefined ? filledCells?.[filled.indexOf(column)] : cell
      return [column.name, needsRead && cell === undefined ? null : decode(column, stored, zone)]
    })
    return Object.fromEntries(entries)
  }
  const locate = () => {
    checkKeyIsKnown(model, row, 'find the row again')
    return { runner, query: found(), setUp: isFoundAgain ? none : keepKey(runner, model, row) }
  }
  const work: RowWork = { statements, model, locate, finish }
  if (!needsRead) return work
  const fields = shownColumns(query).filter((column) => filled.includes(column))
  const read = firstRow(runner, { ...found(), fields: fields.map(({ name }) => name) })
  return {
    ...mapWork(joinWork([work, read]), ([known, stored]) => ({ ...known, ...stored })),
    locate,
  }
}
