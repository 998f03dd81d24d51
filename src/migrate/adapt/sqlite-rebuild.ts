// What a rebuild must carry through beside the schema's own columns: other columns, row ids,
// indexes, triggers, and the rows of other tables that dropping the old one would delete or change.
import { doubleQuoted as quote, sqliteDialect } from '../../orm/internal.ts'
import { refuseIf } from '../ddl/checks.ts'
import { ddlDialects } from '../ddl/dialects.ts'
import { childrenFirst, dropInOrder, type LinkedTable } from '../ddl/drop-order.ts'
import {
  copyOf,
  deferForeignKeys,
  hasDeleteRuleFor,
  refuseObject,
  restoreCounters,
  saveCounters,
  textList,
} from '../ddl/sqlite-rebuild.ts'
import { clauseOf } from './columns.ts'
import { type Constraint, constraintsOf, findPrimaryKey } from './constraints.ts'
import { deleteActionOf } from './foreign-key-rules.ts'
import type { SqliteCatalog } from './sqlite-catalog.ts'
import type { TableRebuild } from './sqlite-table.ts'
import { hasName, isSameName } from './syntax.ts'
import { columnsOf, findColumn, findTable, type TableDefinition } from './tables.ts'

const { text } = ddlDialects.sqlite

const hasRowid = ({ options }: TableDefinition) => !/\bWITHOUT\s+ROWID\b/i.test(options)

/** Whether its rows have ids that no column holds. A full-text index may refer to them. */
function hasHiddenRowid(table: TableDefinition): boolean {
  const [first, second] = findPrimaryKey(constraintsOf(table, 'sqlite'), table.name)?.columns ?? []
  const keyType = first && !second ? clauseOf(findColumn(table, first), 'type') : undefined
  return hasRowid(table) && keyType?.toUpperCase() !== 'INTEGER'
}

/** The lists that copy values out of a table and into it again. Each is SQL. */
export interface Copied {
  readonly selected: string[]
  readonly inserted: string[]
  readonly restored: string[]
}

/** The values of a table that the file's own statements do not copy. */
export function undescribedValues({ real, rebuilt, described }: TableRebuild): Copied {
  const names = columnsOf(real)
    .filter((column) => !hasName(described, column.name) && !clauseOf(column, 'generated'))
    .map(({ name }) => quote(name))
  if (!hasRowid(real) || !hasHiddenRowid(rebuilt)) {
    return { selected: names, inserted: names, restored: names }
  }
  return {
    selected: ['_rowid_ AS skep_rowid', ...names],
    inserted: ['_rowid_', ...names],
    restored: ['skep_rowid', ...names],
  }
}

const allValues = (table: TableDefinition) =>
  undescribedValues({ real: table, rebuilt: table, described: [] })

const copyRows = (table: TableDefinition) =>
  `CREATE TABLE ${copyOf(table.name)} AS SELECT ${allValues(table).selected.join(', ')} FROM ${quote(table.name)}`

/** OR ABORT overrides a table's own ON CONFLICT IGNORE or REPLACE, which would lose rows quietly. */
function restoreRows(table: TableDefinition): string[] {
  const { inserted, restored } = allValues(table)
  const copy = copyOf(table.name)
  return [
    `INSERT OR ABORT INTO ${quote(table.name)} (${inserted.join(', ')}) SELECT ${restored.join(', ')} FROM ${copy}`,
    `DROP TABLE ${copy}`,
  ]
}

const hasDeleteRule = (key: Constraint) =>
  key.parent && deleteActionOf(key.sql, 'sqlite') !== 'NO ACTION'

function linked(
  { constraints, tables }: SqliteCatalog,
  table: TableDefinition,
): LinkedTable & TableDefinition {
  const parents = constraints.flatMap(({ table: child, parent }) =>
    child === table.name && parent ? (findTable(tables, parent.table) ?? []) : [],
  )
  return {
    ...table,
    primaryKey: findPrimaryKey(constraints, table.name)?.columns ?? ['id'],
    foreignKeys: parents.map(({ name }) => ({ table: name })),
  }
}

/** The other tables whose rows a delete from these would reach, children first. */
function dependentsOf(catalog: SqliteCatalog, dropped: readonly string[]): TableDefinition[] {
  const reached = [...dropped]
  // The loop also visits the names that it adds.
  for (const parent of reached) {
    for (const key of catalog.constraints.filter(hasDeleteRule)) {
      if (isSameName(key.parent?.table, parent) && !hasName(reached, key.table)) {
        reached.push(key.table)
      }
    }
  }
  const dependents = catalog.tables.filter(
    ({ name }) => hasName(reached, name) && !hasName(dropped, name),
  )
  return childrenFirst(dependents.map((table) => linked(catalog, table)))
}

