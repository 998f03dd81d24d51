export { and, not, or } from './api/combine.ts'
export { connect } from './api/connect.ts'
export { database } from './api/middleware.ts'
export type { Batch, Database, RawQuery } from './api/types/database.ts'
export type { QuerySet } from './api/types/query-set.ts'
export type { Insert, Row } from './api/types/rows.ts'
export type { LinkManager } from './api/types/writes.ts'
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
export type { CursorPage } from './operations/cursor.ts'
export type { Explanation } from './operations/explain.ts'
export type { Page } from './operations/pages.ts'
export type { Aggregate, Arithmetic, Condition, Marked, Sql } from './resolve/expressions.ts'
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
} from './resolve/expressions.ts'
export type { Plan } from './run/batch-planner.ts'
export type { Driver, DriverTransaction } from './run/driver.ts'
export type { DatabaseOptions } from './run/session.ts'
export { defineSchema, type Schema } from './schema/define.ts'
export { type Field, f, type Link } from './schema/fields.ts'
export type { Graph } from './schema/graph.ts'
export type { FieldInfo, ModelInfo, RelationInfo } from './schema/model.ts'
export { uuidv7 } from './schema/uuid.ts'
export type { SqlValue } from './schema/values.ts'
export type { Result, Statement } from './sql/contract/statement.ts'
export { mysqlDialect } from './sql/dialects/mysql.ts'
export { postgresDialect } from './sql/dialects/postgres.ts'
export { sqliteDialect } from './sql/dialects/sqlite.ts'
