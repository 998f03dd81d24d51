// The way down is the diff the other way.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { type Family, familyOf } from './conversions.ts'
import { type Changes, diff, lacksValue } from './diff.ts'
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

const blankOf = (column: Column) =>
  column.choices?.[0] ?? (column.local ? '1970-01-01 00:00:00' : blanks[familyOf(column)])

/** A required column that comes back has lost its values, so rows get a blank one, unless it is a key of some kind. */
function blankFills({ kept }: Changes): Fill[] {
  return kept.flatMap((change) => {
    const table = change.to
    const unique = [
      table.primaryKey,
      ...table.indexes.filter(({ unique }) => unique).map(({ columns }) => columns),
    ].flat()
    const isKey = (name: string) =>
      unique.includes(name) ||
      keyOn(table, name) ||
      table.columns.some(({ foldOf }) => foldOf === name)
    return change.columns
      .filter((column) => !column.from && lacksValue(change, column) && !isKey(column.to.name))
      .map(({ to }) => ({ table: table.name, column: to.name, value: blankOf(to) }))
  })
}

export function reverse({ before, after, kept }: Changes): Changes {
  const renames = kept.flatMap(({ from, to, columns }): Rename[] => [
    ...(from.name === to.name ? [] : [{ table: to.name, to: from.name }]),
    ...columns.flatMap((column) =>
      column.from && column.from.name !== column.to.name
        ? { table: to.name, column: column.to.name, to: column.from.name }
        : [],
    ),
  ])
  const fills = blankFills(diff(after, { ...before, renames, fills: [] }))
  return diff(after, { ...before, renames, fills })
}
