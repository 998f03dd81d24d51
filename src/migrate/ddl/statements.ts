// DDL as a pure function of table descriptions.
import {
  type ColumnDescription as Column,
  type ForeignKeyDescription as ForeignKey,
  type IndexDescription as Index,
  isInteger,
  postgresArray,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import type { DdlDialect } from './dialects.ts'

// NO ACTION restricts too. It checks at the end of the statement, so rows that point at each other
// can be deleted together.
export const deleteRules = { restrict: 'NO ACTION', cascade: 'CASCADE', setNull: 'SET NULL' }

export interface CreateOptions {
  /** For syncdb and the history. A migration must fail on a table that is there already. */
  readonly ifNotExists?: boolean
}

const nameList = (dialect: DdlDialect, names: readonly string[]) =>
  `(${names.map(dialect.quote).join(', ')})`

/** A constant as SQL. It is given in the form of `Column.default`. */
export function literal(
  dialect: DdlDialect,
  column: Column,
  value: string | number | boolean,
): string {
  const { kind } = column
  if (typeof value !== 'string' || kind === 'decimal' || isInteger(column)) return `${value}`
  if (column.item) return dialect.text(postgresArray(JSON.parse(value)))
  if (kind === 'bytes') return dialect.bytes(value)
  if (kind === 'text' || kind === 'json') return dialect.longText(value)
  return dialect.text(kind === 'datetime' ? dialect.time(value, column) : value)
}

/** A column's default as SQL, if it has one. */
export function defaultSql(dialect: DdlDialect, column: Column): string | undefined {
  if (column.default !== undefined) return literal(dialect, column, column.default)
  return column.databaseDefault && `(${column.databaseDefault})`
}

function references(dialect: DdlDialect, key: ForeignKey): string {
  const parent = `${dialect.quote(key.table)} (${dialect.quote(key.references)})`
  return `REFERENCES ${parent} ON DELETE ${deleteRules[key.onDelete]}`
}

/** A column's name, type, NOT NULL and default. */
export function plainDefinition(dialect: DdlDialect, column: Column): string {
  const clauses = [dialect.quote(column.name), dialect.columnType(column)]
  if (!column.nullable) clauses.push('NOT NULL')
  const fallback = defaultSql(dialect, column)
  if (fallback) clauses.push(`DEFAULT ${fallback}`)
  return clauses.join(' ')
}

/** A column as CREATE TABLE and ADD COLUMN give it. */
export function columnDefinition(dialect: DdlDialect, table: Table, column: Column): string {
  if (column.autoIncrement) return `${dialect.quote(column.name)} ${dialect.automaticKey}`
  const definition = plainDefinition(dialect, column)
  const key = table.foreignKeys.find((known) => known.column === column.name)
  return key && dialect.inlineForeignKeys ? `${definition} ${references(dialect, key)}` : definition
}

export function createIndex(
  dialect: DdlDialect,
  table: Table,
  index: Index,
  { ifNotExists }: CreateOptions = {},
): string {
  const kind = index.unique ? 'UNIQUE INDEX' : 'INDEX'
  const condition = ifNotExists && !dialect.inlineIndexes ? 'IF NOT EXISTS ' : ''
  const target = `${dialect.quote(table.name)} ${nameList(dialect, index.columns)}`
  return `CREATE ${kind} ${condition}${dialect.quote(index.name)} ON ${target}`
}

/** What CREATE TABLE has between its parentheses. */
export function tableLines(dialect: DdlDialect, table: Table): string[] {
  const lines = table.columns.map((column) => columnDefinition(dialect, table, column))
  if (!table.columns.some(({ autoIncrement }) => autoIncrement)) {
    lines.push(`PRIMARY KEY ${nameList(dialect, table.primaryKey)}`)
  }
  if (!dialect.inlineIndexes) return lines
  for (const { name, columns, unique } of table.indexes) {
    lines.push(
      `${unique ? 'UNIQUE KEY' : 'KEY'} ${dialect.quote(name)} ${nameList(dialect, columns)}`,
    )
  }
  return lines
}

/** CREATE TABLE alone. */
export function createBareTable(
  dialect: DdlDialect,
  table: Table,
  { ifNotExists }: CreateOptions = {},
): string {
  const head = `CREATE TABLE ${ifNotExists ? 'IF NOT EXISTS ' : ''}${dialect.quote(table.name)}`
  return `${head} (\n  ${tableLines(dialect, table).join(',\n  ')}\n)${dialect.tableOptions}`
}

/**
 * A default such as `nextval('ticket_seq'::regclass)` is how `inspectdb` writes a serial column of
 * PostgreSQL's that is no automatic key. A new database needs that sequence first.
 */
function createSequences({ columns }: Table): string[] {
  return columns.flatMap(({ databaseDefault = '' }) => {
    const name = /^nextval\('((?:[^']|'')+)'::regclass\)$/.exec(databaseDefault)?.[1]
    return name ? `CREATE SEQUENCE IF NOT EXISTS ${name.replaceAll("''", "'")}` : []
  })
}

/**
 * A table and its indexes. Foreign keys that are not inline are added once all tables are there.
 */
export function createTable(dialect: DdlDialect, table: Table, options?: CreateOptions): string[] {
  const indexes = dialect.inlineIndexes ? [] : table.indexes
  return [
    ...createSequences(table),
    createBareTable(dialect, table, options),
    ...indexes.map((index) => createIndex(dialect, table, index, options)),
  ]
}

export function addColumn(dialect: DdlDialect, table: Table, column: Column): string {
  const definition = columnDefinition(dialect, table, column)
  return `ALTER TABLE ${dialect.quote(table.name)} ADD COLUMN ${definition}`
}

export function addForeignKey(dialect: DdlDialect, table: Table, key: ForeignKey): string {
  const constraint = `CONSTRAINT ${dialect.quote(key.name)} FOREIGN KEY (${dialect.quote(key.column)})`
  return `ALTER TABLE ${dialect.quote(table.name)} ADD ${constraint} ${references(dialect, key)}`
}
