import {
  type ClientSource,
  clientLifetime,
  type Driver,
  type DriverTransaction,
  type Result,
  type Statement,
} from '../../src/orm/driver.ts'
import { sqliteDialect } from '../../src/orm/sql/sqlite.ts'
import { turnstileOf } from './turnstile.ts'

interface LibsqlStatement {
  sql: string
  args: (string | number | bigint | boolean | Uint8Array | null)[]
}

interface LibsqlResult {
  rows: ArrayLike<unknown>[]
  columns: string[]
  rowsAffected: number
}

/** What the driver uses of a client from `@libsql/client`. */
export interface LibsqlClient {
  readonly protocol: string
  execute(statement: LibsqlStatement): Promise<LibsqlResult>
  batch(statements: LibsqlStatement[], mode: 'write' | 'read' | 'deferred'): Promise<LibsqlResult[]>
  transaction(mode: 'write'): Promise<{
    execute(statement: LibsqlStatement): Promise<LibsqlResult>
    commit(): Promise<void>
    rollback(): Promise<void>
    close(): void
  }>
  close(): void
}

/** A number would be bound as a REAL. */
const toLibsql = ({ sql, values }: Statement): LibsqlStatement => ({
  sql,
  args: values.map((value) => (typeof value === 'number' && Number.isSafeInteger(value) ? BigInt(value) : value)),
})

const toResult = ({ rows, columns, rowsAffected }: LibsqlResult): Result => ({ rows, columns, changes: rowsAffected })

/** A local file has one writer, and a second would fail at once or block the thread. So writers queue here. */
const isLocal = (client: LibsqlClient) => client.protocol === 'file'

function send<Answer>(client: LibsqlClient, reads: boolean, work: () => Promise<Answer>): Promise<Answer> {
  if (!isLocal(client)) return work()
  if (!reads) return turnstileOf(client).pass(work)
  // A read can run beside a transaction, unless that holds the only connection or has locked the file.
  return work().catch((error) => {
    if (error?.code !== 'TRANSACTION_ACTIVE' && error?.code !== 'SQLITE_BUSY') throw error
    return turnstileOf(client).pass(work)
  })
}

async function begin(client: LibsqlClient): Promise<DriverTransaction> {
  const turnstile = isLocal(client) ? turnstileOf(client) : undefined
  await turnstile?.enter()
  const transaction = await client.transaction('write').catch((error) => {
    turnstile?.leave()
    throw error
  })
  const end = () => {
    turnstile?.leave()
    transaction.close()
  }
  return {
    execute: (statement) => transaction.execute(toLibsql(statement)).then(toResult),
    commit: () => transaction.commit().finally(end),
    rollback: () => transaction.rollback().finally(end),
  }
}

/**
 * The driver for libSQL and Turso: a file, memory or HTTP.
 *
 * @example
 * libsql(createClient({ url: 'file:app.db' }))
 */
export function libsql<Client extends LibsqlClient>(source: ClientSource<Client>): Driver<Client> {
  return {
    name: 'libsql',
    dialect: sqliteDialect,
    ...clientLifetime(source, (client) => client.close()),
    execute: (client, statement) =>
      send(client, statement.kind === 'read', () => client.execute(toLibsql(statement))).then(toResult),
    async batch(client, statements) {
      const reads = statements.every(({ kind }) => kind === 'read')
      const results = await send(client, reads, () =>
        client.batch(statements.map(toLibsql), reads ? 'deferred' : 'write'),
      )
      return results.map(toResult)
    },
    begin,
  }
}
