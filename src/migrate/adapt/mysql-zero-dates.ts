// Under NO_ZERO_DATE, which Oracle's MySQL has by default, no ALTER TABLE works on a table that
// has a default of 0000-00-00, even one that leaves that column alone.
import { clauseOf } from './columns.ts'
import type { Migration } from './migration.ts'
import type { MysqlCatalog } from './mysql-catalog.ts'
import { isSameName } from './syntax.ts'
import { columnsOf } from './tables.ts'

const altersTable = (sql: string) => /^(ALTER TABLE|(CREATE|DROP) (UNIQUE )?INDEX)\b/.test(sql)

export function checkZeroDefaults(migration: Migration, catalog: MysqlCatalog): void {
  if (!catalog.refusesZeroDates) {
    return
  }
  for (const table of catalog.tables) {
    const zeroColumns = columnsOf(table).filter(
      (column) =>
        /^(date|timestamp)/i.test(`${clauseOf(column, 'type')}`) &&
        clauseOf(column, 'default')?.startsWith("DEFAULT '0000-00-00"),
    )
    const first = migration.noted.find(
      ({ statement, note }) =>
        'table' in note &&
        isSameName(note.table, table.name) &&
        note.op !== 'renameTable' &&
        altersTable(statement.sql),
    )
    if (!first) {
      continue
    }
    // The first statement may itself take such a default away.
    const { note, statement } = first
    const changed = note.op === 'changeColumn' || note.op === 'dropColumn' ? note.column : undefined
    if (zeroColumns.every(({ name }) => isSameName(name, changed))) {
      continue
    }
    const names = zeroColumns.map(({ name }) => name).join(', ')
    const problem = `The server alters no table with a default of 0000-00-00, and ${table.name} has one on ${names}.`
    const remedy = 'Change those defaults with one ALTER TABLE, in a migration before this one.'
    migration.refuse(statement, `${problem} ${remedy}`)
  }
}
