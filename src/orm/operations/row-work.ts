import type { Query, Row } from '../resolve/query.ts'
import type { Runner, Work } from '../run/work.ts'
import type { Statement } from '../sql/contract/statement.ts'

/** How a statement that comes right after some work finds that work's row. */
export interface RowLocation {
  readonly runner: Runner
  readonly query: Query
  /** Statements that the query needs before it. */
  readonly setUp?: readonly Statement[]
  /** Set for a read, which does not fail its batch when there is no such row. */
  readonly isRead?: true
}

/** Work that gives one row. With `locate`, later plans of its batch can use the row's fields. */
export interface RowWork extends Work<Row> {
  readonly locate?: () => RowLocation
}
