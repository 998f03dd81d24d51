// Adapts a migration to real MySQL or MariaDB tables. A statement becomes at most one statement,
// since the runner counts statements to know how far it came.
import { backQuoted as quote, singleQuoted } from '../../orm/internal.ts'
import type { Note } from '../files/notes.ts'
import { tokensOf } from '../files/tokens.ts'
import { addForeignKey, renameIndex, restoresNothing, withRealName } from './alter.ts'
import { clauseOf, columnSql, parseColumn, readColumn, setClause } from './columns.ts'
import { checkConflicts, renamedIndexes, survivorsOf } from './conflicts.ts'
import { type Constraint, findForeignKey, findIndex } from './constraints.ts'
import type { Adapter, Migration, NotedStatement } from './migration.ts'
import { type MysqlCatalog, readMysqlCatalog } from './mysql-catalog.ts'
import { isTextType, MysqlColumns, type Redefinition, readEdit } from './mysql-columns.ts'
import { checkMysqlConflicts } from './mysql-conflicts.ts'
import { mysqlRowChecks } from './mysql-row-checks.ts'
import {
  after,
  firstGroup,
  hasName,
  indexOfWords,
  insertAfter,
  isSameList,
  isSameName,
  parse,
} from './syntax.ts'
import { columnsOf, findTable } from './tables.ts'

/** What adapting has come to, statement by statement. */
interface State {
  readonly catalog: MysqlCatalog
  readonly columns: MysqlColumns
  readonly survivors: readonly Constraint[]
  readonly renamed: readonly (Constraint | undefined)[]
  /** The constraints that the statements so far have dropped. */
  readonly dropped: Set<Constraint | undefined>
}

/** Puts clauses at the start of an ALTER TABLE, so that they take effect together with its own. */
function withClauses(sql: string, clauses: readonly string[]): string {
  const [table] = after(parse(sql, 'mysql'), 'TABLE')
  return insertAfter(sql, table, clauses.map((clause) => ` ${clause},`).join(''))
}

/** Checks that stand alone, since one within a column's definition goes wherever that does. */
const checksOn = (constraints: readonly Constraint[], table: string, column: string) =>
  constraints.filter(
    (found) =>
      found.kind === 'check' &&
      !found.owner &&
      isSameName(found.table, table) &&
      hasName(found.uses, column),
  )

/** ADD COLUMN, or a MODIFY COLUMN of what that added. */
function defineNewColumn({ columns }: State, sql: string, table: string): string {
  const nodes = after(parse(sql, 'mysql'), 'COLUMN')
  if (!nodes[0]) return sql
  return (
    sql.slice(0, nodes[0].start) + columnSql(columns.asNew(table, readColumn(sql, nodes, 'mysql')))
  )
}

function redefine(state: State, change: Redefinition): string {
  const { statement, note } = change
  const edit = readEdit(change)
  if (!edit) return defineNewColumn(state, statement.sql, note.table)
  const sql = edit.head + columnSql(state.columns.edit(note, edit))
  if (note.op !== 'renameColumn' || state.catalog.isMariadb) return sql
  // Oracle's MySQL renames a column that a CHECK uses only if that is replaced in the same
  // statement.
  const replaced = checksOn(state.survivors, note.table, note.column).flatMap(
    ({ name, sql: check }) => {
      const rule = check.slice(parse(check, 'mysql')[2]?.start)
      return [
        `DROP CHECK ${quote(`${name}`)}`,
        `ADD CONSTRAINT ${quote(`${name}`)} ${state.columns.renameIn(note.table, rule)}`,
      ]
    },
  )
  return withClauses(sql, replaced)
}

const dropWords: Partial<Record<Constraint['kind'], string>> = {
  'foreign key': 'FOREIGN KEY',
  index: 'INDEX',
  check: 'CONSTRAINT',
}

/**
 * The server would refuse to drop a column before what uses it, or would cut it out of an index.
 */
function dropColumn(state: State, sql: string, { table, column }: Note<'dropColumn'>): string {
  const users = state.catalog.constraints.filter(
    (found) =>
      isSameName(found.table, table) &&
      hasName(found.uses, column) &&
      !found.owner &&
      dropWords[found.kind] &&
      !state.dropped.has(found),
  )
  for (const user of users) state.dropped.add(user)
  return withClauses(
    sql,
    users.map(({ kind, name }) => `DROP ${dropWords[kind]} ${quote(`${name}`)}`),
  )
}

/** Setting a column to itself keeps ON UPDATE CURRENT_TIMESTAMP from changing it. */
function fill(
  { catalog, columns }: State,
  sql: string,
  { table, column: filled }: Note<'fillColumn'>,
): string {
  const definition = findTable(catalog.tables, table)
  const held = (definition ? columnsOf(definition) : [])
    .filter((column) => clauseOf(column, 'onUpdate') && !isSameName(column.name, filled))
    .flatMap(({ name }) => columns.current({ table, column: name }) ?? [])
    .map(({ name }) => ` ${quote(name)} = ${quote(name)},`)
  const nodes = parse(sql, 'mysql')
  return insertAfter(sql, nodes[indexOfWords(nodes, 'SET')], held.join(''))
}

