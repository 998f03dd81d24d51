import { survivingErrors, survivingSource } from '../../src/base/emitters.ts'
import {
  type ClientSource,
  clientLifetime,
  type Driver,
  postgresDialect,
  type Result,
  type Statement,
} from '../../src/orm/internal.ts'
import { borrowAlone, type Loan, onBorrowedConnections } from './connections.ts'
import { type PostgresReply, postgresCells, postgresResult } from './postgres-cells.ts'

interface Queryable {
  query(config: {
    text: string
    values: unknown[]
    rowMode: 'array'
    types: typeof postgresCells
  }): Promise<PostgresReply>
}

interface Borrowed extends Queryable {
  release(destroy: boolean): void
}

/** What the driver uses of a `Pool` from `pg`, or of a connected `Client`. */
export interface PostgresClient extends Queryable {
  /** Only a pool has it. */
  readonly totalCount?: number
  connect(): Promise<unknown>
  end(): Promise<void>
}

async function query(client: Queryable, { sql, values }: Statement): Promise<Result> {
  return postgresResult(
    await client.query({ text: sql, values: [...values], rowMode: 'array', types: postgresCells }),
  )
}

async function borrow(client: PostgresClient): Promise<Loan> {
  const isPool = client.totalCount !== undefined
  if (!isPool) return borrowAlone(client, (statement) => query(client, statement))
  const connection = survivingErrors((await client.connect()) as Borrowed)
  return {
    send: (statement) => query(connection, statement),
    release: () => connection.release(false),
    discard: () => connection.release(true),
  }
}

/** Bad data, a broken constraint, a deadlock and bad SQL all leave the connection usable. */
function isFatal(error: unknown): boolean {
  return !/^(22|23|40|42)/.test(Object(error).code)
}

/**
 * The driver for PostgreSQL through `pg`. On Workers give it a function, since a socket belongs to
 * one request.
 *
 * @example
 * postgres(new Pool({ connectionString }))
 */
export function postgres<Client extends PostgresClient>(
  source: ClientSource<Client>,
): Driver<Client> {
  return {
    name: 'postgres',
    dialect: postgresDialect,
    ...clientLifetime(survivingSource(source), (client) => client.end()),
    ...onBorrowedConnections(borrow, isFatal),
  }
}
