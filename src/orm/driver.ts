import type { Context } from 'hono'
import type { Model } from './schema/model.ts'
import type { Dialect } from './sql/dialect.ts'

/** A value on its way to the database. */
export type SqlValue = string | number | boolean | Uint8Array | null

/** One SQL statement, with its text and its values kept apart. */
export interface Statement {
  /** The text, with the dialect's placeholders. */
  readonly sql: string
  /** The text before, between and after the values, for a client that takes no parameters. */
  readonly parts: readonly string[]
  readonly values: readonly SqlValue[]
  /** A `read` changes nothing, so it may be repeated. `raw` is the user's own SQL, and may do anything. */
  readonly kind: 'read' | 'write' | 'raw'
  /** On a delete for a driver without foreign keys: a select that locks the keys of its rows. It comes in a transaction. */
  readonly removes?: { readonly model: Model; readonly keys: Statement }
}

/** What one statement gave. */
export interface Result {
  /** Cells by position. Times, decimals and JSON are left as the database sent them, and nothing is rounded. */
  readonly rows: readonly ArrayLike<unknown>[]
  /** The names of the columns. Only `raw` statements need them. */
  readonly columns: readonly string[]
  /** The rows that a write matched, without those of cascades and triggers. */
  readonly changes: number
  /** The automatic key of an insert, where the dialect has no RETURNING. */
  readonly insertId?: number | string
}

/** An open transaction. It is given one statement at a time, and ends with one call of `commit` or `rollback`. */
export interface DriverTransaction {
  execute(statement: Statement): Promise<Result>
  commit(): Promise<void>
  rollback(): Promise<void>
}

/**
 * Carries statements to a database through a vendor's client, whose errors it lets through.
 * It needs `batch`, `begin` or both.
 */
export interface Driver<Client = unknown> {
  readonly name: string
  readonly dialect: Dialect
  /** Set where `changes` may leave out rows that an update matched but did not alter. They are then counted first. */
  readonly countsOnlyAltered?: boolean
  /** False where tables are made without foreign key constraints. The driver then acts on `Statement.removes`. */
  readonly foreignKeys?: false
  /** False where foreign keys must not cascade in a cycle. Migrations and `syncdb` then refuse to make one. */
  readonly cascadeCycles?: false
  /** True where Wrangler may apply migrations too, so that skep keeps Wrangler's history table as well. */
  readonly wranglerMigrations?: true
  /** Gives the client, just before a request's first statement. Only the `database` middleware passes the request. */
  open(c?: Context): Client | Promise<Client>
  /** Is called when the response is ready, and may add headers to it. */
  respond?(c: Context): void
  /** Present when `open` makes a new client each time. */
  close?(client: Client): unknown
  execute(client: Client, statement: Statement): Promise<Result>
  /** Runs the statements in order, all or none, in one round trip. */
  batch?(client: Client, statements: readonly Statement[]): Promise<Result[]>
  begin?(client: Client): Promise<DriverTransaction>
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
