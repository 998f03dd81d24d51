// SQLite keeps the statement that made each of its objects, and that is all there is to know.
import { query, type Send, selectAll } from '../ddl/send.ts'
import type { Catalog } from './conflicts.ts'
import { constraintsOf, namesOfTable, readIndex } from './constraints.ts'
import type { Migration } from './migration.ts'
import type { Program } from './programs.ts'
import { after, firstGroup, indexOfWords, namesIn, parse, splitAt } from './syntax.ts'
import { findTable, parseTable, type TableDefinition } from './tables.ts'

export interface SqliteCatalog extends Catalog {
  readonly tables: readonly TableDefinition[]
}

// In the order of their making, which is also what decides the order in which triggers fire.
const objects = query(
  ['type', 'name', 'table', 'sql'],
  "SELECT type AS c0, name AS c1, tbl_name AS c2, sql AS c3 FROM sqlite_master WHERE sql IS NOT NULL AND name NOT GLOB 'sqlite_*' AND name NOT GLOB '_cf_*' ORDER BY rowid",
)

const isVirtual = (sql: string) => /^CREATE\s+VIRTUAL\b/i.test(sql)

/** A full-text table with `content=post` reads its columns from `post`. */
function readVirtualTable(name: string, sql: string): Program {
  const list = firstGroup(parse(sql, 'sqlite'))
  const settings = splitAt(list?.children ?? [], ',')
  const settingOf = (setting: string) =>
    settings.flatMap((nodes) => after(nodes, setting, '='))[0]?.name
  const rowid = settingOf('CONTENT_ROWID')
  const columns = rowid ? [...namesIn(list), rowid] : namesIn(list)
  return { kind: 'virtual table', name, sql: '', table: settingOf('CONTENT'), columns }
}

function readTrigger(name: string, table: string, sql: string): Program {
  const nodes = parse(sql, 'sqlite')
  const head = nodes.slice(0, indexOfWords(nodes, 'ON'))
  const columns = after(head, 'UPDATE', 'OF').flatMap((node) => node.name ?? [])
  return { kind: 'trigger', name, table, sql, columns }
}

export async function readSqliteCatalog(migration: Migration, read: Send): Promise<SqliteCatalog> {
  const found = await selectAll(read, { objects })
  const rows = found.objects.filter((row) => !migration.dropsByHand(row))
  const tables = rows
    .filter(({ type, sql }) => type === 'table' && !isVirtual(sql))
    .map(({ name, sql }) => parseTable(name, sql, 'sqlite'))
  const constraints = tables.flatMap((table) => constraintsOf(table, 'sqlite'))
  const programs: Program[] = []
  for (const { type, name, table, sql } of rows) {
    const indexed = type === 'index' && findTable(tables, table)
    if (indexed) constraints.push(readIndex(namesOfTable(indexed), name, sql, 'sqlite'))
    if (type === 'trigger') programs.push(readTrigger(name, table, sql))
    if (type === 'view') programs.push({ kind: 'view', name, sql })
    if (isVirtual(sql)) programs.push(readVirtualTable(name, sql))
  }
  return { tables, constraints, programs }
}
