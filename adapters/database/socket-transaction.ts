import {
  type DriverTransaction,
  plainStatement,
  type Result,
  refuse,
  type Statement,
} from '../../src/orm/internal.ts'

/** How a connection is let go after its transaction. */
interface Loan {
  release?(): void
  /** Drops a connection that may still be inside the transaction, which makes the server roll that back. */
  discard?(): void
}

/** A transaction on a connection that nothing else uses meanwhile. */
export async function beginOn(
  send: (statement: Statement) => Promise<Result>,
  { release, discard }: Loan = {},
): Promise<DriverTransaction> {
  let running: Promise<unknown> | undefined
  let ended = false
  const control = (sql: string) =>
    send(plainStatement(sql)).catch((error) => {
      ;(discard ?? release)?.()
      throw error
    })
  const end = (sql: string) => async () => {
    ended = true
    // A statement is still running only if its time ran out.
    if (running && discard) return discard()
    await running?.catch(Boolean)
    await control(sql)
    release?.()
  }
  async function execute(statement: Statement): Promise<Result> {
    if (ended) refuse('The transaction has ended.', 'TRANSACTION_ENDED')
    const sent = send(statement)
    running = sent
    return sent.finally(() => {
      running = undefined
    })
  }
  await control('BEGIN')
  return { execute, commit: end('COMMIT'), rollback: end('ROLLBACK') }
}
