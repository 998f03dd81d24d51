// The rows of an insert: checked, and completed from the scope and the defaults.
import { refuse } from '../errors.ts'
import {
  checkObject,
  checkWritable,
  foldedValue,
  givenValue,
  insertedValue,
  writtenColumn,
} from '../resolve/assignments.ts'
import { isExpression } from '../resolve/expressions.ts'
import type { QueryHolder, Row } from '../resolve/query.ts'
import { checkFixed, type ScopeValues, scopeValues } from '../resolve/scope-values.ts'
import type { Runner } from '../run/work.ts'
import { decode } from '../schema/decode.ts'
import type { Column, Model } from '../schema/model.ts'
import type { SqlValue } from '../schema/values.ts'

/** Stands for the keys of a query set in a link, which then goes in once for each of them. */
export class EachKeyOf {
  readonly set: QueryHolder

  constructor(set: QueryHolder) {
    this.set = set
  }
}

/** What rows must share to go in one statement. Such rows also share these very lists. */
interface Layout {
  /** The columns with plain values: those of fields, and then their case-folded copies. */
  readonly columns: readonly Column[]
  /** The columns whose values are expressions. */
  readonly computed: ReadonlyMap<Column, unknown>
  /** False if the row gets an automatic key. */
  readonly hasKey: boolean
  /** Whether only the database can tell if the row is inside the scope. */
  readonly needsScopeCheck: boolean
}

export interface NewRow extends Layout {
  readonly cells: readonly SqlValue[]
  /** The row as it was given. */
  readonly given: Row
}

/** The plain value that a row stores in a column, or undefined if the database works it out. */
export function cellOf({ columns, cells }: NewRow, column: Column): SqlValue | undefined {
  return cells[columns.indexOf(column)]
}

/**
 * A row's value or expression for a column, as a lookup takes it. It is undefined if there is none.
 */
export function valueIn(row: NewRow, column: Column, zone: string): unknown {
  const cell = cellOf(row, column)
  return cell === undefined ? row.computed.get(column) : decode(column, cell, zone)
}

function isComputed(value: unknown): boolean {
  return typeof value === 'object' && (isExpression(value) || value instanceof EachKeyOf)
}

function layoutOf(
  written: readonly Column[],
  left: ReadonlyMap<Column, unknown>,
  scope: ScopeValues,
) {
  const fields = written.filter((column) => !left.has(column))
  const copied = fields.filter(({ folded }) => folded)
  const isUnchecked = (column: Column) => !fields.includes(column)
  const omitted = [...left].filter(([, value]) => value === undefined)
  return {
    fields,
    copiedAt: copied.map((column) => fields.indexOf(column)),
    columns: [...fields, ...copied.flatMap(({ folded }) => folded ?? [])],
    computed: new Map([...left].filter(([, value]) => value !== undefined)),
    hasKey: !omitted.some(([{ generated }]) => generated === 'key'),
    needsScopeCheck: scope.asksMore || [...scope.fixed.keys()].some(isUnchecked),
  }
}

/** The row with the scope's value for each field that it leaves out. */
export function withScopeValues(row: Row, { fixed }: ScopeValues): Row {
  if (!fixed.size) return row
  const filled = { ...row }
  for (const [{ name }, value] of fixed) {
    if (givenValue(row, name) === undefined) filled[name] = value
  }
  return filled
}

/** Checks rows and fills in their defaults. `except` is a foreign key that the caller supplies. */
export function prepareRows(
  runner: Runner,
  model: Model,
  rows: readonly unknown[],
  except?: Column,
): NewRow[] {
  checkWritable(model)
  const { zone } = runner
  const scope = scopeValues(runner, model)
  const written = except ? model.columns.filter((column) => column !== except) : model.columns
  const layouts = new Map<string, ReturnType<typeof layoutOf>>()
  const expressionIds = new Map<unknown, number>()
  const now = new Date()
  return Array.from(rows, (given) => {
    checkObject(model, given)
    for (const name of Object.keys(given)) writtenColumn(model, name)
    const row = withScopeValues(given, scope)
    // The columns that are left to the database, each with its expression if it has one.
    const left = new Map<Column, unknown>()
    let key = ''
    for (const column of written) {
      const value = givenValue(row, column.name)
      const isLeft =
        value === undefined
          ? column.generated === 'key' || column.databaseDefault
          : isComputed(value)
      if (!isLeft) continue
      if (value && column.generated === 'key') {
        refuse(`${model.name}.${column.name} is an automatic key, so it takes no expression.`)
      }
      if (!expressionIds.has(value)) expressionIds.set(value, expressionIds.size)
      left.set(column, value)
      key += `${column.name}=${expressionIds.get(value)} `
    }
    const layout = layouts.get(key) ?? layoutOf(written, left, scope)
    layouts.set(key, layout)
    const cells = layout.fields.map((column) => {
      const cell = insertedValue(column, row, now, zone)
      checkFixed(scope, column, cell, zone)
      return cell
    })
    for (const index of layout.copiedAt) cells.push(foldedValue(cells[index] ?? null))
    const { columns, computed, hasKey, needsScopeCheck } = layout
    return { columns, computed, hasKey, needsScopeCheck, cells, given }
  })
}

/**
 * Groups of rows that have the same layout. Those with a key come first, so that automatic keys
 * land above the given ones.
 */
export function keyedFirst(rows: readonly NewRow[]): NewRow[][] {
  const groups = new Map<readonly Column[], NewRow[]>()
  for (const row of [
    ...rows.filter(({ hasKey }) => hasKey),
    ...rows.filter(({ hasKey }) => !hasKey),
  ]) {
    const group = groups.get(row.columns) ?? []
    group.push(row)
    groups.set(row.columns, group)
  }
  return [...groups.values()]
}
