// Dropping an SQLite table deletes its rows first, with every rule that they set off, and D1 cannot turn that off.
import { doubleQuoted, type TableDescription as Table } from '../orm/internal.ts'

/** The quoted name that a table, or one of its columns, has by now. */
type Namer = (table: string, column?: string) => string

/**
 * Drops tables that are given children first. In a circle one has to go before a table that points at it, which
 * SQLite then cannot drop for want of its parent. So an empty one stands in until the end.
 */
export function dropInOrder(
  tables: readonly Table[],
  name: Namer = (table, column) => doubleQuoted(column ?? table),
): string[] {
  const early = tables.filter((table, at) =>
    tables
      .slice(at + 1)
      .some(({ foreignKeys }) => foreignKeys.some((key) => key.table === table.name)),
  )
  const drop = (table: Table) => `DROP TABLE IF EXISTS ${name(table.name)}`
  const standIn = (table: Table) =>
    `CREATE TABLE ${name(table.name)} (${name(table.name, table.primaryKey[0])} PRIMARY KEY)`
  return [
    ...tables.flatMap((table) =>
      early.includes(table) ? [drop(table), standIn(table)] : drop(table),
    ),
    ...early.map(drop),
  ]
}
