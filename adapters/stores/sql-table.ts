import { codeOf, SkepError } from '../../src/base/errors.ts'
import {
  Connection,
  catalogOf,
  type Dialect,
  type Driver,
  defineSchema,
  type Result,
  type SqlValue,
  type Statement,
} from '../../src/orm/internal.ts'
import { perRequestStore } from './per-request.ts'

/** A store's own table. Its primary key is `handle`, and it has an index on `expires_at`. */
export interface TableDefinition {
  readonly name: string
  /** What it holds, and the error code, for refusing its name. */
  readonly purpose: string
  readonly code: string
  /** The statements that make it. `name` is checked by then, and is safe in SQL. */
  create(dialect: Dialect, name: string): string[]
}

const rowsPerSweep = 10_000

/** MySQL's drivers give text with a binary collation as bytes. */
export function textOf(cell: unknown): string {
  return cell instanceof Uint8Array ? new TextDecoder().decode(cell) : String(cell)
}

/** One request's way to a store's table, which it makes when a statement finds it missing. */
export class SqlTable {
  readonly dialect: Dialect
  /** Quoted, for use in SQL. */
  readonly name: string
  readonly #connection: Connection
  readonly #definition: TableDefinition

  constructor(connection: Connection, definition: TableDefinition) {
    this.dialect = connection.driver.dialect
    this.name = this.dialect.quote(definition.name)
    this.#connection = connection
    this.#definition = definition
  }

  /** Each `?` in `text` stands for a value. */
  read(text: string, values: SqlValue[]): Promise<Result> {
    return this.#run([this.#statement('read', text, values)])
  }

  write(text: string, values: SqlValue[]): Promise<Result> {
    return this.writeAll([text], values)
  }

  /** Runs statements that take the same values, all or none. Gives the first result. */
  writeAll(texts: readonly string[], values: SqlValue[]): Promise<Result> {
    return this.#run(texts.map((text) => this.#statement('write', text, values)))
  }

  /** Removes the expired rows, a limited number to a statement, and tells how many. */
  async sweep(): Promise<number> {
    const now = Date.now()
    let removed = 0
    while (true) {
      const { changes } = await this.#deleteSomeExpired(now)
      if (changes === 0) return removed
      removed += changes
    }
  }

  #deleteSomeExpired(now: number): Promise<Result> {
    const expired = `FROM ${this.name} WHERE expires_at <= ?`
    if (this.dialect.name === 'mysql') {
      return this.write(`DELETE ${expired} LIMIT ${rowsPerSweep}`, [now])
    }
    // The expiry is tested twice for PostgreSQL, which repeats only the outer test on a row that
    // was renewed while the delete waited for it.
    const some = `SELECT handle ${expired} LIMIT ${rowsPerSweep}`
    return this.write(`DELETE ${expired} AND handle IN (${some})`, [now, now])
  }

  #statement(kind: Statement['kind'], text: string, values: SqlValue[] = []): Statement {
    const parts = text.split('?')
    const sql = parts.reduce(
      (joined, part, index) => joined + this.dialect.placeholder(index) + part,
    )
    return { kind, parts, values, sql }
  }

  #run(statements: Statement[]): Promise<Result> {
    return this.#send(statements).catch((error) => {
      if (codeOf(error) !== 'TABLE_MISSING') throw error
      return this.#createAndSend(statements)
    })
  }

  async #send(statements: Statement[]): Promise<Result> {
    const [first] = await this.#connection.run({ statements, finish: (results) => results })
    if (!first) throw new Error('the database gave no result')
    return first
  }

  async #createAndSend(statements: Statement[]): Promise<Result> {
    const texts = this.#definition.create(this.dialect, this.#definition.name)
    // Two requests may race to create it. The loser's error matters only if the table is still
    // missing.
    let creationError: unknown
    try {
      await this.#send(texts.map((text) => this.#statement('write', text)))
    } catch (error) {
      creationError = error
    }
    try {
      return await this.#send(statements)
    } catch (error) {
      throw creationError ?? error
    }
  }
}

/** A store on a table of its own, through any ORM driver. */
export function storeOnTable<Store extends object>(
  driver: Driver,
  definition: TableDefinition,
  makeStore: (table: SqlTable) => Store,
): Store {
  const { name, purpose, code } = definition
  if (!/^[a-z_]\w{0,49}$/i.test(name)) {
    const remedy = 'Use up to 50 letters, digits and _.'
    throw new SkepError(code, `"${name}" cannot name the ${purpose} table. ${remedy}`)
  }
  const catalog = catalogOf(defineSchema({}))
  // A connection gathers the reads that start together, so no two requests may share one.
  return perRequestStore(() => {
    const connection = new Connection(catalog, driver, {}, true)
    const store = makeStore(new SqlTable(connection, definition))
    return { store, close: async () => connection.release() }
  })
}

/**
 * The statements that make a table of `handle`, `expires_at` and some `columns`, with its index.
 */
export function expiringTable(dialect: Dialect, name: string, columns: string): string[] {
  const table = dialect.quote(name)
  const create = `CREATE TABLE IF NOT EXISTS ${table}`
  const rest = `${columns}, expires_at bigint NOT NULL`
  const index = `CREATE INDEX IF NOT EXISTS ${name}_expiry ON ${table} (expires_at)`
  const byDialect: Record<Dialect['name'], string[]> = {
    sqlite: [`${create} (handle text PRIMARY KEY, ${rest})`, index],
    postgres: [`${create} (handle text COLLATE "C" PRIMARY KEY, ${rest})`, index],
    mysql: [
      `${create} (handle char(64) PRIMARY KEY, ${rest}, INDEX ${name}_expiry (expires_at))
        CHARACTER SET utf8mb4 COLLATE utf8mb4_bin`,
    ],
  }
  return byDialect[dialect.name]
}
