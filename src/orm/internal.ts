// What the other parts of skep may use of the ORM. None of it is a promise to users.
export { connect, isScopedFor, maintenanceSessionOf, sessionOf } from './api/connect.ts'
export { ForeignKeyViolationError, refuse } from './errors.ts'
export { searchOf } from './operations/search-hooks.ts'
export { ignoreError } from './run/client-errors.ts'
export { Connection } from './run/connection.ts'
export {
  type ClientSource,
  clientLifetime,
  type Driver,
  type DriverTransaction,
} from './run/driver.ts'
export { countingRowsRead, inTurn, type Session } from './run/session.ts'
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
} from './schema/model.ts'
export { fitName, snakeCase } from './schema/names.ts'
export { referencesTo } from './schema/references.ts'
export {
  type ColumnDescription,
  describeTables,
  type ForeignKeyDescription,
  type IndexDescription,
  type TableDescription,
} from './schema/tables.ts'
export { epochUnit } from './schema/times.ts'
export { type SqlValue, storable, toPlain } from './schema/values.ts'
export { buildSearchIndex, type SearchProgress } from './search/build.ts'
export type { Alarm, Dialect } from './sql/contract/dialect.ts'
export {
  chunk,
  mark,
  plainStatement,
  type Result,
  type Statement,
  toStatement,
} from './sql/contract/statement.ts'
export { checkStoredForm, doubleQuoted, replaceEach, singleQuoted } from './sql/dialects/common.ts'
export {
  backQuoted,
  mysqlDialect,
  mysqlText,
  mysqlTime,
  withLiterals,
} from './sql/dialects/mysql.ts'
export { postgresArray, postgresDialect } from './sql/dialects/postgres.ts'
export { sqliteDialect, sqliteTime } from './sql/dialects/sqlite.ts'
