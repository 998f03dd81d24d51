// MySQL cannot undo the statements before one that fails. So what other databases are left to
// refuse for themselves is looked for here, before the first statement.
import type { ColumnName } from '../files/notes.ts'
import { restoresNothing } from './alter.ts'
import { type ColumnDefinition, type ColumnEdit, changedKinds, clauseOf } from './columns.ts'
import { describeChange, renamedIndexes, survivorsOf } from './conflicts.ts'
import {
  type Constraint,
  describeConstraint,
  findForeignKey,
  findIndex,
  findPrimaryKey,
  pointsAtColumn,
} from './constraints.ts'
import type { Migration } from './migration.ts'
import type { MysqlCatalog } from './mysql-catalog.ts'
import { isTextType, type Redefinition, readEdit } from './mysql-columns.ts'
import { checkZeroDefaults } from './mysql-zero-dates.ts'
import { firstGroup, hasName, isSameList, isSameName, parse, splitAt } from './syntax.ts'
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

/** Tables are dropped in the file's order, which knows only the schema's foreign keys. */
function checkDropOrder({ migration, catalog }: Scope): void {
  const droppedKeys = migration
    .find('dropForeignKey')
    .map(({ note }) => findForeignKey(catalog.constraints, note.table, note.key))
  for (const [at, change] of migration.find('dropTable').entries()) {
    const later = migration.droppedTables.slice(at + 1)
    const key = catalog.constraints.find(
      (found) =>
        hasName(later, found.table) &&
        isSameName(found.parent?.table, change.note.table) &&
        !droppedKeys.includes(found),
    )
    if (key) migration.refuseOver(change.statement, describeChange(change), describeConstraint(key))
  }
}

/** Other engines ignore a foreign key, or refuse one that points at them. */
function checkEngines({ migration, catalog }: Scope): void {
  for (const { statement, note } of migration.find('addForeignKey')) {
    if (restoresNothing(statement.sql, note, catalog.constraints, 'mysql')) continue
    for (const name of [note.table, note.parent.table]) {
      const engine = findTable(catalog.tables, name)?.options.match(/\bENGINE=(\w+)/)?.[1]
      if (!engine || engine === 'InnoDB' || hasName(migration.droppedTables, name)) continue
      const remedy = `Convert it in a migration before this one: ALTER TABLE ${name} ENGINE=InnoDB.`
      migration.refuse(
        statement,
        `${name} uses the engine ${engine}, which has no foreign keys. ${remedy}`,
      )
    }
  }
}

/** A whole LONGTEXT cannot be in an index, and a prefix or a full-text index needs text. */
function canIndex(index: Constraint, type: string): boolean {
  if (index.columns) return !/^LONG/i.test(type)
  return isTextType(type) || hasExpression(index)
}

/** Whether a part of an index is an expression, which stands in parentheses of its own. */
function hasExpression({ sql }: Constraint): boolean {
  const parts = splitAt(firstGroup(parse(sql, 'mysql'))?.children ?? [], ',')
  return parts.some(([first]) => first?.children)
}

const usersOf = (scope: Scope, { table, column }: ColumnName) =>
  constraintsOn(scope, table).filter(({ uses }) => hasName(uses, column))

/**
 * MariaDB renames a column within expressions. Oracle's MySQL refuses to rename one that they use.
 */
function obstacleToRename(scope: Scope, name: ColumnName): string | undefined {
  if (scope.catalog.isMariadb) return undefined
  const isOtherColumn = ({ owner }: Constraint) =>
    owner !== undefined && !isSameName(owner, name.column)
  const user = usersOf(scope, name).find((found) =>
    found.kind === 'index' ? hasExpression(found) : isOtherColumn(found),
  )
  if (user) return describeConstraint(user)
  const options = findTable(scope.catalog.tables, name.table)?.options
  const isPartitionKey = options?.includes('PARTITION BY') && options.includes(name.column)
  return isPartitionKey ? `the partitioning of ${name.table}` : undefined
}

/** What would make the server refuse a column's new definition. */
function obstacleToChange(
  scope: Scope,
  name: ColumnName,
  real: ColumnDefinition,
  { was, next }: ColumnEdit,
): string | undefined {
  const changed = changedKinds(was, next)
  const newType = changed.includes('type') ? clauseOf(next, 'type') : undefined
  const becomesRequired = changed.includes('null') && clauseOf(next, 'null') !== undefined
  const users = usersOf(scope, name)
  const key =
    users.find(({ parent }) => parent) ??
    scope.survivors.find((found) =>
      pointsAtColumn(scope.catalog.constraints, found, name.table, name.column),
    )
  if (key && (newType || becomesRequired || changed.includes('autoIncrement'))) {
    return describeConstraint(key)
  }
  if (!newType) return undefined
  // Only a DATETIME or a TIMESTAMP can follow the clock.
  const keptClauses = real.clauses.filter(({ kind }) => !changed.includes(kind))
  const clock = keptClauses.findLast(({ sql }) =>
    /^(DEFAULT|ON UPDATE) current_timestamp/i.test(sql),
  )
  if (clock) return `its ${clock.sql}`
  const index = users.find((found) => found.kind === 'index' && !canIndex(found, newType))
  return index && describeConstraint(index)
}

function checkRedefinition(scope: Scope, change: Redefinition): void {
  const { note, statement } = change
  const edit = readEdit(change)
  if (!edit) return
  const real = findColumn(findTable(scope.catalog.tables, note.table), note.column)
  if (!real) {
    scope.migration.refuse(statement, `There is no column ${note.table}.${note.column} to change.`)
  }
  const obstacle =
    note.op === 'renameColumn'
      ? obstacleToRename(scope, note)
      : obstacleToChange(scope, note, real, edit)
  if (obstacle) scope.migration.refuseOver(statement, describeChange(change), obstacle)
}

/** Refuses what the catalog shows that the server would refuse. */
export function checkMysqlConflicts(migration: Migration, catalog: MysqlCatalog): void {
  const scope = { migration, catalog, survivors: survivorsOf(migration, catalog).constraints }
  checkNamesAreFree(scope)
  checkKeysKeepIndexes(scope)
  checkDropOrder(scope)
  checkEngines(scope)
  checkZeroDefaults(migration, catalog)
  for (const change of migration.find('renameColumn', 'changeColumn')) {
    checkRedefinition(scope, change)
  }
}
