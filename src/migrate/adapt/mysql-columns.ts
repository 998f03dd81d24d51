// MySQL changes any part of a column by replacing its whole definition. So each such statement gets
// the real definition, with only the change that the file asks for.
import { backQuoted } from '../../orm/internal.ts'
import type { ColumnName, Note } from '../files/notes.ts'
import { tokensOf } from '../files/tokens.ts'
import {
  applyEdit,
  type ColumnDefinition,
  type ColumnEdit,
  changedKinds,
  clauseOf,
  parseColumn,
  readColumn,
  setClause,
} from './columns.ts'
import type { Migration, NotedStatement } from './migration.ts'
import type { MysqlCatalog } from './mysql-catalog.ts'
import { after, hasName, isSameName, parse } from './syntax.ts'
import { findColumn, findTable } from './tables.ts'

export type Redefinition = NotedStatement<'renameColumn' | 'changeColumn'>

export const isTextType = (type: string | undefined): boolean =>
  /^(\w*char|\w*text|enum|set)\b/i.test(`${type}`)

/** The edit of a MODIFY COLUMN or CHANGE COLUMN statement, and the SQL before its definition. */
export function readEdit({
  statement: { sql },
  note,
}: Redefinition): (ColumnEdit & { head: string }) | undefined {
  const nodes = after(parse(sql, 'mysql'), 'COLUMN').slice(note.op === 'renameColumn' ? 1 : 0)
  if (!nodes[0] || !note.was) return undefined
  return {
    head: sql.slice(0, nodes[0].start),
    was: parseColumn(note.was, 'mysql'),
    next: readColumn(sql, nodes, 'mysql'),
  }
}

const isFractionalType = (type: string): boolean => /^(decimal|double|float)\b/i.test(type)

/**
 * Only integer fields say whether they have a sign, so any other number keeps what it really has.
 */
function withRealSign(column: ColumnDefinition, real: ColumnDefinition): ColumnDefinition {
  const type = clauseOf(column, 'type')
  const realType = clauseOf(real, 'type')
  if (!type || !realType || !isFractionalType(type) || !isFractionalType(realType)) return column
  const sign = / unsigned( zerofill)?$/i.exec(realType)?.[0]
  return sign && !/unsigned/i.test(type) ? setClause(column, 'type', type + sign) : column
}

/** A CHAR that the schema has as a string stays a CHAR, up to the greatest length of one. */
function withRealPadding(column: ColumnDefinition, real: ColumnDefinition): ColumnDefinition {
  const length = Number(/^VARCHAR\((\d+)\)$/.exec(`${clauseOf(column, 'type')}`)?.[1])
  const isChar = /^char\(/i.test(`${clauseOf(real, 'type')}`)
  return isChar && length <= 255 ? setClause(column, 'type', `CHAR(${length})`) : column
}

function edited(real: ColumnDefinition, edit: ColumnEdit): ColumnDefinition {
  const { next } = edit
  const changed = changedKinds(edit.was, next)
  let column = { ...applyEdit(real, edit, 'mysql'), name: next.name, quotedName: next.quotedName }
  const isRequired = clauseOf(column, 'null') === 'NOT NULL'
  const realDefault = clauseOf(column, 'default')
  if (isRequired && realDefault === 'DEFAULT NULL') column = setClause(column, 'default')
  // Some servers take a TIMESTAMP for NOT NULL unless they are told otherwise.
  if (changed.includes('null') && !isRequired) column = setClause(column, 'null', 'NULL')
  // MariaDB shows an emoji in a default as a question mark.
  const writtenDefault = clauseOf(next, 'default')
  if (writtenDefault && realDefault?.includes('?')) {
    column = setClause(column, 'default', writtenDefault)
  }
  if (changed.includes('type') && !isTextType(clauseOf(next, 'type'))) {
    for (const kind of ['compression', 'charset', 'collation'] as const) {
      column = setClause(column, kind)
    }
  }
  if (/^VARCHAR/.test(`${clauseOf(edit.was, 'type')}`)) column = withRealPadding(column, real)
  return withRealSign(column, real)
}

/**
 * The real columns as the statements so far have left them. They are asked for by their old names.
 */
export class MysqlColumns {
  readonly #migration: Migration
  readonly #catalog: MysqlCatalog
  readonly #edits: (ColumnName & { definition: ColumnDefinition })[] = []

  constructor(migration: Migration, catalog: MysqlCatalog) {
    this.#migration = migration
    this.#catalog = catalog
  }

  /** A column as it was before the migration, unless that drops it. */
  original({ table, column }: ColumnName): ColumnDefinition | undefined {
    const isDropped =
      hasName(this.#migration.droppedTables, table) ||
      hasName(this.#migration.droppedColumns(table), column)
    return isDropped ? undefined : findColumn(findTable(this.#catalog.tables, table), column)
  }

  current(name: ColumnName): ColumnDefinition | undefined {
    const edit = this.#edits.findLast(
      ({ table, column }) => isSameName(table, name.table) && isSameName(column, name.column),
    )
    return edit?.definition ?? this.original(name)
  }

  /** The collation that a column has if it is text. */
  collation(name: ColumnName): string | undefined {
    return this.original(name) ? this.#catalog.collationOf(name) : this.#catalog.ownCollation
  }

  /**
   * A new text column compares and stores text as in skep's own tables, whatever its table's
   * default is.
   */
  asNew(table: string, definition: ColumnDefinition): ColumnDefinition {
    const { ownCollation } = this.#catalog
    const isText = isTextType(clauseOf(definition, 'type')) && !clauseOf(definition, 'collation')
    if (!isText || this.#catalog.tableCollation(table) === ownCollation) return definition
    return setClause(definition, 'collation', `COLLATE ${ownCollation}`)
  }

  /**
   * Records an edit, and gives the column's new definition. An edit always starts from the
   * original.
   */
  edit(note: Note<'renameColumn' | 'changeColumn'>, edit: ColumnEdit): ColumnDefinition {
    const real = this.original(note)
    const definition = real ? edited(real, edit) : edit.next
    this.#edits.push({ table: note.table, column: note.column, definition })
    return this.withCurrentNames(note.table, definition)
  }

  /** A definition whose expressions use the names that the table's columns have by now. */
  withCurrentNames(table: string, definition: ColumnDefinition): ColumnDefinition {
    const clauses = definition.clauses.map(({ kind, sql }) => ({
      kind,
      sql: this.renameIn(table, sql),
    }))
    return { ...definition, clauses }
  }

  /** The same for any SQL that the server showed, in which every column's name is quoted. */
  renameIn(table: string, sql: string): string {
    const texts = Array.from(tokensOf(sql, 'mysql'), ({ text }) => {
      const column = /^[`"]/.test(text) ? parse(text, 'mysql')[0]?.name : undefined
      const now = column === undefined ? undefined : this.current({ table, column })
      return now ? backQuoted(now.name) : text
    })
    return texts.join('')
  }
}
