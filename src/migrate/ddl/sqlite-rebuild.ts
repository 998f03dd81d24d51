// The statements of an SQLite rebuild that both a migration's file and the runner need.
import { doubleQuoted } from '../../orm/internal.ts'
import { checkMessage } from './checks.ts'
import { ddlDialects } from './dialects.ts'

export const textList = (texts: readonly string[]): string =>
  texts.map(ddlDialects.sqlite.text).join(', ')

/** The quoted name of the table that holds a table's rows during a rebuild. */
export const copyOf = (table: string): string => doubleQuoted(`skep_old_${table}`)

export const deferForeignKeys = 'PRAGMA defer_foreign_keys = on'

/**
 * Saves the AUTOINCREMENT counters of these tables, which dropping them forgets, in the table
 * `store`.
 */
export const saveCounters = (tables: readonly string[], store = 'skep_counters'): string[] => [
  // A database has no sqlite_sequence until a table with AUTOINCREMENT is made, so this is one.
  `CREATE TABLE ${store} (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, seq INTEGER)`,
  `INSERT INTO ${store} (name, seq) SELECT name, seq FROM sqlite_sequence WHERE name COLLATE NOCASE IN (${textList(tables)})`,
]

export const restoreCounters = (store = 'skep_counters'): string[] => [
  `INSERT INTO sqlite_sequence (name, seq) SELECT name, seq FROM ${store}`,
  `DROP TABLE ${store}`,
]

/**
 * Fails if a row `t` of sqlite_master meets the condition, and ends the message with its kind and
 * name.
 */
export function refuseObject(condition: string, message: string): string {
  const path = `'${checkMessage(message)} ' || t.type || ' ' || t.name || '.'`
  return `SELECT json_extract('1', ${path}) FROM sqlite_master t WHERE ${condition}`
}

/** For `refuseObject`: a table other than these, whose rows a delete from these would change. */
export function hasDeleteRuleFor(tables: readonly string[]): string {
  const names = textList(tables)
  const keys = `SELECT 1 FROM pragma_foreign_key_list(t.name) k WHERE k."table" COLLATE NOCASE IN (${names}) AND k.on_delete NOT IN ('NO ACTION', 'RESTRICT')`
  // D1 refuses a pragma on its own tables, so CASE rules them out first.
  return `CASE WHEN t.type = 'table' AND t.name NOT GLOB '_cf_*' AND t.name COLLATE NOCASE NOT IN (${names}) THEN EXISTS (${keys}) END`
}
