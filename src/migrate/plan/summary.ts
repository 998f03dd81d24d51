// Changes in words, for the terminal and the top of each file.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { convertible, kindText } from './conversions.ts'
import {
  type Changes,
  type ColumnChange,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  lacksValue,
  renamedIndexes,
  type TableChange,
} from './diff.ts'
import { named } from './pairing.ts'

/** Everything about a column but its name, in a form that can be compared. */
const signatureOf = (column: Column) =>
  JSON.stringify([
    kindText(column),
    column.nullable,
    column.choices,
    column.autoIncrement,
    column.default,
    column.databaseDefault,
    column.item && kindText(column.item),
  ])

function columnLines(table: string, { from, to }: ColumnChange): string[] {
  if (!from) return [`add ${table}.${to.name}`]
  const lines: string[] = []
  if (from.name !== to.name) lines.push(`rename ${table}.${from.name} to ${to.name}`)
  if (signatureOf(from) !== signatureOf(to)) lines.push(`change ${table}.${to.name}`)
  return lines
}

function indexLines(change: TableChange): string[] {
  const { dropped, added } = indexChanges(change)
  return [
    ...dropped.map(({ name }) => `drop index ${name}`),
    ...renamedIndexes(change).map(({ from, to }) => `rename index ${from.name} to ${to.name}`),
    ...added.map(({ name }) => `add index ${name}`),
  ]
}

function foreignKeyLines(change: TableChange): string[] {
  const kept = change.from.foreignKeys.map((key) => keptKey(change, key))
  const dropped = change.from.foreignKeys.filter((key) => !keptKey(change, key))
  const added = change.to.foreignKeys.filter((key) => !kept.includes(key))
  return [
    ...dropped.map(({ name }) => `drop foreign key ${name}`),
    ...added.map(({ name }) => `add foreign key ${name}`),
  ]
}

function tableLines(change: TableChange): string[] {
  const table = change.to.name
  const lines: string[] = []
  if (change.from.name !== table) lines.push(`rename ${change.from.name} to ${table}`)
  lines.push(...change.dropped.map(({ name }) => `drop ${table}.${name}`))
  lines.push(...change.columns.flatMap((column) => columnLines(table, column)))
  if (!keepsPrimaryKey(change)) lines.push(`change the key of ${table}`)
  return [...lines, ...indexLines(change), ...foreignKeyLines(change)]
}

/** One line for each operation. There is none when the two snapshots say the same. */
export function summarize({ before, after, created, dropped, kept }: Changes): string[] {
  const toggled = before.tables.length > 0 && before.foreignKeys !== after.foreignKeys
  return [
    ...dropped.map(({ name }) => `drop ${name}`),
    ...created.map(({ name }) => `create ${name}`),
    ...kept.flatMap(tableLines),
    ...(toggled ? [`${after.foreignKeys ? 'add' : 'drop'} foreign keys on MySQL`] : []),
  ]
}

function columnLoss({ from, to }: TableChange, column: Column): string {
  const loss = `the column ${from.name}.${column.name}`
  const namesake = named(to.columns, column.name)
  if (!namesake) return loss
  if (convertible(column, namesake)) return `${loss} (it now points at another key)`
  return `${loss} (${kindText(column)} cannot be converted to ${kindText(namesake)})`
}

/** The data that is destroyed. A case-folded column is not listed, since it can be made again. */
export function lossesOf({ dropped, kept }: Changes): string[] {
  const columns = kept.flatMap((change) =>
    change.dropped.filter(({ foldOf }) => !foldOf).map((column) => columnLoss(change, column)),
  )
  return [...dropped.map(({ name }) => `the table ${name}`), ...columns]
}

/** The new required columns for which existing rows have no value, as `table.column`. */
export function unfilled({ kept }: Changes): string[] {
  return kept.flatMap((change) =>
    change.columns
      .filter((column) => !column.from && lacksValue(change, column))
      .map(({ to }) => `${change.to.name}.${to.name}`),
  )
}
