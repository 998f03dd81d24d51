// The order in which tables can be dropped.
import { doubleQuoted } from '../../orm/internal.ts'

/** What the order depends on. */
export interface LinkedTable {
  readonly name: string
  readonly primaryKey: readonly string[]
  /** The other sets of columns that a foreign key points at. */
  readonly otherKeys?: readonly (readonly string[])[]
  readonly foreignKeys: readonly { readonly table: string }[]
}

const pointsAt = (child: LinkedTable, parent: LinkedTable) =>
  child.foreignKeys.some((key) => key.table === parent.name)

/** The tables with each one before those that it points at, as far as cycles allow. */
export function childrenFirst<Table extends LinkedTable>(tables: readonly Table[]): Table[] {
  const seen = new Set<Table>()
  const ordered: Table[] = []
  function visit(table: Table): void {
    if (seen.has(table)) return
    seen.add(table)
    for (const child of tables) {
      if (pointsAt(child, table)) visit(child)
    }
    ordered.push(table)
  }
  for (const table of tables) visit(table)
  return ordered
}

function placeholderFor({ name, primaryKey, otherKeys = [] }: LinkedTable): string {
  const list = (columns: readonly string[]) => columns.map(doubleQuoted).join(', ')
  const lines = [list([...new Set([...primaryKey, ...otherKeys.flat()])])]
  if (primaryKey.length) lines.push(`PRIMARY KEY (${list(primaryKey)})`)
  lines.push(...otherKeys.map((columns) => `UNIQUE (${list(columns)})`))
  return `CREATE TABLE ${doubleQuoted(name)} (${lines.join(', ')})`
}

/**
 * Drops SQLite tables, given children first. SQLite deletes a table's rows before it drops it, and
 * that fails if a parent table is missing. In a cycle some parent has to go before its child, so an
 * empty table takes its place until the end.
 */
export function dropInOrder(tables: readonly LinkedTable[]): string[] {
  const statements: string[] = []
  const placeholderDrops: string[] = []
  for (const [at, table] of tables.entries()) {
    const name = doubleQuoted(table.name)
    const drop = `DROP TABLE IF EXISTS ${name}`
    statements.push(drop)
    if (!tables.slice(at + 1).some((later) => pointsAt(later, table))) continue
    statements.push(placeholderFor(table))
    placeholderDrops.push(drop)
  }
  return [...statements, ...placeholderDrops]
}
