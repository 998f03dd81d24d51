// Adapts a migration to real SQLite tables.
import { doubleQuoted as quote } from '../../orm/internal.ts'
import type { FileStatement } from '../files/statements.ts'
import { checkConflicts, renamedIndexes, survivorsOf } from './conflicts.ts'
import { type Constraint, findIndex } from './constraints.ts'
import type { Adapter, Migration, NotedStatement } from './migration.ts'
import { readSqliteCatalog, type SqliteCatalog } from './sqlite-catalog.ts'
import { rebuildAlone, surroundingsOf, undescribedValues } from './sqlite-rebuild.ts'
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
import { tableSql } from './tables.ts'

/** What is known once the catalog has been read. */
interface Plan {
  /** It lacks the triggers of dropped tables, which go first of all. */
  readonly catalog: SqliteCatalog
  /** The constraints that the migration drops, from tables that it keeps. */
  readonly dropped: readonly Constraint[]
  readonly renamedIndexes: readonly (Constraint | undefined)[]
  readonly rebuilds: readonly TableRebuild[]
}

const indexesOf = ({ catalog, dropped }: Plan, table: string) =>
  catalog.constraints.filter(
    (found) => found.kind === 'index' && found.table === table && !dropped.includes(found),
  )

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

/** An index that a real table has as a UNIQUE constraint, or not at all, has no name to change. */
function renameIndex(sql: string, real: Constraint | undefined): string[] {
  if (real?.kind !== 'index') return []
  const nodes = parse(sql, 'sqlite')
  if (nodes[0]?.word === 'DROP') return [`DROP INDEX ${quote(`${real.name}`)}`]
  const [newName] = after(nodes, 'INDEX')
  const [oldName] = after(parse(real.sql, 'sqlite'), 'INDEX')
  return [replaceNode(real.sql, oldName, `${newName?.text}`)]
}

function replacementOf(plan: Plan, { statement: { sql }, note }: NotedStatement): string[] {
  // The real indexes are dropped and made again in place of the schema's.
  if (note.op === 'guard' || note.op === 'dropIndex' || note.op === 'recreateIndex') return []
  if (note.op === 'renameIndex') {
    return renameIndex(sql, findIndex(plan.catalog.constraints, note.table, note.index))
  }
  const rebuild = plan.rebuilds.find(({ real }) => isSameName(real.name, note.table))
  if (!rebuild) return [sql]
  if (note.op === 'copyRows') return [copyingMore(sql, rebuild)]
  if (note.op === 'restoreRows') return [restoringMore(sql, rebuild)]
  if (note.op !== 'recreateTable') return [sql]
  const indexes = indexesOf(plan, rebuild.real.name).filter(
    (index) => !plan.renamedIndexes.includes(index),
  )
  return [rebuild.rebuilt.sql, ...indexes.map((index) => index.sql)]
}

/**
 * Drops the real indexes and constraints that go. One that is part of CREATE TABLE takes a rebuild,
 * unless the file has one, or DROP COLUMN takes it along.
 */
function dropConstraints(plan: Plan): string[] {
  const { catalog, dropped, rebuilds } = plan
  const indexDrops = dropped
    .filter(({ kind }) => kind === 'index')
    .map(({ name }) => `DROP INDEX ${quote(`${name}`)}`)
  const extraRebuilds = catalog.tables
    .filter((table) => !rebuilds.some(({ real }) => real === table))
    .flatMap((table) => {
      const embedded = dropped.filter(
        ({ table: name, source, owner, unique }) =>
          name === table.name && source && (unique || !owner),
      )
      if (!embedded.length) return []
      const creation = tableSql(withoutConstraints(table, embedded))
      return rebuildAlone(catalog, table, [
        creation,
        ...indexesOf(plan, table.name).map(({ sql }) => sql),
      ])
    })
  return [...indexDrops, ...extraRebuilds]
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

export const adaptToSqlite: Adapter = async (migration, read) => {
  const found = await readSqliteCatalog(migration, read)
  checkConflicts(migration, found, ({ kind }) => kind !== 'virtual table')
  const plan = makePlan(migration, found)
  const replacements = new Map<FileStatement, string[]>(
    migration.noted.map((noted) => [noted.statement, replacementOf(plan, noted)]),
  )
  const at = (noted: NotedStatement | undefined) =>
    (noted && replacements.get(noted.statement)) || []

  if (plan.rebuilds.length) {
    const surroundings = surroundingsOf(
      plan.catalog,
      plan.rebuilds.map(({ real }) => real),
      migration.droppedTables,
    )
    const copies = migration.find('copyRows')
    at(copies[0]).unshift(...surroundings.beforeCopying)
    at(copies.at(-1)).push(...surroundings.afterCopying)
    at(migration.find('restoreRows').at(-1)).push(...surroundings.afterRestoring)
  }

  const doomedTriggers = found.programs.filter(
    (program) => !plan.catalog.programs.includes(program),
  )
  const firstChange = migration.noted.find(({ note }) => note.op !== 'guard')
  at(firstChange).unshift(
    ...doomedTriggers.map(({ name }) => `DROP TRIGGER ${quote(name)}`),
    ...dropConstraints(plan),
  )
  return { checks: [], replacements }
}
