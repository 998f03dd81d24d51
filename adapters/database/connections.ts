// Statements and transactions for the drivers that borrow a connection: from a pool, or the only
// one.
import {
  type Driver,
  type DriverTransaction,
  ignoreError,
  plainStatement,
  type Result,
  refuse,
  type Statement,
} from '../../src/orm/internal.ts'
import { mutexOf } from './mutex.ts'

/** A connection that nothing else uses until it is given back. */
export interface Loan {
  send(statement: Statement): Promise<Result>
  release(): void
  /** Closes a pooled connection in place of releasing it. The server rolls back what it began. */
  discard?(): void
}

/** The loan of a client that is a single connection. Others wait their turn. */
export async function borrowAlone(client: object, send: Loan['send']): Promise<Loan> {
  const mutex = mutexOf(client)
  await mutex.lock()
  return { send, release: () => mutex.unlock() }
}

/** Gives a loan back once, however many ways its work ends in. */
function giveBackOnce(loan: Loan): (isBroken: boolean) => void {
  let isReturned = false
  return (isBroken) => {
    if (isReturned) return
    isReturned = true
    if (isBroken && loan.discard) {
      loan.discard()
    } else {
      loan.release()
    }
  }
}

/** BEGIN is sent with the first statement, so that the statement's time limit covers it. */
export function beginOn(loan: Loan): DriverTransaction {
  const giveBack = giveBackOnce(loan)
  let hasBegun = false
  let hasEnded = false
  let running: Promise<unknown> | undefined

  async function send(statement: Statement): Promise<Result> {
    if (!hasBegun) {
      hasBegun = true
      await loan.send(plainStatement('BEGIN'))
    }
    if (hasEnded) refuse('The transaction has ended.', 'TRANSACTION_ENDED')
    return loan.send(statement)
  }

  async function execute(statement: Statement): Promise<Result> {
    if (hasEnded) refuse('The transaction has ended.', 'TRANSACTION_ENDED')
    const sent = send(statement)
    running = sent
    try {
      return await sent
    } finally {
      running = undefined
    }
  }

  async function end(sql: 'COMMIT' | 'ROLLBACK'): Promise<void> {
    hasEnded = true
    // A statement is still running only if its time ran out.
    if (running && loan.discard) return giveBack(true)
    await running?.catch(ignoreError)
    try {
      if (hasBegun) await loan.send(plainStatement(sql))
    } catch (error) {
      giveBack(true)
      throw error
    }
    giveBack(false)
  }

  return {
    execute,
    commit: () => end('COMMIT'),
    rollback: () => end('ROLLBACK'),
    abandon: () => loan.discard && giveBack(true),
  }
}

/**
 * A driver's ways to send statements, on connections from `borrow`. A pooled connection is dropped
 * if its statement runs out of time, or fails with an error that `isFatal`.
 */
export function onBorrowedConnections<Client>(
  borrow: (client: Client) => Promise<Loan>,
  isFatal: (error: unknown) => boolean,
): Required<Pick<Driver<Client>, 'execute' | 'begin' | 'abandon'>> {
  /** For each statement under way: what to do if it is abandoned. */
  const abandoners = new WeakMap<Statement, () => void>()

  async function execute(client: Client, statement: Statement): Promise<Result> {
    let isAbandoned = false
    abandoners.set(statement, () => {
      isAbandoned = true
    })
    const loan = await borrow(client)
    const giveBack = giveBackOnce(loan)
    try {
      // Its caller has been told of a timeout while it waited for the pool.
      if (isAbandoned) refuse('The statement was never sent.', 'DATABASE_TIMEOUT')
      abandoners.set(statement, () => loan.discard && giveBack(true))
      return await loan.send(statement)
    } catch (error) {
      giveBack(!isAbandoned && isFatal(error))
      throw error
    } finally {
      giveBack(false)
    }
  }

  return {
    execute,
    begin: async (client) => beginOn(await borrow(client)),
    abandon: (_client, statement) => abandoners.get(statement)?.(),
  }
}