/** Cuts a table's cascades to itself before it is emptied, since D1 follows a chain only so deep. */
function cutOwnCascades({ constraints }: SqliteCatalog, { name }: TableDefinition): string[] {
  return constraints
    .filter(
      (key) => key.table === name && isSameName(key.parent?.table, name) && hasDeleteRule(key),
    )
    .map((key) => `UPDATE OR IGNORE ${quote(name)} SET ${quote(`${key.uses.at(-1)}`)} = NULL`)
}

/** The catalog is read before the migration starts, so these fail if it no longer holds. */
function staleChecks(
  catalog: SqliteCatalog,
  rebuilt: readonly TableDefinition[],
  dependents: readonly TableDefinition[],
  dropped: readonly string[],
): string[] {
  const remedy =
    'If SQL in this file made that change, move it to the end or to a migration of its own.'
  const names = [...rebuilt, ...dependents].map(({ name }) => name)
  const known = [...catalog.programs, ...catalog.constraints].flatMap(({ name }) => name ?? [])
  const isNew = `t.type IN ('index', 'trigger') AND t.sql IS NOT NULL AND t.tbl_name COLLATE NOCASE IN (${textList(names)}) AND t.name NOT IN (${textList(known)})`
  const refuseChanged = ({ name }: TableDefinition, select: string) =>
    refuseIf(sqliteDialect, select, `${name} has changed since this migration started. ${remedy}`)
  return [
    refuseObject(
      `(${isNew}) OR ${hasDeleteRuleFor([...names, ...dropped])}`,
      `A rebuild would lose something that is newer than the start of this migration. ${remedy} It is the`,
    ),
    ...rebuilt.map((table) =>
      refuseChanged(
        table,
        `SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ${text(table.name)} AND sql <> ${text(table.sql)}`,
      ),
    ),
    ...dependents.map((table) =>
      refuseChanged(
        table,
        `SELECT 1 WHERE (SELECT count(*) FROM pragma_table_xinfo(${text(table.name)})) <> ${columnsOf(table).length}`,
      ),
    ),
  ]
}

/** Statements for three moments of a rebuild. */
export interface Surroundings {
  readonly beforeCopying: string[]
  readonly afterCopying: string[]
  readonly afterRestoring: string[]
}

/**
 * A dependent table is not rebuilt. Its rows are copied and deleted, and put back at the end. No
 * trigger exists in the meantime, so none fires for rows that only move.
 */
export function surroundingsOf(
  catalog: SqliteCatalog,
  rebuilt: readonly TableDefinition[],
  dropped: readonly string[],
): Surroundings {
  const dependents = dependentsOf(catalog, [...rebuilt.map(({ name }) => name), ...dropped])
  const names = [...rebuilt, ...dependents].map(({ name }) => name)
  const triggers = catalog.programs.filter(
    ({ kind, table }) => kind === 'trigger' && hasName(names, table),
  )
  return {
    beforeCopying: [
      ...staleChecks(catalog, rebuilt, dependents, dropped),
      ...triggers.map(({ name }) => `DROP TRIGGER ${quote(name)}`),
    ],
    afterCopying: [
      ...dependents.map(copyRows),
      deferForeignKeys,
      ...dependents.flatMap((table) => [
        ...cutOwnCascades(catalog, table),
        `DELETE FROM ${quote(table.name)}`,
      ]),
    ],
    afterRestoring: [
      ...[...dependents].reverse().flatMap(restoreRows),
      ...triggers.map(({ sql }) => sql),
    ],
  }
}

/** A whole rebuild of a table whose columns stay, for a change that the file does not know to need one. */
export function rebuildAlone(
  catalog: SqliteCatalog,
  real: TableDefinition,
  creation: readonly string[],
): string[] {
  const surroundings = surroundingsOf(catalog, [real], [])
  return [
    ...surroundings.beforeCopying,
    copyRows(real),
    ...saveCounters([real.name]),
    ...surroundings.afterCopying,
    ...cutOwnCascades(catalog, real),
    ...dropInOrder([linked(catalog, real)]),
    ...creation,
    ...restoreCounters,
    ...restoreRows(real),
    ...surroundings.afterRestoring,
  ]
}
