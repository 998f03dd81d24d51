import { survivingErrors, survivingSource } from '../../src/base/emitters.ts'
import {
  type ClientSource,
  clientLifetime,
  type Driver,
  postgresDialect,
  type Result,
  type Statement,
} from '../../src/orm/internal.ts'
import { type PostgresReply, postgresCells, postgresResult } from './postgres-cells.ts'
import { beginOn } from './socket-transaction.ts'
import { turnstileOf } from './turnstile.ts'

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

const isPool = (client: PostgresClient) => client.totalCount !== undefined

async function begin(client: PostgresClient) {
  if (!isPool(client)) {
    const turnstile = turnstileOf(client)
    await turnstile.enter()
    return beginOn((statement) => query(client, statement), { release: () => turnstile.leave() })
  }
  const borrowed = survivingErrors((await client.connect()) as Borrowed)
  return beginOn((statement) => query(borrowed, statement), {
    release: () => borrowed.release(false),
    discard: () => borrowed.release(true),
  })
}

/**
 * The driver for PostgreSQL through `pg`. On Workers give it a function, since a socket belongs to one request.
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
    execute: (client, statement) =>
      isPool(client)
        ? query(client, statement)
        : turnstileOf(client).pass(() => query(client, statement)),
    begin,
  }
}
