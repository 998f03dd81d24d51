import { type ClientSource, clientLifetime, type Driver, type Result, type Statement } from '../../src/orm/driver.ts'
import { postgresDialect } from '../../src/orm/sql/postgres.ts'
import { postgresCells } from './postgres-cells.ts'
import { beginOn } from './socket-transaction.ts'
import { turnstileOf } from './turnstile.ts'

interface Queryable {
  query(config: {
    text: string
    values: unknown[]
    rowMode: 'array'
    types: typeof postgresCells
  }): Promise<{ rows: unknown[][]; fields: { name: string }[]; rowCount: number | null }>
}

interface Borrowed extends Queryable {
  release(destroy: boolean): void
  on(event: 'error', listener: () => void): unknown
  off(event: 'error', listener: () => void): unknown
}

/** What the driver uses of a `Pool` from `pg`, or of a connected `Client`. */
export interface PostgresClient extends Queryable {
  /** Only a pool has it. */
  readonly totalCount?: number
  connect(): Promise<unknown>
  end(): Promise<void>
}

async function query(client: Queryable, { sql, values }: Statement): Promise<Result> {
  const { rows, fields, rowCount } = await client.query({
    text: sql,
    values: [...values],
    rowMode: 'array',
    types: postgresCells,
  })
  return { rows: rows ?? [], columns: fields?.map(({ name }) => name) ?? [], changes: rowCount ?? 0 }
}

const isPool = (client: PostgresClient) => client.totalCount !== undefined

async function begin(client: PostgresClient) {
  if (!isPool(client)) {
    const turnstile = turnstileOf(client)
    await turnstile.enter()
    return beginOn(
      (statement) => query(client, statement),
      () => turnstile.leave(),
    )
  }
  const borrowed = (await client.connect()) as Borrowed
  // A lost connection fails the next statement. Its event, with no listener, would end the process.
  const ignore = () => {}
  borrowed.on('error', ignore)
  const giveBack = (broken: boolean) => {
    borrowed.release(broken)
    borrowed.off('error', ignore)
  }
  return beginOn((statement) => query(borrowed, statement), giveBack)
}

/**
 * The driver for PostgreSQL through `pg`. On Workers give it a function, since a socket belongs to one request.
 *
 * @example
 * postgres(new Pool({ connectionString }))
 */
export function postgres<Client extends PostgresClient>(source: ClientSource<Client>): Driver<Client> {
  return {
    name: 'postgres',
    dialect: postgresDialect,
    ...clientLifetime(source, (client) => client.end()),
    execute: (client, statement) =>
      isPool(client) ? query(client, statement) : turnstileOf(client).pass(() => query(client, statement)),
    begin,
  }
}
