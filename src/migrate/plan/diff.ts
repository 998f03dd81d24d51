// Two snapshots as the operations that lead from one to the other. Nothing here knows of SQL.
import { SkepError } from '../../base/errors.ts'
import {
  type ColumnDescription as Column,
  foldCase,
  type IndexDescription as Index,
  type ForeignKeyDescription as Key,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { convertible } from './conversions.ts'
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

/** The column that takes over another's values. Having its name is not enough: they must still mean the same. */
function heirOf(pairing: Pairing, table: Table, from: Column): Column | undefined {
  const [newTable, to] = [pairing.table(table), pairing.column(table, from)]
  if (!newTable || !to || !convertible(from, to)) return undefined
  const source = named(table.columns, from.foldOf)
  if (source) return heirOf(pairing, table, source) && to
  const [oldKey, newKey] = [keyOn(table, from.name), keyOn(newTable, to.name)]
  const parent = named(pairing.before, oldKey?.table)
  const target = parent && named(parent.columns, oldKey?.references)
  if (!parent || !target || !newKey) return to
  const same =
    pairing.table(parent)?.name === newKey.table &&
    heirOf(pairing, parent, target)?.name === newKey.references
  return same ? to : undefined
}

function changeOf(pairing: Pairing, from: Table, fills: readonly Fill[]): TableChange | undefined {
  const to = pairing.table(from)
  const heirs = from.columns.map((column) => heirOf(pairing, from, column))
  if (!to || !heirs.some(Boolean) || (isLinkTable(to) && heirs.filter(Boolean).length < 2)) {
    return undefined
  }
  const columnChange = (column: Column): ColumnChange => {
    const old = from.columns[heirs.indexOf(column)]
    const source = named(to.columns, column.foldOf)
    const needsFill = !old || (old.nullable && !column.nullable)
    if (!needsFill) return { from: old, to: column }
    const given = fills.find((fill) => fill.table === to.name && fill.column === column.name)?.value
    if (!source) return { from: old, to: column, fill: given ?? column.default }
    const { fill } = columnChange(source)
    return { from: old, to: column, fill: fill === undefined ? fill : foldCase(`${fill}`) }
  }
  return {
    from,
    to,
    columns: to.columns.map(columnChange),
    dropped: from.columns.filter((_, at) => !heirs[at]),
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

/** The indexes that go, that come, and that stay, perhaps under another name. */
export function indexChanges(change: TableChange) {
  const added = new Set(change.to.indexes)
  const dropped: Index[] = []
  const kept: { from: Index; to: Index }[] = []
  for (const from of change.from.indexes) {
    const alike = [...added].filter(
      (to) => to.unique === from.unique && sameColumns(change, from.columns, to.columns),
    )
    const to =
      named(alike, from.name) ?? alike.find(({ name }) => !named(change.from.indexes, name))
    if (to && added.delete(to)) {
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
  const heir = keyOn(change.to, newName(change, key.column))
  return heir?.onDelete === key.onDelete ? heir : undefined
}

/** Whether existing rows would have nothing in a column that is required. */
export function lacksValue({ columns }: TableChange, { from, to, fill }: ColumnChange): boolean {
  if (to.nullable || fill !== undefined || (!from && to.autoIncrement)) return false
  if (to.foldOf && columns.some((source) => source.to.name === to.foldOf)) return false
  return !from || from.nullable
}
