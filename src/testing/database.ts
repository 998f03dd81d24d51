import { syncdb } from '../migrate/syncdb.ts'
import { connect, type Database, type Driver, type Schema, type Statement } from '../orm/index.ts'

/**
 * The schema's tables, made anew and empty. **It drops them first**, so give it a driver that is only for tests.
 *
 * @example
 * const db = await freshDatabase(schema, libsql(createClient({ url: ':memory:' })))
 */
export async function freshDatabase<G, Client>(
  schema: Schema<G>,
  driver: Driver<Client>,
): Promise<Database<Schema<G>, Client>> {
  const db = connect(schema, driver)
  await syncdb(db, { force: true })
  return db
}

/** What a driver was asked to do. */
export interface QueryCount {
  /** The SQL of each statement, in order. */
  queries: string[]
  /** A batch is one. So is each statement of a transaction, and its start and its end. */
  roundTrips: number
}

/** A driver that counts. */
export interface CountingDriver<Client> extends Driver<Client> {
  /** What was sent while `work` ran. */
  count(work: () => unknown): Promise<QueryCount>
}

/**
 * Wraps a driver so that a test can count what goes through it. Give the result to the app.
 *
 * @example
 * const { roundTrips } = await driver.count(() => client.get('/posts'))
 */
export function countQueries<Client>(driver: Driver<Client>): CountingDriver<Client> {
  /** One for each call of `count` that is running. */
  const running = new Set<QueryCount>()
  function counted<Result>(statements: readonly Statement[], sending: Result): Result {
    for (const count of running) {
      count.roundTrips++
      for (const { sql } of statements) count.queries.push(sql)
    }
    return sending
  }

  const { batch, begin } = driver
  return {
    ...driver,
    execute: (client, statement) => counted([statement], driver.execute(client, statement)),
    batch:
      batch &&
      ((client, statements) => counted(statements, batch.call(driver, client, statements))),
    begin:
      begin &&
      (async (client) => {
        const transaction = await counted([], begin.call(driver, client))
        return {
          ...transaction,
          execute: (statement) => counted([statement], transaction.execute(statement)),
          commit: () => counted([], transaction.commit()),
          rollback: () => counted([], transaction.rollback()),
        }
      }),
    async count(work) {
      const count: QueryCount = { queries: [], roundTrips: 0 }
      running.add(count)
      try {
        await work()
      } finally {
        running.delete(count)
      }
      return count
    },
  }
}
