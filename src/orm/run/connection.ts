import type { Context } from 'hono'
import { didYouMean } from '../../base/suggest.ts'
import type { Driver, DriverTransaction, Result, Statement } from '../driver.ts'
import { refuse } from '../errors.ts'
import type { Catalog } from '../schema/define.ts'
import { isOutage, isTransient } from './client-errors.ts'
import { ClientHolder } from './client-holder.ts'
import type { Work } from './plan.ts'
import { type DatabaseOptions, inTurn, Session } from './session.ts'
import { limited, within } from './time-limit.ts'
import { Transaction } from './transaction.ts'

interface Waiter {
  readonly work: Work<unknown>
  resolve(results: Result[] | Promise<Result[]>): void
}

const isRead = ({ kind }: Statement) => kind === 'read'

/** The most milliseconds before each new try of a read. */
const pauses = [50, 400]

/** One database outside any transaction. A client that is made on demand is kept while it is `held` for a request. */
export class Connection extends Session {
  readonly atomic = false
  override readonly eagerDepth: number
  readonly #seconds: number
  readonly #clients: ClientHolder
  #reads: Waiter[] | undefined
  /** The connections to all named databases, which they share. */
  #family: Map<string, Connection> | undefined

  constructor(
    catalog: Catalog,
    driver: Driver,
    options: DatabaseOptions,
    held: boolean,
    request?: Context,
  ) {
    super(catalog, driver, options)
    // Each level repeats the queries above it as subqueries, and SQLite's parser nests only so deep.
    this.eagerDepth = driver.batch ? 2 : 0
    this.#seconds = options.timeout ?? 30
    const report = (error: unknown) =>
      this.warn('A database client could not be closed.', { error: this.failure(error) })
    this.#clients = new ClientHolder(driver, this.#seconds, report, held, request)
  }

  using(name: string): Connection {
    this.#family ??= new Map([['default', this]])
    const known = this.#family.get(name)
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
    other.#family = this.#family.set(name, other)
    return other
  }

  /** Ends the request. If any client was opened, it gives a promise that they are closed once their work is done. */
  release(): Promise<unknown> | undefined {
    if (!this.#family) return this.#clients.release()
    return Promise.all(
      [...this.#family.values()].map((connection) => connection.#clients.release()),
    )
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

  async #execute(client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    const { driver } = this
    const [first] = statements
    const execute = (statement: Statement) =>
      within(this.#seconds, driver.execute(client, statement))
    if (first && statements.length === 1 && !first.removes) return [await execute(first)]
    if (driver.batch) return within(this.#seconds, driver.batch(client, statements))
    if (statements.every(isRead)) return inTurn(statements, execute)
    const transaction = await this.#begin(client)
    const results = await inTurn(statements, (statement) => transaction.execute(statement)).catch(
      async (error) => {
        await transaction.rollback()
        throw error
      },
    )
    await transaction.commit()
    return results
  }

  /** Only reads are tried again: a write whose answer was lost may have been applied. */
  #send(statements: readonly Statement[], tries = 0): Promise<Result[]> {
    const sent = this.#clients.use((client) =>
      this.logged(statements, () => this.#execute(client, statements)),
    )
    return sent.catch(async (error) => {
      const pause = pauses[tries]
      if (!pause || !statements.every(isRead) || !isTransient(error)) throw error
      await new Promise((resolve) => setTimeout(resolve, (pause * (1 + Math.random())) / 2))
      return this.#send(statements, tries + 1)
    })
  }

  /** Sends the reads that were started together as one batch. If the database refuses it, each is tried alone. */
  #flush(): void {
    const reads = this.#reads ?? []
    this.#reads = undefined
    const alone = () => {
      for (const { work, resolve } of reads) resolve(this.#send(work.statements))
    }
    const share = (results: Result[]) => {
      for (const { work, resolve } of reads) resolve(results.splice(0, work.statements.length))
    }
    const recover = (error: unknown) => {
      if (!isOutage(error)) return alone()
      for (const { resolve } of reads) resolve(Promise.reject(error))
    }
    if (reads.length < 2) {
      alone()
    } else {
      this.#send(reads.flatMap(({ work }) => work.statements)).then(share, recover)
    }
  }

  #dispatch(work: Work<unknown>): Promise<Result[]> {
    if (!this.driver.batch || !work.statements.every(isRead)) {
      // Reads that were started earlier must not see this write.
      if (this.#reads) this.#flush()
      return this.#send(work.statements)
    }
    return new Promise((resolve) => {
      if (this.#reads?.push({ work, resolve })) return
      this.#reads = [{ work, resolve }]
      Promise.resolve().then(() => this.#flush())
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
