// The changes that undo a migration: the same two snapshots, compared in the other order.
import {
  type ColumnDescription as Column,
  epochUnit,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { type Family, familyOf } from './conversions.ts'
import { type Changes, diff, lacksValue, renamedColumns, type TableChange } from './diff.ts'
import { keyOn } from './pairing.ts'
import type { Constant, Fill, Rename } from './snapshot.ts'

const blanks: Record<Family, Constant> = {
  text: '',
  exact: 0,
  float: 0,
  bool: false,
  date: '1970-01-01',
  datetime: '1970-01-01T00:00:00.000Z',
  json: '{}',
  bytes: '',
}

function blankOf(column: Column): Constant {
  if (column.stored === 'uuid') return '00000000-0000-0000-0000-000000000000'
  if (column.stored === 'time') return '00:00:00'
  if (column.item) return '[]'
  if (epochUnit(column)) return 0
  if (column.stored === 'timestamp') return '1970-01-02T00:00:00.000Z'
  if (column.local) return '1970-01-01 00:00:00'
  return column.choices?.[0] ?? blanks[familyOf(column)]
}

/** Whether the same blank value in every row would break an index or a relation. */
function isKey(table: Table, column: string): boolean {
  return (
    table.primaryKey.includes(column) ||
    table.indexes.some(({ unique, columns }) => unique && columns.includes(column)) ||
    keyOn(table, column) !== undefined ||
    table.columns.some(({ foldOf }) => foldOf === column)
  )
}

/**
 * A required column that comes back has lost its values, so rows get a blank one unless it is a
 * key.
 */
function blankFills({ kept }: Changes): Fill[] {
  return kept.flatMap((change) =>
    change.columns
      .filter(
        (column) => !column.from && lacksValue(change, column) && !isKey(change.to, column.to.name),
      )
      .map(({ to }) => ({ table: change.to.name, column: to.name, value: blankOf(to) })),
  )
}

function renamesBack(change: TableChange): Rename[] {
  const table = change.to.name
  const ofColumns = renamedColumns(change).map(({ from, to }) => ({
    table,
    column: to.name,
    to: from.name,
  }))
  return table === change.from.name ? ofColumns : [{ table, to: change.from.name }, ...ofColumns]
}

export function reverse({ before, after, kept }: Changes): Changes {
  const renames = kept.flatMap(renamesBack)
  const fills = blankFills(diff(after, { ...before, renames, fills: [] }))
  return diff(after, { ...before, renames, fills })
}
