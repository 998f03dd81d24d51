// DDL as a pure function of table descriptions.
import type {
  ColumnDescription,
  ForeignKeyDescription,
  IndexDescription,
  TableDescription,
} from '../orm/internal.ts'
import type { DdlDialect } from './ddl-dialects.ts'

// NO ACTION restricts too, but judges at the end of the statement, so rows that point at each other can go together.
const deleteRules = { restrict: 'NO ACTION', cascade: 'CASCADE', setNull: 'SET NULL' }

const nameList = (dialect: DdlDialect, names: readonly string[]) =>
  `(${names.map(dialect.quote).join(', ')})`

export function defaultLiteral(
  dialect: DdlDialect,
  { kind, default: value }: ColumnDescription,
): string {
  if (typeof value !== 'string' || kind === 'decimal' || kind.includes('int')) return `${value}`
  if (kind === 'bytes') return dialect.bytes(value)
  if (kind === 'text' || kind === 'json') return dialect.longText(value)
  return dialect.text(kind === 'datetime' ? dialect.time(value) : value)
}

function references(dialect: DdlDialect, key: ForeignKeyDescription): string {
  return `REFERENCES ${dialect.quote(key.table)} (${dialect.quote(key.references)}) ON DELETE ${deleteRules[key.onDelete]}`
}

export function columnDefinition(
  dialect: DdlDialect,
  table: TableDescription,
  column: ColumnDescription,
): string {
  const name = dialect.quote(column.name)
  if (column.autoIncrement) return `${name} ${dialect.automaticKey}`
  const key =
    dialect.inlineForeignKeys && table.foreignKeys.find((known) => known.column === column.name)
  const clauses = [
    !column.nullable && 'NOT NULL',
    column.default !== undefined && `DEFAULT ${defaultLiteral(dialect, column)}`,
    key && references(dialect, key),
  ]
  return [name, dialect.columnType(column), ...clauses.filter(Boolean)].join(' ')
}

export function createIndex(
  dialect: DdlDialect,
  table: TableDescription,
  { name, columns, unique }: IndexDescription,
): string {
  const index = `${unique ? 'UNIQUE ' : ''}INDEX ${dialect.inlineIndexes ? '' : 'IF NOT EXISTS '}${dialect.quote(name)}`
  return `CREATE ${index} ON ${dialect.quote(table.name)} ${nameList(dialect, columns)}`
}

/** A table and its indexes. Foreign keys that are not inline come from `addForeignKey`, once all tables are there. */
export function createTable(dialect: DdlDialect, table: TableDescription): string[] {
  const lines = table.columns.map((column) => columnDefinition(dialect, table, column))
  if (!table.columns.some(({ autoIncrement }) => autoIncrement)) {
    lines.push(`PRIMARY KEY ${nameList(dialect, table.primaryKey)}`)
  }
  for (const { name, columns, unique } of dialect.inlineIndexes ? table.indexes : []) {
    lines.push(`${unique ? 'UNIQUE ' : ''}KEY ${dialect.quote(name)} ${nameList(dialect, columns)}`)
  }
  const create = `CREATE TABLE IF NOT EXISTS ${dialect.quote(table.name)} (\n  ${lines.join(',\n  ')}\n)${dialect.tableOptions}`
  return [
    create,
    ...(dialect.inlineIndexes
      ? []
      : table.indexes.map((index) => createIndex(dialect, table, index))),
  ]
}

export function addColumn(
  dialect: DdlDialect,
  table: TableDescription,
  column: ColumnDescription,
): string {
  return `ALTER TABLE ${dialect.quote(table.name)} ADD COLUMN ${columnDefinition(dialect, table, column)}`
}

export function addForeignKey(
  dialect: DdlDialect,
  table: TableDescription,
  key: ForeignKeyDescription,
): string[] {
  if (dialect.inlineForeignKeys) return []
  const constraint = `CONSTRAINT ${dialect.quote(key.name)} FOREIGN KEY (${dialect.quote(key.column)})`
  return [`ALTER TABLE ${dialect.quote(table.name)} ADD ${constraint} ${references(dialect, key)}`]
}

/** The tables with each one before those that it points at, as far as cycles allow. */
export function childrenFirst(tables: readonly TableDescription[]): TableDescription[] {
  const seen = new Set<TableDescription>()
  const visit = (table: TableDescription): TableDescription[] => {
    if (seen.has(table)) return []
    seen.add(table)
    return [
      ...tables
        .filter(({ foreignKeys }) => foreignKeys.some((key) => key.table === table.name))
        .flatMap(visit),
      table,
    ]
  }
  return tables.flatMap(visit)
}