/** A type without the display width that MariaDB shows for integers. */
const bareType = (type: string | undefined) =>
  `${type}`.toLowerCase().replace(/(?<=int)\(\d+\)|\s/g, '')

/** A foreign key's column must have the real type and collation of the key that it points at. */
function matchParent({ columns }: State, note: Note<'addForeignKey'>): string[] {
  if (!note.definition) return []
  const written = parseColumn(note.definition, 'mysql')
  const child = columns.current(note) ?? written
  const childType = clauseOf(child, 'type')
  const parentType = clauseOf(columns.current(note.parent) ?? written, 'type')
  // Text of any length can point at other text.
  const isCharacters = (type: string | undefined) => /^(var)?char\b/i.test(`${type}`)
  const typesFit =
    bareType(childType) === bareType(parentType) ||
    (isCharacters(childType) && isCharacters(parentType))
  let matched = typesFit ? child : setClause(child, 'type', parentType)
  const collation = columns.collation(note.parent)
  if (isTextType(parentType) && collation !== columns.collation(note)) {
    matched = setClause(setClause(matched, 'charset'), 'collation', `COLLATE ${collation}`)
  }
  return matched === child
    ? []
    : [`MODIFY COLUMN ${columnSql(columns.withCurrentNames(note.table, matched))}`]
}

/**
 * MySQL names the index that it makes for a foreign key after the column, and gives it the key's
 * name when the key is added again. One that is added by name is left alone.
 */
function keepIndexName(
  { survivors, columns, renamed }: State,
  { table, column, replaces }: Note<'addForeignKey'>,
): string[] {
  const index = survivors.find(
    (found) =>
      found.kind === 'index' &&
      isSameName(found.table, table) &&
      isSameName(found.name, column) &&
      !found.unique &&
      isSameList(found.columns, [column]),
  )
  if (!replaces || !index || renamed.includes(index)) return []
  const list = index.sql.slice(firstGroup(parse(index.sql, 'mysql'))?.start)
  const name = quote(`${index.name}`)
  return [`DROP INDEX ${name}`, `ADD KEY ${name} ${columns.renameIn(table, list)}`]
}

function replacementOf(state: State, { statement, note }: NotedStatement): string[] {
  const { sql } = statement
  const { constraints } = state.catalog
  switch (note.op) {
    case 'dropForeignKey': {
      const real = findForeignKey(constraints, note.table, note.key)
      state.dropped.add(real)
      return withRealName(sql, 'KEY', real, 'mysql')
    }
    case 'dropIndex': {
      const real = findIndex(constraints, note.table, note.index)
      state.dropped.add(real)
      return withRealName(sql, 'INDEX', real, 'mysql')
    }
    case 'renameIndex':
      return renameIndex(sql, note, constraints, 'mysql')
    case 'addColumn':
      return [defineNewColumn(state, sql, note.table)]
    case 'dropColumn':
      return [dropColumn(state, sql, note)]
    case 'renameColumn':
    case 'changeColumn':
      return [redefine(state, { statement, note })]
    case 'fillColumn':
      return [fill(state, sql, note)]
    case 'addForeignKey': {
      if (restoresNothing(sql, note, constraints, 'mysql')) return []
      const clauses = [...matchParent(state, note), ...keepIndexName(state, note)]
      return [withClauses(addForeignKey(sql, note, constraints, 'mysql'), clauses)]
    }
    default:
      return [sql]
  }
}

const escapedCharacters: Record<string, string> = { 0: '\0', n: '\n', r: '\r', Z: '\x1a' }

/** SHOW CREATE TABLE writes backslash escapes even for a session that does not read them. */
function withoutBackslashEscapes(sql: string): string {
  const unescaped = (literal: string) =>
    literal
      .slice(1, -1)
      .replace(/''|\\(.)/gs, (_, letter = "'") => escapedCharacters[letter] ?? letter)
  return Array.from(tokensOf(sql, 'mysql'), ({ text }) =>
    /^'.*\\/s.test(text) ? singleQuoted(unescaped(text)) : text,
  ).join('')
}

function startState(migration: Migration, catalog: MysqlCatalog): State {
  return {
    catalog,
    columns: new MysqlColumns(migration, catalog),
    survivors: survivorsOf(migration, catalog).constraints,
    renamed: renamedIndexes(migration, catalog),
    dropped: new Set(),
  }
}

export const adaptToMysql: Adapter = async (migration, read) => {
  const catalog = await readMysqlCatalog(migration, read)
  checkConflicts(migration, catalog, () => false)
  checkMysqlConflicts(migration, catalog)
  const checks = mysqlRowChecks(migration, catalog)
  const state = startState(migration, catalog)
  const forSession = (sql: string) =>
    catalog.hasBackslashEscapes ? sql : withoutBackslashEscapes(sql)
  const replacements = new Map(
    migration.noted.map((noted) => [noted.statement, replacementOf(state, noted).map(forSession)]),
  )
  return { checks: checks.map((check) => ({ ...check, sql: forSession(check.sql) })), replacements }
}
