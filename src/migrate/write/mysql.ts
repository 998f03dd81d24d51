// Uses only SQL that MySQL 8, Vitess and MariaDB all take. That is why a column is renamed with
// CHANGE.
import {
  type ColumnDescription as Column,
  chunk,
  foldsInto,
  mysqlDialect,
  replaceEach,
} from '../../orm/internal.ts'
import { ddlDialects } from '../ddl/dialects.ts'
import { plainDefinition } from '../ddl/statements.ts'
import { familyOf } from '../plan/conversions.ts'
import { alterTables } from './alter.ts'
import type { AlteringWriter, Origin } from './alterations.ts'
import {
  type Casts,
  datePattern,
  type Line,
  noted,
  numberPattern,
  renameSteps,
  tooFine,
} from './writer.ts'

const ddl = ddlDialects.mysql
const { quote } = ddl

const isAscii = (text: string) => `length(${text}) = char_length(${text})`

/**
 * LOWER follows tables that differ between servers, so beyond ASCII each letter is replaced. That
 * takes several rounds, since an expression can nest only so deep. Each round wraps the SQL of a
 * text.
 */
function foldRounds(): ((text: string) => string)[] {
  // A to Z come first, since a later fold can leave a text that is all ASCII.
  const folds = foldsInto().sort(([a], [b]) => (a < b ? -1 : 1))
  return chunk(folds, 100, () => 1).map((pairs) => {
    const letters = pairs.flat().map((letter) => `_utf8mb4'${letter}'`)
    return (text) => replaceEach(text, letters)
  })
}

function foldedRows(rows: string, plain: readonly string[], folded: readonly string[]): string {
  // A LIMIT keeps the server from merging the rounds into one expression.
  const noLimit = 'LIMIT 18446744073709551615'
  const select = (inner: string, value: (name: string) => string) => {
    const values = folded.map((name) => `${value(name)} AS ${name}`)
    return `SELECT ${[...plain, ...values].join(', ')} FROM (${inner} ${noLimit}) r`
  }
  let result = rows
  for (const round of foldRounds()) {
    result = select(result, (name) => `IF(${isAscii(name)}, ${name}, ${round(name)})`)
  }
  // As bytes, since the server's default collation ignores accents.
  return select(result, (name) => `CAST(${name} AS BINARY)`)
}

const casts: Casts = {
  digits: 38,
  length: (value) => `char_length(${value})`,
  lower(value) {
    const text = `CONVERT(${value} USING utf8mb4)`
    return `IF(${isAscii(text)}, lower(${text}), ${text})`
  },
  foldedRows,
  number: (value, from) =>
    familyOf(from) === 'text' ? `CAST(${value} AS DECIMAL(65, 24))` : value,
  text: (value, from) => (familyOf(from) === 'text' ? value : `CAST(${value} AS CHAR)`),
  tooFine,
  notNumber: (value) => `${value} NOT REGEXP ${numberPattern}`,
  notDate: (value) => `${value} NOT REGEXP ${datePattern} OR to_days(${value}) IS NULL`,
  notJson: (value) => `NOT json_valid(${value})`,
  notMidnight: (value) => `${value} <> date(${value})`,
}

function fold(table: string, copy: string, field: string): string[] {
  return [
    `UPDATE ${table} SET ${copy} = ${casts.lower(field)}`,
    ...foldRounds().map(
      (round) => `UPDATE ${table} SET ${copy} = ${round(copy)} WHERE NOT (${isAscii(copy)})`,
    ),
  ]
}

/** It leaves out PRIMARY KEY, which the table has by then. */
function redefinition(column: Column): string {
  const definition = plainDefinition(ddl, column)
  return column.autoIncrement ? `${definition} AUTO_INCREMENT` : definition
}

const alter = (table: string, clause: string) => `ALTER TABLE ${quote(table)} ${clause}`

function changeColumn(table: string, from: Column, to: Column, origin: Origin): Line[] {
  if (redefinition(from) === redefinition(to)) return []
  const sql = alter(table, `MODIFY COLUMN ${redefinition(to)}`)
  const was = origin.column && redefinition(origin.column)
  return noted({ op: 'changeColumn', ...origin.name, was }, sql)
}

export const mysql: AlteringWriter = {
  ddl,
  casts,
  check: mysqlDialect.check,
  fold,
  render: (changes) => alterTables(mysql, changes),
  hasForeignKeys: ({ foreignKeys }) => foreignKeys,
  dropForeignKey: (table, name) => alter(table, `DROP FOREIGN KEY ${quote(name)}`),
  dropIndex: (table, name) => alter(table, `DROP INDEX ${quote(name)}`),
  renameIndex: (table, from, to) => alter(table, `RENAME INDEX ${quote(from)} TO ${quote(to)}`),
  dropPrimaryKey: (table) => alter(table, 'DROP PRIMARY KEY'),
  renameTable: (from, to) =>
    renameSteps(from, to).map(([old, name]) => `RENAME TABLE ${quote(old)} TO ${quote(name)}`),
  renameColumn: (table, from, name) =>
    alter(table, `CHANGE COLUMN ${quote(from.name)} ${redefinition({ ...from, name })}`),
  changeColumn,
  redefinition,
}
