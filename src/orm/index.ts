export { and, not, or } from './api/combine.ts'
export { connect } from './api/connect.ts'
export { database, scopeDatabase } from './api/middleware.ts'
export { subquery } from './api/subquery.ts'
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
  ScopeViolationError,
  SeveralRowsError,
  UniqueViolationError,
} from './errors.ts'
export type { CursorPage } from './operations/cursor.ts'
export type { Explanation } from './operations/explain.ts'
export { fieldOf } from './operations/field-of.ts'
export type { Page } from './operations/pages.ts'
export {
  type Aggregate,
  avg,
  count,
  countDistinct,
  exists,
  max,
  min,
  sum,
} from './resolve/aggregates.ts'
export { add, divide, multiply, subtract } from './resolve/arithmetic.ts'
export { coalesce, when } from './resolve/choices.ts'
export type { Arithmetic, Computed, Condition, Marked, Sql } from './resolve/expressions.ts'
export { dynamic, ignoreCase, ref, sql } from './resolve/expressions.ts'
export { outer } from './resolve/subqueries.ts'
export { denseRank, over, rank, rowNumber } from './resolve/windows.ts'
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
