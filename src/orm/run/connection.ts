import { didYouMean } from '../../base/suggest.ts'
import type { Driver, DriverTransaction, Result, Statement } from '../driver.ts'
import { refuse } from '../errors.ts'
import type { Catalog } from '../schema/define.ts'
import type { Work } from './plan.ts'
import { type DatabaseOptions, inTurn, Session } from './session.ts'
import { Transaction } from './transaction.ts'

interface Waiter {
  readonly work: Work<unknown>
  resolve(results: Result[] | Promise<Result[]>): void
}

const isRead = ({ kind }: Statement) => kind === 'read'

/**
 * One database outside any transaction. While it is held for a request, it opens one client on first use and keeps
 * it. Otherwise a client that is made on demand serves a single call, so nothing is ever shared between requests.
 */
export class Connection extends Session {
  readonly atomic = false
  override readonly eagerDepth: number
  #held: boolean
  #client: Promise<unknown> | undefined
  #users = 0
  #idle: (() => void) | undefined
  #reads: Waiter[] | undefined
  /** The connections to all named databases, which they share. */
  #family: Map<string, Connection> | undefined

  constructor(catalog: Catalog, driver: Driver, options: DatabaseOptions, held: boolean) {
    super(catalog, driver, options)
    // Each level repeats the queries above it as subqueries, and SQLite's parser nests only so deep.
    this.eagerDepth = driver.batch ? 2 : 0
    this.#held = held
  }

  using(name: string): Connection {
    this.#family ??= new Map([['default', this]])
    const known = this.#family.get(name)
    if (known) return known
    const { databases = {} } = this.options
    const driver = Object.hasOwn(databases, name) ? databases[name] : undefined
    const nearest = () => didYouMean(name, ['default', ...Object.keys(databases)])
    if (!driver) refuse(`There is no database "${name}" in the databases option.${nearest()}`, 'DATABASE_UNKNOWN')
    const other = new Connection(this.catalog, driver, this.options, this.#held)
    other.#family = this.#family.set(name, other)
    return other
  }

  /** Ends the request. If any client was opened, it gives a promise that they are closed once their work is done. */
  release(): Promise<unknown> | undefined {
    const all = this.#family ? [...this.#family.values()] : [this]
    for (const connection of all) connection.#held = false
    const open = all.filter((connection) => connection.#client)
    return open.length ? Promise.all(open.map((connection) => connection.#closeWhenIdle())) : undefined
  }

  async #closeWhenIdle(): Promise<void> {
    const client = this.#client
    this.#client = undefined
    if (this.#users) {
      await new Promise<void>((resolve) => {
        this.#idle = resolve
      })
    }
    await client?.then((opened) => this.#close(opened), Boolean)
  }

  /** The work is done by now, so a failure to close must not look like its failure. */
  async #close(client: unknown): Promise<void> {
    try {
      await this.driver.close?.(client)
    } catch (error) {
      this.warn('A database client could not be closed.', { error })
    }
  }

  async #open(): Promise<unknown> {
    try {
      return await this.driver.open()
    } catch (error) {
      this.#client = undefined
      throw this.failure(error)
    }
  }

  async withClient<Answer>(use: (client: unknown) => Answer | Promise<Answer>): Promise<Answer> {
    const held = this.#held
    if (held) this.#users++
    let client: unknown
    try {
      if (held) this.#client ??= Promise.resolve().then(() => this.#open())
      client = await (held ? this.#client : this.#open())
      return await use(client)
    } finally {
      if (held && !--this.#users) this.#idle?.()
      if (!held && client && this.driver.close) await this.#close(client)
    }
  }

  async #begin(client: unknown): Promise<DriverTransaction> {
    const { driver } = this
    const remedy = 'Use db.batch, which is atomic, with { expect } on a write that depends on what was read.'
    if (!driver.begin) refuse(`${driver.name} has no interactive transactions. ${remedy}`, 'TRANSACTION_UNSUPPORTED')
    return driver.begin(client).catch((error) => Promise.reject(this.failure(error)))
  }

  async #execute(client: unknown, statements: readonly Statement[]): Promise<Result[]> {
    const { driver } = this
    const [first] = statements
    if (first && statements.length === 1 && !first.removes) return [await driver.execute(client, first)]
    if (driver.batch) return driver.batch(client, statements)
    if (statements.every(isRead)) return inTurn(statements, (statement) => driver.execute(client, statement))
    const transaction = await this.#begin(client)
    const results = await inTurn(statements, (statement) => transaction.execute(statement)).catch(async (error) => {
      await transaction.rollback().catch(Boolean)
      throw error
    })
    await transaction.commit()
    return results
  }

  #send(statements: readonly Statement[]): Promise<Result[]> {
    return this.withClient((client) => this.logged(statements, () => this.#execute(client, statements)))
  }

  /** Sends the reads that were started together as one batch. If that fails, each is tried alone. */
  #flush(): void {
    const reads = this.#reads ?? []
    this.#reads = undefined
    const alone = () => {
      for (const { work, resolve } of reads) resolve(this.#send(work.statements))
    }
    const share = (results: Result[]) => {
      for (const { work, resolve } of reads) resolve(results.splice(0, work.statements.length))
    }
    if (reads.length < 2) alone()
    else this.#send(reads.flatMap(({ work }) => work.statements)).then(share, alone)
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
    return this.withClient(async (client) => new Transaction(this, await this.#begin(client), 0).complete(body))
  }
}
