// What the other parts of skep may use of the ORM. None of it is a promise to users.
export { connect, maintenanceSessionOf, sessionOf } from './connect.ts'
export {
  type ClientSource,
  clientLifetime,
  type Driver,
  type DriverTransaction,
  type Result,
  type SqlValue,
  type Statement,
} from './driver.ts'
export { ForeignKeyViolationError, refuse } from './errors.ts'
export { Connection } from './run/connection.ts'
export { inTurn, type Session } from './run/session.ts'
export { limited } from './run/time-limit.ts'
export { foldAlphabets, foldCase, foldsInto } from './schema/case-folding.ts'
export { decode } from './schema/decode.ts'
export { catalogOf, defineSchema } from './schema/define.ts'
export { f } from './schema/fields.ts'
export {
  type Column,
  isBigInteger,
  isInteger,
  isText,
  type Model,
  type OnDelete,
} from './schema/model.ts'
export { fitName, snakeCase } from './schema/names.ts'
export {
  type ColumnDescription,
  describeTables,
  type ForeignKeyDescription,
  type IndexDescription,
  type TableDescription,
} from './schema/tables.ts'
export { storable, toPlain } from './schema/values.ts'
export { type Alarm, type Dialect, doubleQuoted, replaceEach, singleQuoted } from './sql/dialect.ts'
export { backQuoted, mysqlDialect, mysqlText, mysqlTime, withLiterals } from './sql/mysql.ts'
export { postgresDialect } from './sql/postgres.ts'
export { sqliteDialect } from './sql/sqlite.ts'
export { chunk, fill, mark, plainStatement, toTemplate } from './sql/statement.ts'
