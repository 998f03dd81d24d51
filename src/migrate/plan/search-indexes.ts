// What a migration means for the search indexes of the tables that it keeps.
import { isText, type TableDescription as Table } from '../../orm/internal.ts'
import { isSearchTable } from '../ddl/search-tables.ts'
import type { Changes, ColumnChange, TableChange } from './diff.ts'

/** The tables of search indexes after a migration, each with the change of the table it indexes. */
function searchedTables({ after, kept }: Changes): { index: Table; owner: TableChange }[] {
  return after.tables.filter(isSearchTable).flatMap((index) => {
    const owner = kept.find(({ to }) => to.name === index.foreignKeys[0]?.table)
    return owner ? { index, owner } : []
  })
}

/** Whether rows get text under a column name that is new. An index knows a field by that name. */
function bringsText({ from, to, fill }: ColumnChange): boolean {
  if (!isText(to)) return false
  const fillsRows = Boolean(fill || (!from && (to.default || to.databaseDefault)))
  return fillsRows || (from !== undefined && from.name !== to.name)
}

/** A migration cannot split words, so it says where a search index is left to be built. */
export function searchWarnings(changes: Changes): string[] {
  return searchedTables(changes).flatMap(({ index, owner }) => {
    const isNew = changes.created.some((table) => table.name === index.name)
    if (!isNew && !owner.columns.some(bringsText)) return []
    return `To put the rows of ${owner.to.name} in its search index, run skep buildsearch after this migration.`
  })
}

/** The dropped text columns whose words may be in a search index, by the index's table. */
export function droppedWords(changes: Changes): { table: string; columns: string[] }[] {
  return searchedTables(changes).flatMap(({ index, owner }) => {
    const columns = owner.dropped.filter(isText).map(({ name }) => name)
    return columns.length ? { table: index.name, columns } : []
  })
}
