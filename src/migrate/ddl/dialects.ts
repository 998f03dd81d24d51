// How each database spells DDL, and what it can do with it. This is apart from the dialects of
// queries, so that an app which never migrates ships none of it.
import { toHex, utf8 } from '../../base/bytes.ts'
import {
  backQuoted,
  type ColumnDescription,
  checkStoredForm,
  type Dialect,
  doubleQuoted,
  epochUnit,
  isInteger,
  mysqlText,
  mysqlTime,
  singleQuoted,
  sqliteTime,
  type TableDescription,
} from '../../orm/internal.ts'
import { dropInOrder } from './drop-order.ts'

export interface DdlDialect {
  quote(name: string): string
  columnType(column: ColumnDescription): string
  /** The type and constraints of an automatic key, which make it the primary key too. */
  readonly automaticKey: string
  text(value: string): string
  /** Text as the default of a column that has no length limit. */
  longText(value: string): string
  bytes(hex: string): string
  /** The text that the database takes for a time in ISO 8601 form. */
  time(text: string, column: ColumnDescription): string
  readonly tableOptions: string
  /** Whether each DDL statement commits, so that a migration which fails cannot be undone. */
  readonly commitsDdl: boolean
  /** Statements that make other migrations wait until this transaction ends. */
  readonly transactionLock: readonly string[]
  /**
   * Whether Wrangler can apply this dialect's files, and so may have a history table of its own.
   */
  readonly runsInWrangler: boolean
  /** Whether a foreign key is part of its column, and may name a table that is yet to be made. */
  readonly inlineForeignKeys: boolean
  /** Whether indexes are listed in CREATE TABLE, because there is no CREATE INDEX IF NOT EXISTS. */
  readonly inlineIndexes: boolean
  /** Statements that drop these tables, given children first, with what `foreignKeysTo` found. */
  dropTables(
    tables: readonly TableDescription[],
    keys: readonly { readonly table: string; readonly name: string }[],
  ): string[]
  /**
   * Selects of `table, name` for the columns and the indexes that exist. `tables` is a list of
   * literals.
   */
  columnsIn(tables: string): string
  indexesIn(tables: string): string
  /** The same for foreign keys that point at them, where those have to be dropped first. */
  foreignKeysTo?(tables: string): string
}

/** An enum is stored as a string of up to 255 characters. */
const textLength = ({ kind, maxLength }: ColumnDescription) => (kind === 'enum' ? 255 : maxLength)

const sqliteTypes: Record<string, string> = {
  bool: 'INTEGER',
  float: 'REAL',
  decimal: 'REAL',
  bytes: 'BLOB',
}

/**
 * Some texts are written in hexadecimal. Git and editors change line ends within a file's literals,
 * and Wrangler removes the words BEGIN TRANSACTION wherever they stand.
 */
const sqliteText = (value: string) =>
  /[\r\n]|BEGIN TRANSACTION/.test(value)
    ? `(CAST(X'${toHex(utf8(value))}' AS TEXT))`
    : singleQuoted(value)

const sqlite: DdlDialect = {
  quote: doubleQuoted,
  columnType(column) {
    checkStoredForm('sqlite', column)
    return sqliteTypes[column.kind] ?? (isInteger(column) || epochUnit(column) ? 'INTEGER' : 'TEXT')
  },
  // AUTOINCREMENT keeps the key of a deleted row from being given out again, as on the other
  // databases.
  automaticKey: 'INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT',
  text: sqliteText,
  longText: sqliteText,
  bytes: (hex) => `X'${hex}'`,
  time: sqliteTime,
  tableOptions: '',
  commitsDdl: false,
  // SQLite has one writer at a time anyway.
  transactionLock: [],
  runsInWrangler: true,
  inlineForeignKeys: true,
  inlineIndexes: false,
  dropTables: (tables) => ['PRAGMA defer_foreign_keys = on', ...dropInOrder(tables)],
  columnsIn: (tables) =>
    `SELECT t.name AS c0, c.name AS c1 FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND t.name COLLATE NOCASE IN (${tables})`,
  indexesIn: (tables) =>
    `SELECT tbl_name AS c0, name AS c1 FROM sqlite_master WHERE type = 'index' AND tbl_name COLLATE NOCASE IN (${tables})`,
}

const postgresTypes: Record<string, string> = {
  int8: 'smallint',
  uint8: 'smallint',
  int16: 'smallint',
  uint16: 'integer',
  int32: 'integer',
  text: 'text COLLATE "C"',
  bool: 'boolean',
  float: 'double precision',
  date: 'date',
  json: 'json',
  bytes: 'bytea',
}

function postgresText(value: string): string {
  const escaped = value.replaceAll('\\', '\\\\').replaceAll('\r', '\\r').replaceAll('\n', '\\n')
  return escaped === value ? singleQuoted(value) : `E${singleQuoted(escaped)}`
}

