import type { Statement } from '../driver.ts'
import { refuse } from '../errors.ts'
import type { Row } from '../query/mapper.ts'
import type { Query } from '../query/query.ts'
import { type Runner, rowsOf, type Work } from '../run/plan.ts'
import { decode } from '../schema/decode.ts'
import type { Column, Model, Relation } from '../schema/model.ts'
import { plainStatement } from '../sql/statement.ts'
import { checkObject, placeValue } from './assignments.ts'
import { type InsertOptions, insertStatements, type Table, toTables } from './bulk.ts'
import { linkRows } from './links.ts'

type KeySql = NonNullable<InsertOptions['parent']>['sql']

export function listOf(rows: unknown, what: string): readonly unknown[] {
  return Array.isArray(rows) ? rows : refuse(`${what} takes a list.`)
}

export function insertMany(runner: Runner, model: Model, given: unknown): Work<number> {
  const rows = listOf(given, 'insertMany')
  const statements = toTables(runner, model, rows).flatMap((table) =>
    insertStatements(runner, table),
  )
  return { statements, model, finish: () => rows.length }
}

/** Inserts the children and links of a row. `key` is SQL for its key, after some more rows went into its table. */
function nestedStatements(
  runner: Runner,
  nested: readonly [Relation, unknown][],
  key: KeySql,
  automatic: boolean,
): Statement[] {
  let siblings = 0
  return nested.flatMap(([relation, value]) => {
    const { from, to: column } = relation.hops[0]
    const subject = `${from.model.name}.${relation.name}`
    const items = relation.many ? listOf(value, subject) : [value]
    const rows = relation.toLinks ? linkRows(relation, items) : items
    const sameTable = column.model === from.model
    if (rows.some((row) => Object(row)[column.name] !== undefined)) {
      refuse(`The rows of ${subject} get their "${column.name}" from the new row, so leave it out.`)
    }
    if (sameTable && automatic && rows.some((row) => Object(row)[from.name] !== undefined)) {
      refuse(`The rows of ${subject} can be given keys only if the new row is given one too.`)
    }
    return toTables(runner, column.model, rows, column).flatMap((table) => {
      const before = siblings
      if (sameTable) siblings += table.rows.length
      const sql: KeySql = (binder, inserted) => key(binder, before + (sameTable ? inserted : 0))
      return insertStatements(runner, table, { parent: { column, sql } })
    })
  })
}

/** The fields of a row that was just written: all but the hidden ones that the query set does not ask for. */
export function shownColumns({ model, hidden, fields }: Query): Column[] {
  return model.columns.filter((column) => !column.hidden || hidden || fields?.includes(column.name))
}

/** Inserts one row with its children and links. Every value but an automatic key is known, so nothing is read back. */
export function insertRow(runner: Runner, query: Query, given: unknown): Work<Row> {
  const { model } = query
  checkObject(model, given)
  const { dialect, zone } = runner
  const { keyColumn } = model
  const own: [string, unknown][] = []
  const nested: [Relation, unknown][] = []
  for (const [name, value] of Object.entries(given)) {
    const relation = model.relations[name]
    if (!relation || relation.hops[0].forward) {
      own.push([name, value])
    } else if (value !== undefined && value !== null) nested.push([relation, value])
  }
  const [table] = toTables(runner, model, [Object.fromEntries(own)]) as [Table]
  const cellOf = (column: Column) => table.rows[0]?.[table.columns.indexOf(column)] ?? null
  const automatic = !table.columns.includes(keyColumn)
  const keyName = dialect.quote(keyColumn.column)
  const statements = insertStatements(
    runner,
    table,
    automatic && dialect.returning ? { suffix: () => `RETURNING ${keyName}` } : {},
  )
  if (nested.length) {
    const { keep, recall } = dialect.lastKey(model.table, keyColumn.column)
    if (automatic && keep) statements.push(plainStatement(keep))
    const key: KeySql = (binder, since) =>
      automatic ? recall(since) : placeValue(binder, keyColumn, cellOf(keyColumn))
    statements.push(...nestedStatements(runner, nested, key, automatic))
  }
  const finish: Work<Row>['finish'] = (results) => {
    const row: Row = {}
    for (const column of shownColumns(query)) {
      const made = automatic && column === keyColumn
      const cell = made ? (rowsOf(results)[0]?.[0] ?? results[0]?.insertId) : cellOf(column)
      row[column.name] = decode(column, cell, zone)
    }
    return row
  }
  return { statements, model, finish }
}
