// Adapts a migration to real SQLite tables.
import { doubleQuoted as quote } from '../../orm/internal.ts'
import type { FileStatement } from '../files/statements.ts'
import { checkConflicts, describeChange, renamedIndexes, survivorsOf } from './conflicts.ts'
import { type Constraint, findIndex } from './constraints.ts'
import type { Adapter, Migration, NotedStatement } from './migration.ts'
import { readSqliteCatalog, type SqliteCatalog } from './sqlite-catalog.ts'
import { type RebuildScope, rebuildSteps, undescribedValues } from './sqlite-rebuild.ts'
import { planRebuild, type TableRebuild, withoutConstraints } from './sqlite-table.ts'
import {
  after,
  firstGroup,
  hasName,
  indexOfWords,
  insertAfter,
  isSameName,
  parse,
  replaceNode,
} from './syntax.ts'
import { type TableDefinition, tableSql } from './tables.ts'
import { findUserThroughViews } from './views.ts'

/** What is known once the catalog has been read. */
interface Plan {
  /** It lacks the triggers of dropped tables, which go first of all. */
  readonly catalog: SqliteCatalog
  /** The constraints that the migration drops, from tables that it keeps. */
  readonly dropped: readonly Constraint[]
  readonly renamedIndexes: readonly (Constraint | undefined)[]
  readonly rebuilds: readonly TableRebuild[]
}

/**
 * The statements that make a table's real indexes again, except those that the file drops or
 * renames.
 */
function keptIndexes({ catalog, dropped, renamedIndexes }: Plan, table: string): string[] {
  return catalog.constraints
    .filter((found) => found.kind === 'index' && found.table === table)
    .filter((index) => !dropped.includes(index) && !renamedIndexes.includes(index))
    .map(({ sql }) => sql)
}

const prefix = (items: readonly string[]) => items.map((item) => `${item}, `).join('')

function copyingMore(sql: string, rebuild: TableRebuild): string {
  const nodes = parse(sql, 'sqlite')
  const select = nodes[indexOfWords(nodes, 'SELECT')]
  return insertAfter(sql, select, ` ${prefix(undescribedValues(rebuild).selected)}`.trimEnd())
}

function restoringMore(sql: string, rebuild: TableRebuild): string {
  const { inserted, restored } = undescribedValues(rebuild)
  const nodes = parse(sql, 'sqlite')
  const names = firstGroup(nodes)
  // The last edit comes first, so that the earlier nodes keep their places.
  let edited = insertAfter(
    sql,
    nodes[indexOfWords(nodes, 'SELECT')],
    ` ${prefix(restored)}`.trimEnd(),
  )
  edited = replaceNode(edited, names, `(${prefix(inserted)}${names?.text.slice(1)}`)
  // A table's own ON CONFLICT IGNORE or REPLACE would lose rows quietly.
  return edited.replace(/^INSERT INTO/, 'INSERT OR ABORT INTO')
}

const dropIndex = ({ name }: Constraint) => `DROP INDEX IF EXISTS ${quote(`${name}`)}`

/** An index that a real table has as a UNIQUE constraint, or not at all, has no name to change. */
function renameIndex(sql: string, real: Constraint | undefined): string[] {
  if (real?.kind !== 'index') return []
  const nodes = parse(sql, 'sqlite')
  if (nodes[0]?.word === 'DROP') return [dropIndex(real)]
  const [newName] = after(nodes, 'INDEX')
  const [oldName] = after(parse(real.sql, 'sqlite'), 'INDEX')
  return [replaceNode(real.sql, oldName, `${newName?.text}`)]
}

function replacementOf(plan: Plan, { statement: { sql }, note }: NotedStatement): string[] {
  switch (note.op) {
    case 'guard':
    // The real indexes and tables are dropped and made in place of the schema's.
    case 'dropIndex':
    case 'recreateIndex':
    case 'dropTable':
    case 'dropOldTable':
      return []
    case 'renameIndex':
      return renameIndex(sql, findIndex(plan.catalog.constraints, note.table, note.index))
  }
  const rebuild = plan.rebuilds.find(({ real }) => isSameName(real.name, note.table))
  if (!rebuild) return [sql]
  if (note.op === 'copyRows') return [copyingMore(sql, rebuild)]
  if (note.op === 'restoreRows') return [restoringMore(sql, rebuild)]
  if (note.op === 'recreateTable') {
    return [rebuild.rebuilt.sql, ...keptIndexes(plan, rebuild.real.name)]
  }
  return [sql]
}

