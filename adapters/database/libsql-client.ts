import type { Result, Statement } from '../../src/orm/internal.ts'

interface LibsqlStatement {
  sql: string
  args: (string | number | bigint | boolean | Uint8Array | null)[]
}

interface LibsqlResult {
  rows: ArrayLike<unknown>[]
  columns: string[]
  rowsAffected: number
}

interface Executor {
  execute(statement: LibsqlStatement): Promise<LibsqlResult>
  executeMultiple(sql: string): Promise<void>
  close(): void
}

export interface LibsqlTransaction extends Executor {
  batch(statements: LibsqlStatement[]): Promise<LibsqlResult[]>
  commit(): Promise<void>
  rollback(): Promise<void>
}

/** What the driver uses of a client from `@libsql/client`. */
export interface LibsqlClient extends Executor {
  readonly protocol: string
  batch(statements: LibsqlStatement[], mode: 'write' | 'deferred'): Promise<LibsqlResult[]>
  transaction(mode: 'write' | 'deferred'): Promise<LibsqlTransaction>
}

/** A number would be bound as a REAL. */
export const toLibsql = ({ sql, values }: Statement): LibsqlStatement => ({
  sql,
  args: values.map((value) =>
    typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value,
  ),
})

export function toResult({ rows, columns, rowsAffected }: LibsqlResult): Result {
  return { rows, columns, changes: rowsAffected }
}
