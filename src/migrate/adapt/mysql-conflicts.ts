// MySQL cannot undo the statements before one that fails. So what other databases are left to refuse
// for themselves is looked for here, before the first statement.
import { mysqlDialect, backQuoted as quote } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import type { FileStatement } from '../files/statements.ts'
import { changedKinds, clauseOf } from './columns.ts'
import { describeChange, renamedIndexes, survivorsOf } from './conflicts.ts'
import {
  type Constraint,
  describeConstraint,
  findIndex,
  findPrimaryKey,
  pointsAtColumn,
} from './constraints.ts'
import type { Migration, NotedStatement } from './migration.ts'
import type { MysqlCatalog } from './mysql-catalog.ts'
import { isTextType, type Redefinition, readEdit } from './mysql-columns.ts'
import { firstGroup, hasName, isSameList, isSameName, parse } from './syntax.ts'
import { findColumn, findTable } from './tables.ts'

/** A migration, the catalog before it, and the constraints that it must leave. */
interface Scope {
  readonly migration: Migration
  readonly catalog: MysqlCatalog
  readonly survivors: readonly Constraint[]
}

const constraintsOn = ({ survivors }: Scope, table: string) =>
  survivors.filter((found) => isSameName(found.table, table))

function checkNamesAreFree(scope: Scope): void {
  const { migration, catalog } = scope
  const renamed = renamedIndexes(migration, catalog)
  for (const { statement, note } of migration.find('createTable', 'addColumn', 'createIndex')) {
    const table = findTable(catalog.tables, note.table)
    const refuse = (what: string) =>
      migration.refuse(
        statement,
        `${what} already exists. If all of this migration was made another way, record it with skep migrate --fake.`,
      )
    if (note.op === 'createTable') {
      const isFreed = migration
        .find('dropTable', 'renameTable')
        .some((other) => isSameName(other.note.table, note.table))
      if (table && !isFreed) refuse(`The table ${note.table}`)
    } else if (note.op === 'addColumn') {
      const isFreed = hasName(migration.droppedColumns(note.table), note.column)
      if (findColumn(table, note.column) && !isFreed) {
        refuse(`The column ${note.table}.${note.column}`)
      }
    } else {
      const twin = constraintsOn(scope, note.table).find(
        ({ kind, name }) => kind === 'index' && isSameName(name, note.name),
      )
      if (twin && !renamed.includes(twin)) refuse(`The index ${note.name}`)
    }
  }
}

/** Every foreign key needs an index that starts with its columns. */
function checkKeysKeepIndexes(scope: Scope): void {
  const { migration, catalog } = scope
  for (const change of migration.find('dropIndex', 'dropPrimaryKey')) {
    const { note } = change
    const dropped =
      note.op === 'dropIndex'
        ? findIndex(catalog.constraints, note.table, note.index)
        : findPrimaryKey(catalog.constraints, note.table)
    const serves = (index: Constraint | undefined, { uses }: Constraint) =>
      isSameList(index?.columns?.slice(0, uses.length), uses)
    const remaining = constraintsOn(scope, note.table)
    const indexes = remaining.filter(({ parent }) => !parent)
    const key = remaining.find(
      (found) =>
        found.parent && serves(dropped, found) && !indexes.some((index) => serves(index, found)),
    )
    if (key) migration.refuseOver(change.statement, describeChange(change), describeConstraint(key))
  }
}

/** What would make the server refuse a new name or definition for a column. */
function obstacleTo(scope: Scope, change: Redefinition): string | undefined {
  const { catalog, survivors } = scope
  const { op, table, column } = change.note
  const edit = readEdit(change)
  if (!edit) return undefined
  const definition = findTable(catalog.tables, table)
  const real = findColumn(definition, column)
  if (!real) {
    scope.migration.refuse(change.statement, `There is no column ${table}.${column} to change.`)
  }
  const users = constraintsOn(scope, table).filter(({ uses }) => hasName(uses, column))
  if (op === 'renameColumn') {
    // MariaDB renames the column within expressions, and Oracle's MySQL refuses to.
    if (catalog.isMariadb) return undefined
    const hasExpression = ({ kind, owner, sql }: Constraint) =>
      kind === 'index'
        ? sql.includes('((') || sql.includes(',(')
        : owner !== undefined && !isSameName(owner, column)
    const user = users.find(hasExpression)
    if (user) return describeConstraint(user)
    const isPartitioned =
      /\bPARTITION BY\b/.test(`${definition?.options}`) && definition?.options.includes(column)
    return isPartitioned ? `the partitioning of ${table}` : undefined
  }
  const changed = changedKinds(edit.was, edit.next)
  const newType = changed.includes('type') ? clauseOf(edit.next, 'type') : undefined
  const becomesRequired = changed.includes('null') && clauseOf(edit.next, 'null') !== undefined
  const key = [
    ...users,
    ...survivors.filter((found) => pointsAtColumn(catalog.constraints, found, table, column)),
  ].find(({ parent }) => parent)
  if (key && (newType || becomesRequired || changed.includes('autoIncrement'))) {
    return describeConstraint(key)
  }
  if (!newType) return undefined
  const onUpdate = clauseOf(real, 'onUpdate')
  if (onUpdate) return `its ${onUpdate}`
  const oldDefault = clauseOf(real, 'default')
  const keepsDefault =
    !changed.includes('default') &&
    !clauseOf(edit.was, 'default') &&
    oldDefault &&
    oldDefault !== 'DEFAULT NULL'
  if (keepsDefault && /^DEFAULT current_timestamp/i.test(oldDefault)) return `its ${oldDefault}`
  const index = users.find((found) => found.kind === 'index' && !canIndex(found, newType))
  return index && describeConstraint(index)
}

