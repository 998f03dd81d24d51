import { SkepError } from '../../base/errors.ts'
import { refuse } from '../errors.ts'
import { plainStatement, type Result, type Statement } from '../sql/contract/statement.ts'
import { ignoreError } from './client-errors.ts'
import type { DriverTransaction } from './driver.ts'
import { inLockOrder } from './retries.ts'
import { inTurn, Session } from './session.ts'
import { executeAnyDepth } from './stepwise.ts'
import type { Work } from './work.ts'

/** A transaction, or a savepoint within one. Its work runs strictly in turn. */
export class Transaction extends Session {
  readonly atomic = true
  readonly #handle: DriverTransaction
  readonly #depth: number
  #queue: Promise<unknown> = Promise.resolve()
  #state: 'open' | 'nested' | 'ended' = 'open'
  /** PostgreSQL aborts a transaction at its first error, so we do the same on every database. */
  #failed: SkepError | undefined

  constructor(parent: Session, handle: DriverTransaction, depth: number) {
    super(parent.catalog, parent.driver, parent.options)
    this.#handle = handle
    this.#depth = depth
  }

  /** Runs the body, and commits or rolls back. */
  async complete<Answer>(body: (session: Session) => Promise<Answer>): Promise<Answer> {
    let answer: Answer
    try {
      answer = await body(this).finally(() => {
        this.#state = 'ended'
        return this.#queue
      })
      if (this.#failed) throw this.#failed
    } catch (error) {
      await this.#handle.rollback().catch(ignoreError)
      throw error
    }
    await this.#handle.commit().catch((error) => Promise.reject(this.failure(error)))
    return answer
  }

  async #enqueue<Answer>(job: () => Promise<Answer>): Promise<Answer> {
    if (this.#state === 'ended') {
      refuse(
        'The transaction has ended. Await all of its work inside its function.',
        'TRANSACTION_ENDED',
      )
    }
    if (this.#state === 'nested') {
      refuse('A nested transaction is open. Use its own db, or await it first.', 'TRANSACTION_BUSY')
    }
    const done = this.#queue.then(() => (this.#failed ? Promise.reject(this.#failed) : job()))
    this.#queue = done.catch(ignoreError)
    return done
  }

  async #send(statements: readonly Statement[], work?: Work<unknown>): Promise<Result[]> {
    try {
      // A transaction cannot be run again after a deadlock, so it pays to avoid one.
      return await this.logged(statements.map(inLockOrder), (sent) =>
        inTurn(sent, (statement) => executeAnyDepth(this.#handle, statement)),
      )
    } catch (error) {
      const cause = this.failure(error, work)
      const message =
        'A statement failed, so the transaction is rolled back. To go on after an error, catch it around a nested transaction.'
      this.#failed = new SkepError('TRANSACTION_ABORTED', message, { cause })
      throw cause
    }
  }

  async run<Answer>(work: Work<Answer>): Promise<Answer> {
    return work.finish(await this.#enqueue(() => this.#send(work.statements, work)))
  }

  #savepoint<Answer>(body: (session: Session) => Promise<Answer>): Promise<Answer> {
    const name = `SAVEPOINT skep_${this.#depth}`
    const send = async (...texts: string[]) => {
      await this.#send(texts.map(plainStatement))
    }
    const handle: DriverTransaction = {
      execute: (statement) => this.#handle.execute(statement),
      commit: () => send(`RELEASE ${name}`),
      rollback: () => send(`ROLLBACK TO ${name}`, `RELEASE ${name}`),
    }
    return this.#enqueue(() =>
      send(name).then(() => new Transaction(this, handle, this.#depth + 1).complete(body)),
    )
  }

  override attempt<Answer>(work: Work<Answer>): Promise<Answer> {
    return this.#savepoint((session) => session.run(work))
  }

  transaction<Answer>(body: (session: Session) => Promise<Answer>): Promise<Answer> {
    const done = this.#savepoint(body)
    if (this.#state !== 'open') return done
    // Work that the body sent to this outer transaction would wait for the body for ever.
    this.#state = 'nested'
    return done.finally(() => {
      if (this.#state === 'nested') this.#state = 'open'
    })
  }

  async withClient(): Promise<never> {
    return refuse('The client is outside the transaction. Use raw SQL here, or the outer db.')
  }

  using(): never {
    return refuse('A transaction belongs to one database. Call using() before transaction().')
  }
}
