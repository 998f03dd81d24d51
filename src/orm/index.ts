export { connect } from './connect.ts'
export type { Driver, DriverTransaction, Result, SqlValue, Statement } from './driver.ts'
export {
  FieldError,
  ForeignKeyViolationError,
  GuardError,
  InvalidValueError,
  NoRowError,
  NotNullViolationError,
  SeveralRowsError,
  UniqueViolationError,
} from './errors.ts'
export { database } from './middleware.ts'
export { and, not, or } from './query/combine.ts'
export type { CursorPage } from './query/cursor.ts'
export type { Aggregate, Arithmetic, Condition, Marked, Sql } from './query/expressions.ts'
export {
  add,
  avg,
  count,
  countDistinct,
  divide,
  dynamic,
  exists,
  ignoreCase,
  max,
  min,
  multiply,
  ref,
  sql,
  subtract,
  sum,
} from './query/expressions.ts'
export type { Page } from './query/results.ts'
export type { Plan } from './run/batch.ts'
export type { DatabaseOptions } from './run/session.ts'
export { defineSchema, type Schema } from './schema/define.ts'
export { type Field, f, type Link } from './schema/fields.ts'
export type { FieldInfo, ModelInfo, RelationInfo } from './schema/model.ts'
export { mysqlDialect } from './sql/mysql.ts'
export { postgresDialect } from './sql/postgres.ts'
export { sqliteDialect } from './sql/sqlite.ts'
export type { Batch, Database, RawQuery } from './types/database.ts'
export type { Graph } from './types/graph.ts'
export type { QuerySet } from './types/query-set.ts'
export type { Insert, Row } from './types/rows.ts'
export type { LinkManager } from './types/writes.ts'
