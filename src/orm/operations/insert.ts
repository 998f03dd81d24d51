import { refuse } from '../errors.ts'
import { checkObject, givenValue } from '../resolve/assignments.ts'
import type { ResolveContext } from '../resolve/context.ts'
import type { Query, Row } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { type Runner, resultAt, type Work } from '../run/work.ts'
import { decode } from '../schema/decode.ts'
import type { Column, Model, Relation } from '../schema/model.ts'
import { compileReadBack } from '../sql/compile/writes.ts'
import {
  plainStatement,
  type Result,
  type Statement,
  toStatement,
} from '../sql/contract/statement.ts'
import type { OnConflict } from '../tree/writes.ts'
import { cellOf, insertStatements, keyedFirst, type NewRow, prepareRows } from './bulk.ts'
import { linkRows } from './links.ts'

/** The value that an inserted row gives for a reverse or a many-to-many relation. */
type Nested = readonly [relation: Relation, value: unknown]

export function listOf(rows: unknown, what: string): readonly unknown[] {
  return Array.isArray(rows) ? rows : refuse(`${what} takes a list.`)
}

export function insertMany(runner: Runner, model: Model, given: unknown): Work<number> {
  const rows = prepareRows(runner, model, listOf(given, 'insertMany'))
  const statements = keyedFirst(rows).flatMap((group) => insertStatements(runner, model, group))
  return { statements, model, finish: () => rows.length }
}

/** The children or links to insert for one relation of a new row. */
function nestedRows(runner: Runner, parent: NewRow, [relation, value]: Nested): NewRow[] {
  const { from: key, to: foreignKey } = relation.hops[0]
  const subject = `${key.model.name}.${relation.name}`
  const items = relation.many ? listOf(value, subject) : [value]
  const rows = relation.toLinks ? linkRows(relation, items) : items
  const anyGives = ({ name }: Column) =>
    rows.some((row) => givenValue(Object(row), name) !== undefined)
  if (anyGives(foreignKey)) {
    refuse(
      `The rows of ${subject} get their "${foreignKey.name}" from the new row, so leave it out.`,
    )
  }
  if (foreignKey.model === key.model && !parent.hasKey && anyGives(key)) {
    refuse(`The rows of ${subject} can be given keys only if the new row is given one too.`)
  }
  return prepareRows(runner, foreignKey.model, rows, foreignKey)
}

function nestedStatements(
  runner: Runner,
  model: Model,
  parent: NewRow,
  nested: readonly Nested[],
): Statement[] {
  const { keyColumn } = model
  const givenKey = cellOf(parent, keyColumn)
  const { keep } = runner.dialect.lastKey(model.table, keyColumn.column)
  const statements = keep && givenKey === undefined ? [plainStatement(keep)] : []
  // SQLite finds an automatic key by counting back, so rows added to the same table are counted.
  let addedToOwnTable = 0
  for (const each of nested) {
    const column = each[0].hops[0].to
    const isOwnTable = column.model === model
    for (const group of keyedFirst(nestedRows(runner, parent, each))) {
      const addedEarlier = addedToOwnTable
      const clauses = (context: ResolveContext, insertedBefore: number) => {
        const insertedSince = addedEarlier + (isOwnTable ? insertedBefore : 0)
        const key =
          givenKey === undefined
            ? { model, insertedSince }
            : context.addChecked(keyColumn, givenKey)
        return { parent: { column, key } }
      }
      statements.push(...insertStatements(runner, column.model, group, { clauses }))
      if (isOwnTable) addedToOwnTable += group.length
    }
  }
  return statements
}

/** The fields of a row that was just written: all but hidden ones that the set does not ask for. */
export function shownColumns({ model, hidden, fields }: Query): Column[] {
  return model.columns.filter((column) => !column.hidden || hidden || fields?.includes(column.name))
}

/** Refuses an insert that would have to know a key which the database computes. */
function checkKeyIsKnown(model: Model, row: NewRow, purpose: string): void {
  const key = model.primary.find(
    (column) => column.databaseDefault && !row.columns.includes(column),
  )
  if (!key) return
  const fault = `The database computes ${model.name}.${key.name}, so insert cannot ${purpose}.`
  refuse(`${fault} Give the key, or give the field a default such as uuidv7.`)
}

function readBack(runner: Runner, model: Model, row: NewRow, columns: Column[]): Statement {
  checkKeyIsKnown(model, row, `read the row back on ${runner.dialect.name}`)
  const context = newContext(runner)
  const key = model.primary.map((column) => {
    const cell = cellOf(row, column)
    return cell === undefined ? undefined : context.addChecked(column, cell)
  })
  const sql = compileReadBack(runner.dialect, model, columns, key)
  return toStatement(runner.dialect, sql, context.values)
}

/** Inserts one row with its children and links. Only what the database fills in is read back. */
export function insertRow(
  runner: Runner,
  query: Query,
  given: unknown,
  onConflict?: OnConflict,
): Work<Row> {
  const { dialect, zone } = runner
  const { model } = query
  checkObject(model, given)
  const own: [string, unknown][] = []
  const nested: Nested[] = []
  for (const [name, value] of Object.entries(given)) {
    const relation = model.relations[name]
    if (!relation || relation.hops[0].forward) {
      own.push([name, value])
    } else if (value !== undefined && value !== null) nested.push([relation, value])
  }
  const [row] = prepareRows(runner, model, [Object.fromEntries(own)]) as [NewRow]
  const filled = model.columns.filter((column) => !row.columns.includes(column))
  const clauses = () => ({ returned: dialect.returning ? filled : [], onConflict })
  const statements = insertStatements(runner, model, [row], { clauses })
  // Without RETURNING, an automatic key alone needs no read: the client reports it.
  const needsRead = !dialect.returning && filled.some(({ databaseDefault }) => databaseDefault)
  if (needsRead) statements.push(readBack(runner, model, row, filled))
  const answerAt = statements.length - 1
  if (nested.length) {
    checkKeyIsKnown(model, row, 'add related rows with it')
    statements.push(...nestedStatements(runner, model, row, nested))
  }
  const finish = (results: readonly Result[]) => {
    const { rows, insertId } = resultAt(results, answerAt)
    const filledCells = dialect.returning || needsRead ? rows[0] : [insertId]
    const entries = shownColumns(query).map((column) => {
      const cell = cellOf(row, column)
      const stored = cell === undefined ? filledCells?.[filled.indexOf(column)] : cell
      return [column.name, decode(column, stored, zone)]
    })
    return Object.fromEntries(entries)
  }
  return { statements, model, finish }
}
