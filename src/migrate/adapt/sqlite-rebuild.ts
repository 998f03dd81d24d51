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
import { type Constraint, constraintsOf, findPrimaryKey, pointsAtColumn } from './constraints.ts'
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
interface Copied {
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

/**
 * OR ABORT overrides a table's own ON CONFLICT IGNORE or REPLACE, which would lose rows quietly.
 */
function restoreRows(table: TableDefinition): string[] {
  const { inserted, restored } = allValues(table)
  const copy = copyOf(table.name)
  return [
    `INSERT OR ABORT INTO ${quote(table.name)} (${inserted.join(', ')}) SELECT ${restored.join(', ')} FROM ${copy}`,
    `DROP TABLE ${copy}`,
  ]
}

const hasDeleteRule = (key: Constraint) => deleteActionOf(key.sql, 'sqlite') !== 'NO ACTION'

const keysTo = ({ constraints }: SqliteCatalog, table: string) =>
  constraints.filter(({ parent }) => isSameName(parent?.table, table))

/** These tables, and all whose rows a delete from them would reach. */
function withDependents(
  catalog: SqliteCatalog,
  start: readonly TableDefinition[],
): TableDefinition[] {
  const reached = new Set(start)
  // The loop also visits the tables that it adds.
  for (const parent of reached) {
    const children = keysTo(catalog, parent.name)
      .filter(hasDeleteRule)
      .map(({ table }) => table)
    for (const table of catalog.tables) {
      if (children.includes(table.name)) reached.add(table)
    }
  }
  return [...reached]
}

function linked(catalog: SqliteCatalog, { name }: TableDefinition): LinkedTable {
  const { constraints, tables } = catalog
  const parents = constraints.flatMap(({ table, parent }) =>
    table === name && parent ? (findTable(tables, parent.table) ?? []) : [],
  )
  const lowerCase = (columns: readonly string[] = []) =>
    columns.map((column) => column.toLowerCase())
  return {
    name,
    primaryKey: lowerCase(findPrimaryKey(constraints, name)?.columns),
    otherKeys: keysTo(catalog, name)
      .map(({ parent }) => lowerCase(parent?.columns))
      .filter((columns) => columns.length),
    foreignKeys: parents.map((parent) => ({ table: parent.name })),
  }
}

/**
 * Cuts a table's cascades to itself where a link can be null, since D1 follows a chain only so
 * deep.
 */
function cutOwnCascades(catalog: SqliteCatalog, { name }: TableDefinition): string[] {
  const keys = keysTo(catalog, name)
  const isPointedAt = (column: string) =>
    keys.some((key) => pointsAtColumn(catalog.constraints, key, name, column))
  return keys
    .filter((key) => key.table === name && hasDeleteRule(key))
    .flatMap(({ uses }) => uses.filter((column) => !isPointedAt(column)))
    .map((column) => `UPDATE OR IGNORE ${quote(name)} SET ${quote(column)} = NULL`)
}

/**
 * The catalog is read before the migration starts, so these fail if it no longer holds for the
 * tables.
 */
function freshnessChecks(
  catalog: SqliteCatalog,
  tables: readonly TableDefinition[],
  kept: readonly TableDefinition[],
): string[] {
  const remedy =
    'If SQL in this file made that change, move it to the end or to a migration of its own.'
  const names = kept.map(({ name }) => name)
  const known = [...catalog.programs, ...catalog.constraints].flatMap(({ name, table }) =>
    name && hasName(names, table) ? name : [],
  )
  const isNew = `t.type IN ('index', 'trigger') AND t.sql IS NOT NULL AND t.tbl_name COLLATE NOCASE IN (${textList(names)}) AND t.name NOT IN (${textList(known)})`
  const objectCheck = refuseObject(
    `(${isNew}) OR ${hasDeleteRuleFor(tables.map(({ name }) => name))}`,
    `A rebuild would lose something that is newer than the start of this migration. ${remedy} It is the`,
  )
  const tableChecks = kept.map(({ name, sql }) => {
    const select = `SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ${text(name)} AND sql <> ${text(sql)}`
    return refuseIf(
      sqliteDialect,
      select,
      `${name} has changed since this migration started. ${remedy}`,
    )
  })
  return [objectCheck, ...tableChecks]
}

/** The real tables that a migration drops, for good or to make them again. */
export interface RebuildScope {
  /** Those that the file drops, and those that it rebuilds. */
  readonly dropped: readonly TableDefinition[]
  readonly rebuilt: readonly TableDefinition[]
  /** Those that need a rebuild which the file does not have, since they lose a constraint. */
  readonly edited: readonly TableDefinition[]
  /** The statements that make a table and its indexes, for one that the file does not make. */
  creationOf(table: TableDefinition): string[]
}

/** Statements for three moments of a rebuild. `drops` takes the place of the file's own. */
export interface RebuildSteps {
  readonly beforeCopying: string[]
  readonly drops: string[]
  readonly afterRestoring: string[]
}

/**
 * Rebuilds what the file does not know that it has to: the edited tables, and all that a drop would
 * reach by the real foreign keys. No trigger exists meanwhile, so none fires for rows that only
 * move.
 */
export function rebuildSteps(
  catalog: SqliteCatalog,
  { dropped, rebuilt, edited, creationOf }: RebuildScope,
): RebuildSteps {
  const all = withDependents(catalog, [...dropped, ...rebuilt, ...edited])
  const kept = all.filter((table) => !dropped.includes(table))
  const carried = kept.filter((table) => !rebuilt.includes(table))
  const keptNames = kept.map(({ name }) => name)
  const triggers = catalog.programs.filter(
    ({ kind, table }) => kind === 'trigger' && hasName(keptNames, table),
  )
  const counters = 'skep_more_counters'
  const ifCarrying = (statements: string[]) => (carried.length ? statements : [])
  return {
    beforeCopying: [
      ...freshnessChecks(catalog, all, kept),
      ...triggers.map(({ name }) => `DROP TRIGGER ${quote(name)}`),
    ],
    drops: [
      ...carried.map(copyRows),
      ...ifCarrying(
        saveCounters(
          carried.map(({ name }) => name),
          counters,
        ),
      ),
      deferForeignKeys,
      ...all.flatMap((table) => cutOwnCascades(catalog, table)),
      ...dropInOrder(childrenFirst(all.map((table) => linked(catalog, table)))),
      ...carried.flatMap(creationOf),
      ...ifCarrying(restoreCounters(counters)),
    ],
    afterRestoring: [...carried.flatMap(restoreRows), ...triggers.map(({ sql }) => sql)],
  }
}
