// INSERT statements for any number of rows, within each database's limits.
import type { Statement } from '../driver.ts'
import type { Binder } from '../query/binder.ts'
import type { Row } from '../query/mapper.ts'
import { binderFor } from '../query/read.ts'
import type { Runner } from '../run/plan.ts'
import type { Column, Model } from '../schema/model.ts'
import type { Plain } from '../schema/values.ts'
import { chunk, mark } from '../sql/statement.ts'
import {
  checkObject,
  foldedValue,
  insertedValue,
  placeValue,
  writtenColumn,
} from './assignments.ts'

type Cells = readonly (Plain | null)[]

/** Checked rows that all give the same columns. */
export interface Table {
  readonly model: Model
  readonly columns: readonly Column[]
  readonly rows: Cells[]
  /** The rows as they were given. */
  readonly sources: Row[]
}

export interface InsertOptions {
  /** A foreign key that all the rows share, as SQL that may depend on how many of them have gone in. */
  readonly parent?: { readonly column: Column; sql(binder: Binder, inserted: number): string }
  /** What follows the rows. */
  suffix?(binder: Binder): string
}

/** Checks rows and fills in their defaults. Those with a key come first, so that automatic keys land above theirs. */
export function toTables(
  { zone }: Runner,
  model: Model,
  given: readonly unknown[],
  except?: Column,
): Table[] {
  const automatic = model.columns.find(({ generated }) => generated === 'key')
  const [keyed, unkeyed] = [undefined, automatic].map((left) => {
    const own = model.columns.filter((column) => column !== left && column !== except)
    const copied = own.filter(({ folded }) => folded)
    const rows: Cells[] = []
    const sources: Row[] = []
    return {
      model,
      own,
      copied,
      rows,
      sources,
      columns: [...own, ...copied.flatMap(({ folded }) => folded ?? [])],
    }
  })
  const now = new Date()
  for (const row of given) {
    checkObject(model, row)
    for (const name of Object.keys(row)) writtenColumn(model, name)
    const table = automatic && row[automatic.name] === undefined ? unkeyed : keyed
    if (!table) continue
    const cells = table.own.map((column) => insertedValue(column, row, now, zone))
    for (const column of table.copied) {
      cells.push(foldedValue(cells[table.own.indexOf(column)] ?? null))
    }
    table.rows.push(cells)
    table.sources.push(row)
  }
  return [keyed, unkeyed].flatMap((table) => (table?.rows.length ? table : []))
}

/** In UTF-16 units. It stays inside D1's 2 MB for a value, and MySQL's 4 MB packet with text as hexadecimal. */
const maxWeight = 500_000

const weightOf = (cells: Cells) =>
  cells.reduce(
    (sum: number, cell) =>
      sum + 30 + (typeof cell === 'string' || cell instanceof Uint8Array ? cell.length : 0),
    0,
  )

function reservation(runner: Runner, { model, columns, rows }: Table): Statement[] {
  const { reserveKey } = runner.dialect
  const at = columns.findIndex(({ generated }) => generated === 'key')
  if (!reserveKey || at < 0) return []
  const binder = binderFor(runner)
  const highest = rows.reduce((most, cells) => Math.max(most, Number(cells[at])), 0)
  return [
    binder.statement(
      reserveKey(model.table, model.keyColumn.column, placeValue(binder, model.keyColumn, highest)),
    ),
  ]
}

/** The rows of one statement. `shared` is SQL for the values that go before each row's own. */
type Body = readonly [count: number, sql: (binder: Binder, shared: readonly string[]) => string]

function valuesBody(columns: readonly Column[], rows: readonly Cells[]): Body {
  const sql: Body[1] = (binder, shared) => {
    const place = (cells: Cells) =>
      columns.map((column, at) => placeValue(binder, column, cells[at] ?? null))
    return `VALUES ${rows.map((cells) => `(${[...shared, ...place(cells)].join(', ')})`).join(', ')}`
  }
  return [rows.length, sql]
}

/** Where the dialect can, many rows travel as one JSON value. A row that is alone goes as plain values. */
function bodiesOf({ dialect }: Runner, { columns, rows }: Table, width: number): Body[] {
  const { lists } = dialect
  const select =
    rows.length > 1 &&
    columns.length &&
    columns.every((column) => lists?.takes(column)) &&
    lists?.rows
  if (!select) {
    const most = width ? Math.floor(Math.min(dialect.maxValues, 30_000) / width) : 1
    const runs = chunk(rows, maxWeight, weightOf).flatMap((run) => chunk(run, most, () => 1))
    return runs.map((run) => valuesBody(columns, run))
  }
  const packed = rows.map((cells) => {
    const sent = columns.map((column, at) =>
      cells[at] === null ? null : dialect.encode(column, cells[at] ?? ''),
    )
    return { cells, json: JSON.stringify(sent) }
  })
  return chunk(packed, maxWeight, ({ json }) => json.length + 1).map((run) => {
    if (run.length === 1) {
      return valuesBody(
        columns,
        run.map(({ cells }) => cells),
      )
    }
    const list = `[${run.map(({ json }) => json)}]`
    return [
      run.length,
      (binder, shared) =>
        `SELECT ${[...shared, select(columns, mark(binder.add(list)))].join(', ')}`,
    ]
  })
}

export function insertStatements(
  runner: Runner,
  table: Table,
  { parent, suffix }: InsertOptions = {},
): Statement[] {
  const { dialect } = runner
  const names = [...(parent ? [parent.column] : []), ...table.columns].map(({ column }) =>
    dialect.quote(column),
  )
  const into = `INSERT INTO ${dialect.quote(table.model.table)}`
  let inserted = 0
  const statements = bodiesOf(runner, table, names.length).map(([count, body]) => {
    const binder = binderFor(runner)
    const shared = parent ? [parent.sql(binder, inserted)] : []
    const rows = names.length ? `(${names.join(', ')}) ${body(binder, shared)}` : dialect.defaultRow
    inserted += count
    return binder.statement(`${into} ${rows}${suffix ? ` ${suffix(binder)}` : ''}`)
  })
  return [...reservation(runner, table), ...statements]
}
