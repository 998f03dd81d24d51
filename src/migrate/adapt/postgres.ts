// Adapts a migration to real PostgreSQL tables. ALTER COLUMN keeps most things by itself.
import { ddlDialects } from '../ddl/dialects.ts'
import type { ColumnName, Note } from '../files/notes.ts'
import { addForeignKey, renameIndex, replacedKey, restoresNothing, withRealName } from './alter.ts'
import { checkConflicts, describeChange } from './conflicts.ts'
import { findForeignKey, findIndex, findPrimaryKey } from './constraints.ts'
import type { Adapter, Migration, NotedStatement } from './migration.ts'
import { type PostgresCatalog, readPostgresCatalog } from './postgres-catalog.ts'
import { after, indexOfWords, parse, textOf } from './syntax.ts'

const { quote, text } = ddlDialects.postgres

const storages: Record<string, string> = { p: 'PLAIN', e: 'EXTERNAL', m: 'MAIN', x: 'EXTENDED' }
const compressions: Record<string, string> = { p: 'pglz', l: 'lz4' }
/**
 * How to enable a trigger again, by how it was enabled. Others do not fire in an ordinary session.
 */
const enablings: Record<string, string> = { O: 'ENABLE', A: 'ENABLE ALWAYS' }

const findColumn = ({ columns }: PostgresCatalog, { table, column }: ColumnName) =>
  columns.find((found) => found.table === table && found.name === column)

function checkDependents(migration: Migration, catalog: PostgresCatalog): void {
  for (const change of migration.find('dropTable', 'dropColumn', 'changeColumn')) {
    const { statement, note } = change
    const dependent = catalog.dependents
      .filter(({ table }) => table === note.table)
      .find(({ column, isOfTable }) =>
        note.op === 'dropTable' ? !isOfTable : column === note.column,
      )
    if (dependent) {
      migration.refuseOver(statement, describeChange(change), `the ${dependent.description}`)
    }
    const customType = note.op === 'changeColumn' && findColumn(catalog, note)?.customType
    if (customType) {
      const remedy = 'Write the change by hand in place of this line.'
      migration.refuse(
        statement,
        `${describeChange(change)} would lose its type ${customType}. ${remedy}`,
      )
    }
  }
}

/** A new type resets a column's collation, storage and compression, so they are given again. */
function changeType(sql: string, note: Note<'changeColumn'>, catalog: PostgresCatalog): string[] {
  const real = findColumn(catalog, note)
  const nodes = parse(sql, 'postgres')
  const at = indexOfWords(nodes, 'COLLATE', '"C"')
  const collate = nodes[at]
  const collation = nodes[at + 1]
  if (!real?.takesCollation || !collate || !collation) return [sql]
  const kept = real.collation ? `COLLATE ${real.collation}` : ''
  const alterColumn = textOf(sql, nodes.slice(0, indexOfWords(nodes, 'TYPE')))
  const statements = [(sql.slice(0, collate.start) + kept + sql.slice(collation.end)).trimEnd()]
  if (real.storage) statements.push(`${alterColumn} SET STORAGE ${storages[real.storage]}`)
  if (real.compression) {
    statements.push(`${alterColumn} SET COMPRESSION ${compressions[real.compression]}`)
  }
  return statements
}

/** Filling a column is no edit of its rows, so the table's triggers must not fire. */
function fill(sql: string, { table }: Note<'fillColumn'>, catalog: PostgresCatalog): string[] {
  const alter = `ALTER TABLE ${after(parse(sql, 'postgres'), 'UPDATE')[0]?.text}`
  const triggers = catalog.triggers.filter(
    (found) => found.table === table && found.firesOnUpdate && enablings[found.enabled],
  )
  // A table cannot be altered while it has deferred checks to make.
  const defers = catalog.constraints.some((constraint) => /\bDEFERRABLE\b/.test(constraint.sql))
  return [
    ...triggers.map(({ name }) => `${alter} DISABLE TRIGGER ${quote(name)}`),
    sql,
    ...(defers ? ['SET CONSTRAINTS ALL IMMEDIATE'] : []),
    ...triggers.map(({ name, enabled }) => `${alter} ${enablings[enabled]} TRIGGER ${quote(name)}`),
  ]
}

function addKey(
  sql: string,
  note: Note<'addForeignKey'>,
  { constraints, comments }: PostgresCatalog,
): string[] {
  if (restoresNothing(sql, note, constraints, 'postgres')) return []
  const adapted = addForeignKey(sql, note, constraints, 'postgres')
  const real = replacedKey(note, constraints)
  const comment = real && comments.get(real)
  if (!comment) return [adapted]
  const nodes = parse(adapted, 'postgres')
  const subject = `${after(nodes, 'CONSTRAINT')[0]?.text} ON ${after(nodes, 'TABLE')[0]?.text}`
  return [adapted, `COMMENT ON CONSTRAINT ${subject} IS ${text(comment)}`]
}

function replacementOf(
  { statement: { sql }, note }: NotedStatement,
  catalog: PostgresCatalog,
): string[] {
  const { constraints } = catalog
  switch (note.op) {
    case 'dropForeignKey':
      return withRealName(
        sql,
        'CONSTRAINT',
        findForeignKey(constraints, note.table, note.key),
        'postgres',
      )
    case 'dropPrimaryKey':
      return withRealName(sql, 'CONSTRAINT', findPrimaryKey(constraints, note.table), 'postgres')
    case 'dropIndex': {
      const real = findIndex(constraints, note.table, note.index)
      if (real?.kind !== 'unique constraint') return withRealName(sql, 'INDEX', real, 'postgres')
      return [`ALTER TABLE ${quote(note.table)} DROP CONSTRAINT ${quote(`${real.name}`)}`]
    }
    case 'dropIdentity':
      // A serial column counts by its default.
      return [
        findColumn(catalog, note)?.isIdentity ? sql : sql.replace(/DROP IDENTITY$/, 'DROP DEFAULT'),
      ]
    case 'renameIndex':
      return renameIndex(sql, note, constraints, 'postgres')
    case 'addForeignKey':
      return addKey(sql, note, catalog)
    case 'changeColumn':
      return changeType(sql, note, catalog)
    case 'fillColumn':
      return fill(sql, note, catalog)
    default:
      return [sql]
  }
}

export const adaptToPostgres: Adapter = async (migration, read) => {
  const catalog = await readPostgresCatalog(migration, read)
  // Views follow a rename. The functions of triggers are kept as text, and do not.
  checkConflicts(migration, catalog, () => false)
  checkDependents(migration, catalog)
  const replacements = new Map(
    migration.noted.map((noted) => [noted.statement, replacementOf(noted, catalog)]),
  )
  return { checks: [], replacements }
}
