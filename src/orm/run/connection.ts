// The centre of the running stage: sends work to one database, outside any transaction.
// Several statements go as a batch where the driver has one, and otherwise as a transaction.
// Reads that start in the same tick share one batch.
import type { Context } from 'hono'
import { didYouMean } from '../../base/suggest.ts'
import { sleep } from '../../base/timers.ts'
import { refuse } from '../errors.ts'
import type { Catalog } from '../schema/define.ts'
import type { Result, Statement } from '../sql/contract/statement.ts'
import { isOutage } from './client-errors.ts'
import { ClientHolder } from './client-holder.ts'
import type { Driver, DriverTransaction } from './driver.ts'
import { inLockOrder, isRead, retryDelayMs } from './retries.ts'
import { type DatabaseOptions, inTurn, Session } from './session.ts'
import { batchInSteps, executeAnyDepth, needsSteps } from './stepwise.ts'
import { limited, within } from './time-limit.ts'
import { Transaction } from './transaction.ts'
import type { Work } from './work.ts'

/** A read that waits for the end of the tick, to be sent with the others. */
interface QueuedRead {
  readonly work: Work<unknown>
  resolve(results: Result[] | Promise<Result[]>): void
}

export class Connection extends Session {
  readonly atomic = false
  override readonly eagerDepth: number
  override readonly warnsOnScans: boolean
  readonly #seconds: number
  readonly #clients: ClientHolder
  #reads: QueuedRead[] | undefined
  /** The connection to each database that `using` has named. They all share this map. */
  #named: Map<string, Connection> | undefined

  /** With `held`, a client that is made on demand is kept until `release`. */
  constructor(
    catalog: Catalog,
    driver: Driver,
    options: DatabaseOptions,
    held: boolean,
    request?: Context,
  ) {
    super(catalog, driver, options)
    // Each level repeats the queries above it as subqueries, and SQLite limits their nesting.
    this.eagerDepth = driver.batch ? 2 : 0
    this.warnsOnScans = options.warnOnScans ?? false
    this.#seconds = options.timeout ?? 30
    const report = (error: unknown) =>
      this.warn('A database client could not be closed.', { error: this.failure(error) })
    this.#clients = new ClientHolder(driver, this.#seconds, report, held, request)
  }

  using(name: string): Connection {
    this.#named ??= new Map([['default', this]])
    const known = this.#named.get(name)
    if (known) return known
    const { databases = {} } = this.options
    const driver = Object.hasOwn(databases, name) ? databases[name] : undefined
    const nearest = () => didYouMean(name, ['default', ...Object.keys(databases)])
    if (!driver) {
      refuse(
        `There is no database "${name}" in the databases option.${nearest()}`,
        'DATABASE_UNKNOWN',
      )
    }
    const other = new Connection(
      this.catalog,
      driver,
      this.options,
      this.#clients.held,
      this.#clients.request,
    )
    other.#named = this.#named
    this.#named.set(name, other)
    return other
  }

  /** Ends the request. Open clients are closed after their work, and the promise waits for that. */
  release(): Promise<unknown> | undefined {
    if (!this.#named) return this.#clients.release()
    return Promise.all([...this.#named.values()].map((connection) => connection.#clients.release()))
  }

  withClient<Answer>(use: (client: unknown) => Answer | Promise<Answer>): Promise<Answer> {
    let opened = false
    const lent = this.#clients.use(async (client) => {
      opened = true
      return use(client)
    })
    return lent.catch((error) => Promise.reject(opened ? error : this.failure(error)))
  }

  async #begin(client: unknown): Promise<DriverTransaction> {
    const { driver } = this
    const remedy =
      'Use db.batch, which is atomic, with { expect } on a write that depends on what was read.'
    if (!driver.begin) {
      refuse(`${driver.name} has no interactive transactions. ${remedy}`, 'TRANSACTION_UNSUPPORTED')
    }
    return limited(this.#seconds, driver.begin(client)).catch((error) =>
      Promise.reject(this.failure(error)),
    )
  }