/**
 * Whether dropping it takes a rebuild. DROP COLUMN takes along a column's own clauses, except
 * UNIQUE.
 */
const isEmbedded = ({ source, owner, unique }: Constraint) =>
  source !== undefined && (unique || owner === undefined)

function scopeOf(migration: Migration, plan: Plan): RebuildScope {
  const { tables } = plan.catalog
  const rebuilt = plan.rebuilds.map(({ real }) => real)
  const embeddedIn = ({ name }: TableDefinition) =>
    plan.dropped.filter((found) => found.table === name && isEmbedded(found))
  return {
    dropped: tables.filter(({ name }) => hasName(migration.droppedTables, name)),
    rebuilt,
    edited: tables.filter((table) => !rebuilt.includes(table) && embeddedIn(table).length),
    creationOf(table) {
      const embedded = embeddedIn(table)
      const sql = embedded.length ? tableSql(withoutConstraints(table, embedded)) : table.sql
      return [sql, ...keptIndexes(plan, table.name)]
    },
  }
}

function makePlan(migration: Migration, found: SqliteCatalog): Plan {
  const survivors = survivorsOf(migration, found)
  const catalog = { ...found, programs: survivors.programs }
  const dropped = catalog.constraints.filter(
    (constraint) =>
      !survivors.constraints.includes(constraint) &&
      !hasName(migration.droppedTables, constraint.table),
  )
  return {
    catalog,
    dropped,
    renamedIndexes: renamedIndexes(migration, catalog),
    rebuilds: migration
      .find('recreateTable')
      .map((noted) => planRebuild(migration, catalog, dropped, noted)),
  }
}

function checkViewColumns(migration: Migration, { programs }: SqliteCatalog): void {
  for (const change of migration.find('renameColumn', 'dropColumn')) {
    const user = findUserThroughViews(programs, change.note.table, change.note.column)
    if (user) {
      migration.refuseOver(
        change.statement,
        describeChange(change),
        `the ${user.kind} ${user.name}`,
      )
    }
  }
}

export const adaptToSqlite: Adapter = async (migration, read) => {
  const found = await readSqliteCatalog(migration, read)
  checkConflicts(migration, found, ({ kind }) => kind !== 'virtual table')
  const plan = makePlan(migration, found)
  checkViewColumns(migration, plan.catalog)
  const replacements = new Map<FileStatement, string[]>(
    migration.noted.map((noted) => [noted.statement, replacementOf(plan, noted)]),
  )
  /** What runs for a statement, as a list that can be added to. */
  const slotOf = (noted: NotedStatement | undefined) => noted && replacements.get(noted.statement)
  const firstSlot = slotOf(migration.noted.find(({ note }) => note.op !== 'guard')) ?? []

  const scope = scopeOf(migration, plan)
  if (scope.dropped.length || scope.rebuilt.length || scope.edited.length) {
    const steps = rebuildSteps(plan.catalog, scope)
    // What has no place among the file's own steps happens together with the drops.
    const dropSlot = slotOf(migration.find('dropTable', 'dropOldTable')[0]) ?? firstSlot
    const copySlot = slotOf(migration.find('copyRows')[0]) ?? dropSlot
    const restoreSlot = slotOf(migration.find('restoreRows').at(-1))
    restoreSlot?.push(...steps.afterRestoring)
    dropSlot.unshift(...steps.drops, ...(restoreSlot ? [] : steps.afterRestoring))
    copySlot.unshift(...steps.beforeCopying)
  }

  const droppedTriggers = found.programs.filter(
    (program) => !plan.catalog.programs.includes(program),
  )
  firstSlot.unshift(
    ...droppedTriggers.map(({ name }) => `DROP TRIGGER ${quote(name)}`),
    ...plan.dropped.filter(({ kind }) => kind === 'index').map(dropIndex),
  )
  return { checks: [], replacements }
}
