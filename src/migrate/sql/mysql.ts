// Keeps to what MySQL 8, Vitess and MariaDB share, so a column is renamed with CHANGE.
import {
  type ColumnDescription as Column,
  chunk,
  foldsInto,
  mysqlDialect,
  replaceEach,
  type TableDescription as Table,
} from '../../orm/internal.ts'
import { columnDefinition } from '../ddl.ts'
import { ddlDialects } from '../ddl-dialects.ts'
import { familyOf } from '../plan/kinds.ts'
import { type Alterations, alterTables } from './alter.ts'
import {
  type Casts,
  datePattern,
  numberPattern,
  renameSteps,
  type Spelling,
  tooFine,
} from './spelling.ts'

const ddl = ddlDialects.mysql
const { quote } = ddl

const isAscii = (text: string) => `length(${text}) = char_length(${text})`

const casts: Casts = {
  digits: 38,
  length: (value) => `char_length(${value})`,
  lower: (value) => `IF(${isAscii(value)}, lower(${value}), ${value})`,
  number: (value, from) =>
    familyOf(from) === 'text' ? `CAST(${value} AS DECIMAL(65, 24))` : value,
  text: (value, from) => (familyOf(from) === 'text' ? value : `CAST(${value} AS CHAR)`),
  tooFine,
  notNumber: (value) => `${value} NOT REGEXP ${numberPattern}`,
  notDate: (value) => `${value} NOT REGEXP ${datePattern} OR to_days(${value}) IS NULL`,
  notJson: (value) => `NOT json_valid(${value})`,
  notMidnight: (value) => `${value} <> date(${value})`,
}

/** LOWER follows tables that differ between servers, so beyond ASCII each letter is replaced, a hundred at a time. */
function fold(table: string, copy: string, field: string): string[] {
  // A to Z come first, since a later fold can leave a text that is all ASCII.
  const folds = foldsInto().sort(([a], [b]) => (a < b ? -1 : 1))
  const rounds = chunk(folds, 100, () => 1).map((run) =>
    replaceEach(
      copy,
      run.flat().map((letter) => `_utf8mb4'${letter}'`),
    ),
  )
  return [
    `UPDATE ${table} SET ${copy} = ${casts.lower(field)}`,
    ...rounds.map(
      (folded) => `UPDATE ${table} SET ${copy} = ${folded} WHERE NOT (${isAscii(copy)})`,
    ),
  ]
}

const anyTable: Table = { name: '', columns: [], primaryKey: [], indexes: [], foreignKeys: [] }

/** The table has its primary key by then, and saying so again would be a second. */
const definition = (column: Column) =>
  columnDefinition(ddl, anyTable, column).replace(/ PRIMARY KEY$/, '')

const alter = (table: string, clause: string) => `ALTER TABLE ${quote(table)} ${clause}`

const alterations: Alterations = {
  hasForeignKeys: ({ foreignKeys }) => foreignKeys,
  dropForeignKey: (table, name) => alter(table, `DROP FOREIGN KEY ${quote(name)}`),
  dropIndex: (table, name) => alter(table, `DROP INDEX ${quote(name)}`),
  renameIndex: (table, from, to) => alter(table, `RENAME INDEX ${quote(from)} TO ${quote(to)}`),
  dropPrimaryKey: (table) => alter(table, 'DROP PRIMARY KEY'),
  renameTable: (from, to) =>
    renameSteps(from, to).map(([old, name]) => `RENAME TABLE ${quote(old)} TO ${quote(name)}`),
  renameColumn: (table, from, name) =>
    alter(table, `CHANGE COLUMN ${quote(from.name)} ${definition({ ...from, name })}`),
  changeColumn: (table, from, to) =>
    definition(from) === definition(to) ? [] : [alter(table, `MODIFY COLUMN ${definition(to)}`)],
}

export const mysql: Spelling = {
  ddl,
  casts,
  check: mysqlDialect.check,
  fold,
  render: (changes) => alterTables(mysql, alterations, changes),
}
