import type { DriverTransaction, Result, Statement } from '../../src/orm/driver.ts'
import { plainStatement } from '../../src/orm/sql/statement.ts'

/**
 * A transaction on a borrowed connection. `giveBack` is told when the connection could not end it cleanly,
 * since it may then still be inside the transaction and must not be used again.
 */
export async function beginOn(
  execute: (statement: Statement) => Promise<Result>,
  giveBack: (broken: boolean) => void,
): Promise<DriverTransaction> {
  const control = (sql: string) =>
    execute(plainStatement(sql)).catch((error) => {
      giveBack(true)
      throw error
    })
  await control('BEGIN')
  const end = (sql: string) => () => control(sql).then(() => giveBack(false))
  return { execute, commit: end('COMMIT'), rollback: end('ROLLBACK') }
}