const postgres: DdlDialect = {
  quote: doubleQuoted,
  columnType(column) {
    const { kind, precision, scale, local, stored } = column
    checkStoredForm('postgres', column)
    if (column.item) return postgres.columnType(column.item).replace(/( COLLATE "C")?$/, '[]$&')
    if (stored === 'uuid' || stored === 'time') return stored
    if (stored === 'single') return 'real'
    if (stored === 'char') return `char(${column.maxLength}) COLLATE "C"`
    if (epochUnit(column)) return 'bigint'
    if (textLength(column)) return `varchar(${textLength(column)}) COLLATE "C"`
    if (kind === 'decimal') return `numeric(${precision}, ${scale})`
    if (kind === 'datetime') {
      return `${local ? 'timestamp' : 'timestamptz'}(${stored === 'microseconds' ? 6 : 3})`
    }
    return postgresTypes[kind] ?? 'bigint'
  },
  automaticKey: 'bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY',
  text: postgresText,
  longText: postgresText,
  bytes: (hex) => `decode('${hex}', 'hex')`,
  time: (text) => text,
  tableOptions: '',
  commitsDdl: false,
  // The number is "skep" in ASCII.
  transactionLock: ['SELECT pg_advisory_xact_lock(1936418160)::text'],
  runsInWrangler: false,
  inlineForeignKeys: false,
  inlineIndexes: false,
  dropTables: (tables) => [
    `DROP TABLE IF EXISTS ${tables.map(({ name }) => doubleQuoted(name)).join(', ')} CASCADE`,
  ],
  columnsIn: (tables) =>
    `SELECT table_name::text, column_name::text FROM information_schema.columns WHERE table_schema = current_schema() AND table_name IN (${tables})`,
  indexesIn: (tables) =>
    `SELECT tablename::text, indexname::text FROM pg_indexes WHERE schemaname = current_schema() AND tablename IN (${tables})`,
}

const mysqlTypes: Record<string, string> = {
  int8: 'TINYINT',
  uint8: 'TINYINT UNSIGNED',
  int16: 'SMALLINT',
  uint16: 'SMALLINT UNSIGNED',
  int32: 'INT',
  uint32: 'INT UNSIGNED',
  text: 'LONGTEXT',
  // MySQL's own JSON type would reorder keys, and MariaDB has no such type.
  json: 'LONGTEXT',
  bool: 'BOOLEAN',
  float: 'DOUBLE',
  date: 'DATE',
  datetime: 'DATETIME(3)',
  bytes: 'LONGBLOB',
}

const mysql: DdlDialect = {
  quote: backQuoted,
  columnType(column) {
    checkStoredForm('mysql', column)
    if (epochUnit(column)) return 'BIGINT'
    if (column.stored === 'microseconds') return 'DATETIME(6)'
    if (column.stored === 'timestamp') return 'TIMESTAMP(3)'
    if (column.stored === 'time') return 'TIME(6)'
    if (column.stored === 'single') return 'FLOAT'
    if (column.stored === 'char') return `CHAR(${column.maxLength})`
    if (textLength(column)) return `VARCHAR(${textLength(column)})`
    return column.kind === 'decimal'
      ? `DECIMAL(${column.precision}, ${column.scale})`
      : (mysqlTypes[column.kind] ?? 'BIGINT')
  },
  automaticKey: 'BIGINT NOT NULL AUTO_INCREMENT PRIMARY KEY',
  text: mysqlText,
  // MySQL takes such a default only as an expression, and MariaDB loses the escapes of a literal
  // inside one.
  longText: (value) =>
    /^[\w ,.:{}[\]"-]*$/.test(value)
      ? `('${value}')`
      : `(CONVERT(unhex('${toHex(utf8(value))}') USING utf8mb4))`,
  time: mysqlTime,
  bytes: (hex) => `(unhex('${hex}'))`,
  // The collation that compares code points and keeps trailing spaces has one name in MySQL and
  // another in MariaDB. Each server runs the comment that is meant for it.
  tableOptions:
    ' ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 /*!80017 COLLATE=utf8mb4_0900_bin */ /*M! COLLATE=utf8mb4_nopad_bin */',
  commitsDdl: true,
  transactionLock: [],
  runsInWrangler: false,
  inlineForeignKeys: false,
  inlineIndexes: true,
  dropTables: (tables, keys) => [
    // Turning checks off instead would leave them off on a pooled connection if the drop failed.
    ...keys.map(
      ({ table, name }) => `ALTER TABLE ${backQuoted(table)} DROP FOREIGN KEY ${backQuoted(name)}`,
    ),
    `DROP TABLE IF EXISTS ${tables.map(({ name }) => backQuoted(name)).join(', ')}`,
  ],
  foreignKeysTo: (tables) =>
    `SELECT table_name AS c0, constraint_name AS c1 FROM information_schema.referential_constraints WHERE constraint_schema = database() AND referenced_table_name IN (${tables})`,
  columnsIn: (tables) =>
    `SELECT table_name AS c0, column_name AS c1 FROM information_schema.columns WHERE table_schema = database() AND table_name IN (${tables})`,
  indexesIn: (tables) =>
    `SELECT table_name AS c0, index_name AS c1 FROM information_schema.statistics WHERE table_schema = database() AND table_name IN (${tables})`,
}

export const ddlDialects: Record<Dialect['name'], DdlDialect> = { sqlite, postgres, mysql }