  #executeOne(client: unknown, statement: Statement): Promise<Result> {
    const { driver } = this
    const sent = driver.execute(client, statement)
    return within(this.#seconds, sent, () => driver.abandon?.(client, statement))
  }

  async #executeInTransaction(
    client: unknown,
    statements: readonly Statement[],
  ): Promise<Result[]> {
    const transaction = await this.#begin(client)
    let results: Result[]
    try {
      results = await inTurn(statements, (statement) => executeAnyDepth(transaction, statement))
    } catch (error) {
      await transaction.rollback()
      throw error
    }
    await transaction.commit()
    return results
  }

  /** Runs statements, all or none, in the fewest round trips that the driver allows. */
  async #execute(client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    const { driver } = this
    const [first] = statements
    const needsTransaction = first?.removes || first?.['~variants']?.onlyInSteps
    if (first && statements.length === 1 && !needsTransaction) {
      return [await this.#executeOne(client, first)]
    }
    if (driver.batch) return within(this.#seconds, driver.batch(client, statements))
    if (statements.every(isRead)) {
      return inTurn(statements, (statement) => this.#executeOne(client, statement))
    }
    return this.#executeInTransaction(client, statements)
  }

  /** Runs statements again after a delete among them cascaded too deep for the database. */
  #executeInSteps(client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    if (this.driver.begin) return this.#executeInTransaction(client, statements)
    const read = (statement: Statement) => this.#executeOne(client, statement)
    return batchInSteps(statements, read, (steps) => this.#execute(client, steps))
  }

  #send(statements: readonly Statement[], failures = 0): Promise<Result[]> {
    const sent = this.#clients.use((client) =>
      this.logged(statements, (logged) => this.#execute(client, logged)),
    )
    return sent.catch(async (error) => {
      if (needsSteps(error, statements)) {
        return this.#clients.use((client) =>
          this.logged(statements, (logged) => this.#executeInSteps(client, logged)),
        )
      }
      const delay = retryDelayMs(error, statements, failures)
      if (delay === undefined) throw error
      await sleep(delay)
      return this.#send(statements.map(inLockOrder), failures + 1)
    })
  }

  /** Sends the queued reads as one batch. If the database refuses it, each is tried alone. */
  #flush(): void {
    const reads = this.#reads ?? []
    this.#reads = undefined
    const sendEach = () => {
      for (const { work, resolve } of reads) resolve(this.#send(work.statements))
    }
    const handOut = (results: Result[]) => {
      for (const { work, resolve } of reads) resolve(results.splice(0, work.statements.length))
    }
    const recover = (error: unknown) => {
      // A database that is down or overloaded would only be made worse by more queries.
      if (!isOutage(error)) return sendEach()
      for (const { resolve } of reads) resolve(Promise.reject(error))
    }
    if (reads.length < 2) {
      sendEach()
    } else {
      this.#send(reads.flatMap(({ work }) => work.statements)).then(handOut, recover)
    }
  }

  #dispatch(work: Work<unknown>): Promise<Result[]> {
    if (!this.driver.batch || !work.statements.every(isRead)) {
      // Reads that were started earlier must not see this write.
      if (this.#reads) this.#flush()
      return this.#send(work.statements)
    }
    return new Promise((resolve) => {
      if (!this.#reads) {
        this.#reads = []
        Promise.resolve().then(() => this.#flush())
      }
      this.#reads.push({ work, resolve })
    })
  }

  run<Answer>(work: Work<Answer>): Promise<Answer> {
    const sent = work.statements.length ? this.#dispatch(work) : Promise.resolve([])
    return sent.then(work.finish, (error) => Promise.reject(this.failure(error, work)))
  }

  transaction<Answer>(body: (session: Session) => Promise<Answer>): Promise<Answer> {
    return this.withClient(async (client) =>
      new Transaction(this, await this.#begin(client), 0).complete(body),
    )
  }
}
