// Changes in words, for the terminal and the top of each file.
import type { ColumnDescription as Column } from '../../orm/internal.ts'
import { convertible, kindText } from './conversions.ts'
import {
  type Changes,
  indexChanges,
  keepsPrimaryKey,
  keptKey,
  lacksValue,
  type TableChange,
} from './diff.ts'
import { named } from './pairing.ts'

const traits = (column: Column) =>
  JSON.stringify([
    kindText(column),
    column.nullable,
    column.choices,
    column.autoIncrement,
    column.default,
  ])

function tableLines(change: TableChange): string[] {
  const { from, to, columns, dropped } = change
  const indexes = indexChanges(change)
  const keptKeys = from.foreignKeys.map((key) => keptKey(change, key))
  const columnLines = columns.flatMap((column) => {
    const name = `${to.name}.${column.to.name}`
    if (!column.from) return `add ${name}`
    return [
      column.from.name !== column.to.name &&
        `rename ${to.name}.${column.from.name} to ${column.to.name}`,
      traits(column.from) !== traits(column.to) && `change ${name}`,
    ]
  })
  return [
    from.name !== to.name && `rename ${from.name} to ${to.name}`,
    ...dropped.map(({ name }) => `drop ${to.name}.${name}`),
    ...columnLines,
    !keepsPrimaryKey(change) && `change the key of ${to.name}`,
    ...indexes.dropped.map(({ name }) => `drop index ${name}`),
    ...indexes.kept.map(
      (index) =>
        index.from.name !== index.to.name && `rename index ${index.from.name} to ${index.to.name}`,
    ),
    ...indexes.added.map(({ name }) => `add index ${name}`),
    ...from.foreignKeys.map(({ name }, at) => !keptKeys[at] && `drop foreign key ${name}`),
    ...to.foreignKeys.map((key) => !keptKeys.includes(key) && `add foreign key ${key.name}`),
  ].filter((line) => line !== false)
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

/** The data that is destroyed. A folded copy is none. */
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
