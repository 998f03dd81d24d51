// The contract between the ORM and a database's client.
import type { Context } from 'hono'
import type { Dialect } from '../sql/contract/dialect.ts'
import type { Result, Statement } from '../sql/contract/statement.ts'

/** An open transaction. It gets one statement at a time, and then one `commit` or `rollback`. */
export interface DriverTransaction {
  execute(statement: Statement): Promise<Result>
  commit(): Promise<void>
  rollback(): Promise<void>
  /** Is called when `commit` or `rollback` ran out of time, to drop a pooled connection. */
  abandon?(): void
}

/**
 * Carries statements to a database through a vendor's client, whose errors it lets through.
 * It needs `batch`, `begin` or both.
 */
export interface Driver<Client = unknown> {
  readonly name: string
  readonly dialect: Dialect
  /** Set where `changes` may omit rows that an update matched but left as they were. */
  readonly countsOnlyAltered?: boolean
  /** False where tables have no foreign key constraints. The driver acts on `removes` instead. */
  readonly foreignKeys?: false
  /** False where foreign keys must not cascade in a cycle. Migrations then refuse to make one. */
  readonly cascadeCycles?: false
  /** True where Wrangler may apply migrations too, so that skep also keeps Wrangler's history. */
  readonly wranglerMigrations?: true
  /** Set where a statement with `countsRowsRead` is answered with `rowsRead`. */
  readonly tellsRowsRead?: boolean
  /** Gives the client, just before it is needed. Only the `database` middleware passes `c`. */
  open(c?: Context): Client | Promise<Client>
  /** Is called when the response is ready, and may add headers to it. */
  respond?(c: Context): void
  /** Present when `open` makes a new client each time. */
  close?(client: Client): unknown
  execute(client: Client, statement: Statement): Promise<Result>
  /** Runs the statements in order, all or none, in one round trip. */
  batch?(client: Client, statements: readonly Statement[]): Promise<Result[]>
  begin?(client: Client): Promise<DriverTransaction>
  /** Is called when `execute` ran out of time, to drop the pooled connection that it took. */
  abandon?(client: Client, statement: Statement): void
}

/** A client to share, or a function that makes one for each request. */
export type ClientSource<Client> = Client | (() => Client | Promise<Client>)

/** A driver's `open` and `close`. Only a client that was made on demand is closed. */
export function clientLifetime<Client extends object>(
  source: ClientSource<Client>,
  close: (client: Client) => unknown,
): Pick<Driver<Client>, 'open' | 'close'> {
  return typeof source === 'function' ? { open: () => source(), close } : { open: () => source }
}
