// Checks of the rows against what real MySQL tables have beyond the schema. They run before a
// migration's first statement, since MySQL cannot undo the statements before one that fails.
import { mysqlDialect, backQuoted as quote } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import type { Note } from '../files/notes.ts'
import type { FileStatement } from '../files/statements.ts'
import { replacedKey, restoresNothing } from './alter.ts'
import { clauseOf } from './columns.ts'
import { type Catalog, survivorsOf } from './conflicts.ts'
import { type Constraint, describeConstraint } from './constraints.ts'
import type { Migration, NotedStatement } from './migration.ts'
import type { MysqlCatalog } from './mysql-catalog.ts'
import { type Redefinition, readEdit } from './mysql-columns.ts'
import { firstGroup, hasName, isSameName, parse } from './syntax.ts'
import { findColumn, findTable } from './tables.ts'

/**
 * The file's checks trust the length in the schema, and a real column of another type may hold
 * more.
 */
function lengthChecks(catalog: MysqlCatalog, change: Redefinition): string[] {
  const { table, column } = change.note
  const edit = readEdit(change)
  const oldType = clauseOf(edit?.was, 'type')
  const newType = clauseOf(edit?.next, 'type')
  const realType = clauseOf(findColumn(findTable(catalog.tables, table), column), 'type')
  const length = newType && /^VARCHAR\((\d+)\)$/.exec(newType)?.[1]
  if (!length || newType === oldType || isSameName(realType, oldType)) return []
  const select = `SELECT 1 FROM ${quote(table)} WHERE char_length(${quote(column)}) > ${length}`
  const message = `${table}.${column} has values of more than ${length} characters. Change those rows first.`
  return [refuseIf(mysqlDialect, select, message)]
}

/**
 * A select that finds a row if a constraint would not hold once the nulls of a column are `value`.
 */
function violationOf(constraint: Constraint, column: string, value: string): string | undefined {
  const columns = [...new Set(constraint.uses)]
  const values = columns.map((name) =>
    isSameName(name, column) ? `coalesce(${quote(name)}, ${value}) AS ${quote(name)}` : quote(name),
  )
  const rows = `SELECT 1 FROM (SELECT ${values.join(', ')} FROM ${quote(constraint.table)}) r`
  if (constraint.kind === 'check') {
    const nodes = parse(constraint.sql, 'mysql')
    const isEnforced = !nodes.some(
      ({ word }) => word.includes('NOT ENFORCED') && word.startsWith('/*'),
    )
    return isEnforced ? `${rows} WHERE NOT ${firstGroup(nodes)?.text}` : undefined
  }
  if (!constraint.unique || !constraint.columns) return undefined
  const names = columns.map(quote)
  const present = names.map((name) => `${name} IS NOT NULL`).join(' AND ')
  return `${rows} WHERE ${present} GROUP BY ${names.join(', ')} HAVING count(*) > 1`
}

function fillChecks(
  { constraints, programs }: Catalog,
  { table, column, value }: Note<'fillColumn'>,
): string[] {
  const checks: string[] = []
  const trigger = programs.find(
    (program) => program.firesOnUpdate && isSameName(program.table, table),
  )
  if (trigger) {
    const select = `SELECT 1 FROM ${quote(table)}${value ? ` WHERE ${quote(column)} IS NULL` : ''}`
    const message = `Filling ${table}.${column} would set off the trigger ${trigger.name}, which MySQL cannot turn off. Drop it at the top of this file, and make it again at the end.`
    checks.push(refuseIf(mysqlDialect, select, message))
  }
  const users = constraints.filter(
    (found) => isSameName(found.table, table) && hasName(found.uses, column),
  )
  for (const constraint of users) {
    const select = value && violationOf(constraint, column, value)
    const message = `Filling ${table}.${column} would violate ${describeConstraint(constraint)}. Fill those rows first.`
    if (select) checks.push(refuseIf(mysqlDialect, select, message))
  }
  return checks
}

/**
 * The file takes a key that the schema had to be enforced, and the real table may never have had
 * it.
 */
function orphanChecks(
  { constraints }: Catalog,
  sql: string,
  note: Note<'addForeignKey'>,
): string[] {
  const { table, column, parent, replaces } = note
  if (
    !replaces ||
    replacedKey(note, constraints) ||
    restoresNothing(sql, note, constraints, 'mysql')
  ) {
    return []
  }
  const match = `SELECT 1 FROM ${quote(parent.table)} p WHERE p.${quote(parent.column)} = c.${quote(column)}`
  const select = `SELECT 1 FROM ${quote(table)} c WHERE c.${quote(column)} IS NOT NULL AND NOT EXISTS (${match})`
  const message = `${table}.${column} has values that are no key of ${parent.table}. Change those rows first.`
  return [refuseIf(mysqlDialect, select, message)]
}

export function mysqlRowChecks(migration: Migration, catalog: MysqlCatalog): FileStatement[] {
  const survivors = survivorsOf(migration, catalog)
  function checksFor({ statement, note }: NotedStatement): string[] {
    if (note.op === 'fillColumn') return fillChecks(survivors, note)
    if (note.op === 'changeColumn') return lengthChecks(catalog, { statement, note })
    return note.op === 'addForeignKey' ? orphanChecks(catalog, statement.sql, note) : []
  }
  // By their SQL, since several statements may need the same check.
  const checks = new Map<string, FileStatement>()
  for (const noted of migration.noted) {
    for (const sql of checksFor(noted)) checks.set(sql, { sql, line: noted.statement.line })
  }
  return [...checks.values()]
}