/** A whole LONGTEXT cannot be in an index, and a prefix or a full-text index needs text. */
function canIndex({ columns, sql }: Constraint, type: string): boolean {
  if (columns) return !/^LONG/i.test(type)
  return isTextType(type) || sql.includes('((')
}

/** The file's checks trust the schema's length, and a real column may hold more. */
function lengthCheck({ catalog }: Scope, change: Redefinition): string[] {
  const { table, column } = change.note
  const edit = readEdit(change)
  const realType = clauseOf(findColumn(findTable(catalog.tables, table), column), 'type')
  if (
    !edit ||
    !changedKinds(edit.was, edit.next).includes('type') ||
    isSameName(realType, clauseOf(edit.was, 'type'))
  ) {
    return []
  }
  const length = /^VARCHAR\((\d+)\)$/.exec(`${clauseOf(edit.next, 'type')}`)?.[1]
  if (!length) return []
  const select = `SELECT 1 FROM ${quote(table)} WHERE char_length(${quote(column)}) > ${length}`
  return [
    refuseIf(
      mysqlDialect,
      select,
      `${table}.${column} has values of more than ${length} characters. Change those rows first.`,
    ),
  ]
}

/** A select that finds a row if a constraint would not hold once the nulls of a column are `value`. */
function violationOf(constraint: Constraint, column: string, value: string): string | undefined {
  const names = [...new Set(constraint.uses)].map(quote)
  const values = names.map((name) =>
    isSameName(name, quote(column)) ? `coalesce(${name}, ${value}) AS ${name}` : name,
  )
  const rows = `SELECT 1 FROM (SELECT ${values.join(', ')} FROM ${quote(constraint.table)}) r`
  if (constraint.kind === 'check') {
    return constraint.sql.includes('NOT ENFORCED')
      ? undefined
      : `${rows} WHERE NOT ${firstGroup(parse(constraint.sql, 'mysql'))?.text}`
  }
  if (!constraint.unique || !constraint.columns) return undefined
  return `${rows} WHERE ${names.map((name) => `${name} IS NOT NULL`).join(' AND ')} GROUP BY ${names.join(', ')} HAVING count(*) > 1`
}

function fillChecks(
  scope: Scope,
  { note: { table, column, value } }: NotedStatement<'fillColumn'>,
): string[] {
  const checks: string[] = []
  const trigger = scope.catalog.programs.find(
    (program) => program.firesOnUpdate && isSameName(program.table, table),
  )
  if (trigger) {
    const select = `SELECT 1 FROM ${quote(table)}${value ? ` WHERE ${quote(column)} IS NULL` : ''}`
    const message = `Filling ${table}.${column} would set off the trigger ${trigger.name}, which MySQL cannot turn off. Drop it at the top of this file, and make it again at the end.`
    checks.push(refuseIf(mysqlDialect, select, message))
  }
  for (const constraint of constraintsOn(scope, table).filter(({ uses }) =>
    hasName(uses, column),
  )) {
    const select = value && violationOf(constraint, column, value)
    const message = `Filling ${table}.${column} would violate ${describeConstraint(constraint)}. Fill those rows first.`
    if (select) checks.push(refuseIf(mysqlDialect, select, message))
  }
  return checks
}

/** Refuses what the catalog shows cannot work, and gives checks for what depends on the rows. */
export function checkMysqlConflicts(migration: Migration, catalog: MysqlCatalog): FileStatement[] {
  const scope = { migration, catalog, survivors: survivorsOf(migration, catalog).constraints }
  checkNamesAreFree(scope)
  checkKeysKeepIndexes(scope)
  // By their SQL, since several statements may need the same one.
  const checks = new Map<string, FileStatement>()
  const add = ({ line }: FileStatement, texts: readonly string[]) => {
    for (const sql of texts) checks.set(sql, { sql, line })
  }
  for (const change of migration.find('renameColumn', 'changeColumn')) {
    const obstacle = obstacleTo(scope, change)
    if (obstacle) migration.refuseOver(change.statement, describeChange(change), obstacle)
    add(change.statement, lengthCheck(scope, change))
  }
  for (const fill of migration.find('fillColumn')) add(fill.statement, fillChecks(scope, fill))
  return [...checks.values()]
}
