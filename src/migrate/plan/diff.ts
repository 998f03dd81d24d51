// Compares two snapshots: which tables are created, dropped or kept, and for each column of a kept
// table, where its values come from. Nothing here knows of SQL.
import { SkepError } from '../../base/errors.ts'
import {
  type ColumnDescription as Column,
  foldCase,
  type IndexDescription as Index,
  type ForeignKeyDescription as Key,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { convertible, kindText } from './conversions.ts'
import { isLinkTable, keyOn, named, Pairing } from './pairing.ts'
import type { Constant, Fill, Snapshot } from './snapshot.ts'

/** A column of the new table. */
export interface ColumnChange {
  /** The column whose values it takes over. */
  readonly from?: Column
  readonly to: Column
  /** The value for rows that would have none. */
  readonly fill?: Constant
}

/** A table that keeps its rows, changed or not. */
export interface TableChange {
  readonly from: Table
  readonly to: Table
  readonly columns: readonly ColumnChange[]
  readonly dropped: readonly Column[]
}

export interface Changes {
  readonly before: Snapshot
  readonly after: Snapshot
  readonly created: readonly Table[]
  readonly dropped: readonly Table[]
  readonly kept: readonly TableChange[]
}

const storedForm = ({ stored, item }: Column): string | undefined =>
  item ? `${kindText(item)} ${item.stored}[]` : stored

/**
 * The new column that takes over an old one's values. Having its name is not enough: the values
 * must convert, and those of a foreign key must still point at the same rows.
 */
function successorOf(pairing: Pairing, table: Table, from: Column): Column | undefined {
  const newTable = pairing.table(table)
  const to = pairing.column(table, from)
  if (!newTable || !to || !convertible(from, to)) return undefined
  if (storedForm(from) !== storedForm(to)) {
    const fault = `${newTable.name}.${to.name} changes its stored form, which a migration cannot convert.`
    throw new SkepError(
      'MIGRATION_REFUSED',
      `${fault} Add a new field, copy the values, and drop the old one.`,
    )
  }
  const source = named(table.columns, from.foldOf)
  if (source) return successorOf(pairing, table, source) ? to : undefined
  const oldKey = keyOn(table, from.name)
  const newKey = keyOn(newTable, to.name)
  const parent = named(pairing.before, oldKey?.table)
  const parentKey = parent && named(parent.columns, oldKey?.references)
  if (!parent || !parentKey || !newKey) return to
  const pointsAtSameKey =
    pairing.table(parent)?.name === newKey.table &&
    successorOf(pairing, parent, parentKey)?.name === newKey.references
  return pointsAtSameKey ? to : undefined
}

/** What becomes of an old table, unless it is dropped. */
function changeOf(pairing: Pairing, from: Table, fills: readonly Fill[]): TableChange | undefined {
  const to = pairing.table(from)
  if (!to) return undefined
  const successors = from.columns.map((column) => successorOf(pairing, from, column))
  // A row is worth keeping if one of its values is, and a link only if both of its ends are.
  const keptCount = successors.filter((column) => column !== undefined).length
  if (keptCount < (isLinkTable(to) ? 2 : 1)) return undefined
  const predecessorOf = (column: Column) => from.columns.find((_, at) => successors[at] === column)

  const fillOf = (column: Column): Constant | undefined => {
    const old = predecessorOf(column)
    const becomesRequired = old?.nullable && !column.nullable
    if (old && !becomesRequired) return undefined
    const source = named(to.columns, column.foldOf)
    if (source) {
      const sourceFill = fillOf(source)
      return sourceFill === undefined ? undefined : foldCase(`${sourceFill}`)
    }
    const given = fills.find((fill) => fill.table === to.name && fill.column === column.name)
    return given?.value ?? column.default
  }

  return {
    from,
    to,
    columns: to.columns.map((column) => ({
      from: predecessorOf(column),
      to: column,
      fill: fillOf(column),
    })),
    dropped: from.columns.filter((_, at) => !successors[at]),
  }
}

export function diff(before: Snapshot, after: Snapshot): Changes {
  const pairing = new Pairing(before.tables, after.tables, after.renames)
  const kept = before.tables.flatMap((table) => changeOf(pairing, table, after.fills) ?? [])
  return {
    before,
    after,
    created: after.tables.filter((table) => !kept.some(({ to }) => to === table)),
    dropped: before.tables.filter((table) => !kept.some(({ from }) => from === table)),
    kept,
  }
}

/** The new name of an old column, if its values are kept. */
const newName = ({ columns }: TableChange, name: string) =>
  columns.find(({ from }) => from?.name === name)?.to.name

const sameColumns = (change: TableChange, from: readonly string[], to: readonly string[]) =>
  from.length === to.length && from.every((name, at) => newName(change, name) === to[at])

export const keepsPrimaryKey = (change: TableChange) =>
  sameColumns(change, change.from.primaryKey, change.to.primaryKey)

export interface IndexChanges {
  readonly added: readonly Index[]
  readonly dropped: readonly Index[]
  /** Those that stay, perhaps under another name. */
  readonly kept: readonly { readonly from: Index; readonly to: Index }[]
}

export function indexChanges(change: TableChange): IndexChanges {
  const added = new Set(change.to.indexes)
  const dropped: Index[] = []
  const kept: { from: Index; to: Index }[] = []
  for (const from of change.from.indexes) {
    const alike = [...added].filter(
      (to) => to.unique === from.unique && sameColumns(change, from.columns, to.columns),
    )
    // One of the same name is the best match, and one whose name is new the next best.
    const to =
      named(alike, from.name) ?? alike.find(({ name }) => !named(change.from.indexes, name))
    if (to) {
      added.delete(to)
      kept.push({ from, to })
    } else {
      dropped.push(from)
    }
  }
  return { added: [...added], dropped, kept }
}

export const renamedIndexes = (change: TableChange) =>
  indexChanges(change).kept.filter(({ from, to }) => from.name !== to.name)

export const renamedColumns = ({ columns }: TableChange): { from: Column; to: Column }[] =>
  columns.flatMap(({ from, to }) => (from && from.name !== to.name ? { from, to } : []))

/** The change of a column that the new table is known to have. */
export function columnNamed(change: TableChange, name: string): ColumnChange {
  const column = change.columns.find(({ to }) => to.name === name)
  if (column) return column
  const message = `A snapshot names ${change.to.name}.${name}, but has no such column. Restore it from version control.`
  throw new SkepError('MIGRATION_INVALID', message)
}

/** For a new case-folded column, the existing column from which it is filled. */
export function foldSource(
  change: TableChange,
  { from, to }: ColumnChange,
): ColumnChange | undefined {
  if (from || !to.foldOf) return undefined
  const source = columnNamed(change, to.foldOf)
  return source.from ? source : undefined
}

/** The new foreign key that does just what an old one did. */
export function keptKey(change: TableChange, key: Key): Key | undefined {
  const successor = keyOn(change.to, newName(change, key.column))
  return successor?.onDelete === key.onDelete ? successor : undefined
}

/** Whether existing rows would have nothing in a column that is required. */
export function lacksValue({ columns }: TableChange, { from, to, fill }: ColumnChange): boolean {
  if (to.nullable || fill !== undefined || (!from && to.autoIncrement)) return false
  if (!from && to.databaseDefault) return false
  if (to.foldOf && columns.some((source) => source.to.name === to.foldOf)) return false
  return !from || from.nullable
}
