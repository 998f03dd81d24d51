import {
  type ClientSource,
  type Driver,
  postgresDialect,
  type Statement,
} from '../../src/orm/internal.ts'
import { type PostgresReply, postgresCells, postgresResult } from './postgres-cells.ts'

// `types` counts only on each query, and the other two only on a transaction as a whole.
const options = { arrayMode: true, fullResults: true, types: postgresCells } as const

/** What the driver uses of the function that `neon()` of `@neondatabase/serverless` gives. */
export interface NeonClient {
  query(text: string, values: unknown[], given: typeof options): PromiseLike<PostgresReply>
  transaction(queries: never[], given: typeof options): Promise<PostgresReply[]>
}

/** It is sent only when it is awaited. */
const prepare = (client: NeonClient, { sql, values }: Statement) =>
  client.query(sql, [...values], options)

/**
 * The driver for Neon over HTTP. It has atomic batches and no interactive transactions.
 *
 * @example
 * import { neon as neonClient } from '@neondatabase/serverless'
 * neon(neonClient(env.DATABASE_URL))
 */
export function neon<Client extends NeonClient>(source: ClientSource<Client>): Driver<Client> {
  return {
    name: 'neon',
    dialect: postgresDialect,
    // The client is itself a function. It holds no connection, so there is nothing to close.
    ...('query' in source ? { open: () => source } : { open: () => source(), close() {} }),
    execute: async (client, statement) => postgresResult(await prepare(client, statement)),
    async batch(client, statements) {
      const queries = statements.map((statement) => prepare(client, statement))
      return (await client.transaction(queries as never[], options)).map(postgresResult)
    },
  }
}
