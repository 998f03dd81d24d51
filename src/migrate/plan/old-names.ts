import type { TableDescription as Table } from '../../orm/internal.ts'
import type { Changes, TableChange } from './diff.ts'

/** The name that a table of the new schema had before. A new table has only its own. */
export function oldTableName({ kept }: Changes, table: string): string {
  return kept.find(({ to }) => to.name === table)?.from.name ?? table
}

/** The same for a column of the new schema. */
export function oldColumnName({ kept }: Changes, table: string, column: string): string {
  const change = kept.find(({ to }) => to.name === table)
  return change?.columns.find(({ to }) => to.name === column)?.from?.name ?? column
}

function tableWithOldNames(changes: Changes, table: Table): Table {
  const oldName = (column: string) => oldColumnName(changes, table.name, column)
  return {
    name: oldTableName(changes, table.name),
    columns: table.columns.map((column) => ({
      ...column,
      name: oldName(column.name),
      foldOf: column.foldOf && oldName(column.foldOf),
    })),
    primaryKey: table.primaryKey.map(oldName),
    indexes: table.indexes.map((index) => ({ ...index, columns: index.columns.map(oldName) })),
    foreignKeys: table.foreignKeys.map((key) => ({
      ...key,
      column: oldName(key.column),
      table: oldTableName(changes, key.table),
      references: oldColumnName(changes, key.table, key.references),
    })),
  }
}

/** The same changes, but with no table or column renamed. */
export function withOldNames(changes: Changes): Changes {
  const kept = changes.kept.map((change): TableChange => {
    const to = tableWithOldNames(changes, change.to)
    const columns = to.columns.map((column, at) => ({ ...change.columns[at], to: column }))
    return { ...change, to, columns }
  })
  const created = changes.created.map((table) => tableWithOldNames(changes, table))
  const tables = [...kept.map(({ to }) => to), ...created]
  return { ...changes, after: { ...changes.after, renames: [], tables }, kept, created }
}
