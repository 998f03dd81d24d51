import { isSearchTable } from '../ddl/search-tables.ts'
import type { Changes, TableChange } from './diff.ts'

/** An index knows each field by the name of its column. */
function renamesText({ columns }: TableChange): boolean {
  return columns.some(
    ({ from, to }) => from && from.name !== to.name && /^(string|text|enum)$/.test(to.kind),
  )
}

/** A migration cannot split words, so it says where a search index is left to be built. */
export function searchWarnings({ after, created, kept }: Changes): string[] {
  return after.tables.filter(isSearchTable).flatMap(({ name, foreignKeys: [document] }) => {
    const owner = kept.find(({ to }) => to.name === document?.table)
    const isNew = created.some((table) => table.name === name)
    if (!owner || !(isNew || renamesText(owner))) return []
    return `To put the rows of ${owner.to.name} in its search index, run skep buildsearch after this migration.`
  })
}
