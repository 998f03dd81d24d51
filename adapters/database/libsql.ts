import {
  type ClientSource,
  clientLifetime,
  type Driver,
  type DriverTransaction,
  type Result,
  type Statement,
  sqliteDialect,
} from '../../src/orm/internal.ts'
import { type LibsqlClient, toLibsql, toResult } from './libsql-client.ts'
import { beginLocally, sendLocally } from './libsql-file.ts'

export type { LibsqlClient }

const isLocal = (client: LibsqlClient) => client.protocol === 'file'

async function execute(client: LibsqlClient, statement: Statement): Promise<Result> {
  if (isLocal(client)) return (await sendLocally(client, [statement]))[0] as Result
  return toResult(await client.execute(toLibsql(statement)))
}

async function batch(client: LibsqlClient, statements: readonly Statement[]): Promise<Result[]> {
  if (isLocal(client)) return sendLocally(client, statements)
  const mode = statements.every(({ kind }) => kind === 'read') ? 'deferred' : 'write'
  return (await client.batch(statements.map(toLibsql), mode)).map(toResult)
}

async function begin(client: LibsqlClient): Promise<DriverTransaction> {
  if (isLocal(client)) return beginLocally(client)
  const transaction = await client.transaction('write')
  const close = () => transaction.close()
  return {
    execute: (statement) => transaction.execute(toLibsql(statement)).then(toResult),
    commit: () => transaction.commit().finally(close),
    rollback: () => transaction.rollback().finally(close),
  }
}

/**
 * The driver for libSQL and Turso: a file, memory or HTTP. For HTTP give it a function, since a
 * client queues the calls of all who share it.
 *
 * @example
 * libsql(createClient({ url: 'file:app.db' }))
 */
export function libsql<Client extends LibsqlClient>(source: ClientSource<Client>): Driver<Client> {
  const lifetime = clientLifetime(source, (client) => client.close())
  return { name: 'libsql', dialect: sqliteDialect, ...lifetime, execute, batch, begin }
}
