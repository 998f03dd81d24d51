// Wrangler runs a migration's SQL as it is written, and that makes each table anew from the schema
// alone. These checks stop it unless the tables are exactly as skep would have made them.
import type { TableDescription as Table } from '../../orm/internal.ts'
import { hasDeleteRuleFor, refuseObject, textList } from '../ddl/sqlite-rebuild.ts'
import { createBareTable, createIndex, tableLines } from '../ddl/statements.ts'
import { ddl } from './sqlite-casts.ts'
import { type Line, noted } from './writer.ts'

/**
 * Holds where the CREATE TABLE in `t.sql` is not the schema's. Its columns may be in any order, so
 * it must contain each line, and be no longer than they make it.
 */
function differsFrom(table: Table): string {
  const lines = ddl.text(JSON.stringify(tableLines(ddl, table)))
  const lacksLine = `EXISTS (SELECT 1 FROM json_each(${lines}) WHERE NOT instr(t.sql, value))`
  const length = [...createBareTable(ddl, table).replace(/[ \n]/g, '')].length
  return `${lacksLine} OR length(replace(replace(t.sql, ' ', ''), char(10), '')) <> ${length}`
}

function tableGuard(table: Table): string {
  const indexes = textList(table.indexes.map((index) => createIndex(ddl, table, index)))
  const isUnknown = `CASE t.type WHEN 'table' THEN ${differsFrom(table)} ELSE t.sql NOT IN (${indexes}) END`
  return refuseObject(
    `t.tbl_name = ${ddl.text(table.name)} COLLATE NOCASE AND t.sql IS NOT NULL AND ${isUnknown}`,
    `Apply this with skep migrate. Any other way, rebuilding ${table.name} would lose what the schema does not describe in the`,
  )
}

export function rebuildGuards(rebuilt: readonly Table[], dropped: readonly Table[]): Line[] {
  const names = [...rebuilt, ...dropped].map(({ name }) => name)
  if (!names.length) return []
  const dependentGuard = refuseObject(
    hasDeleteRuleFor(names),
    'Apply this with skep migrate. Any other way, an ON DELETE rule that the schema does not describe would change the',
  )
  return noted({ op: 'guard' }, dependentGuard, ...rebuilt.map(tableGuard))
}
