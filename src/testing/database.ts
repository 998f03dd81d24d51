import { syncdb } from '../migrate/syncdb.ts'
import {
  connect,
  type Database,
  type Driver,
  type Result,
  type Schema,
  type Statement,
} from '../orm/index.ts'
import { countingRowsRead } from '../orm/internal.ts'

/**
 * The schema's tables, made anew and empty. **It drops them first**, so give it a driver that is
 * only for tests.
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
  /** The rows that the database read, which is what D1 bills by. Other databases do not tell. */
  rowsRead?: number
}

/** A driver that counts. */
export interface CountingDriver<Client> extends Driver<Client> {
  /** What was sent while `work` ran. */
  count(work: () => unknown): Promise<QueryCount>
}

/** The checks that dev mode makes on a query's cost are not the app's own queries. */
function isDiagnostic(statement: Statement | undefined): boolean {
  return statement?.['~variants']?.diagnostic === true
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
  function counted<Reply>(statements: readonly Statement[], sending: Reply): Reply {
    const own = statements.filter((statement) => !isDiagnostic(statement))
    if (statements.length && !own.length) return sending
    for (const count of running) {
      count.roundTrips++
      for (const { sql } of own) count.queries.push(sql)
    }
    return sending
  }

  function addRowsRead(statement: Statement | undefined, { rowsRead }: Result): void {
    if (rowsRead === undefined || isDiagnostic(statement)) return
    for (const count of running) count.rowsRead = (count.rowsRead ?? 0) + rowsRead
  }

  const measured = (statement: Statement) => countingRowsRead(driver, statement)
  const { batch, begin } = driver
  return {
    ...driver,
    async execute(client, statement) {
      const result = await counted([statement], driver.execute(client, measured(statement)))
      addRowsRead(statement, result)
      return result
    },
    batch:
      batch &&
      (async (client, statements) => {
        const sending = batch.call(driver, client, statements.map(measured))
        const results = await counted(statements, sending)
        for (const [index, result] of results.entries()) addRowsRead(statements[index], result)
        return results
      }),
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
      if (driver.tellsRowsRead) count.rowsRead = 0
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
