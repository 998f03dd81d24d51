import { SkepError } from '../../src/base/errors.ts'
import {
  Connection,
  catalogOf,
  type Driver,
  defineSchema,
  type Result,
  type SqlValue,
  type Statement,
} from '../../src/orm/internal.ts'
import { checkVersion, firstPage, recordVersion, summarize } from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
import { perRequestStore } from './per-request.ts'
import { sessionSql } from './sql-statements.ts'

type Row = ArrayLike<unknown>

const textOf = (cell: unknown): string =>
  cell instanceof Uint8Array ? new TextDecoder().decode(cell) : String(cell)

function withNames<Value>(
  values: Readonly<Record<string, Value>>,
  rename: (name: string) => string,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [rename(name), value]))
}

/**
 * Databases differ on when two JSON keys with escapes are the same, so names are URI-encoded to
 * have none.
 */
function encodeData(values: Readonly<Record<string, string | null>>): string {
  return JSON.stringify(withNames(values, encodeURI))
}

/** Both a record's row and a listed one start with these. */
const summaryColumns = 'user_id, created_at, expires_at'

function summaryOf(row: Row): Omit<SessionRecord, 'values'> {
  const [userId, createdAt, expiresAt] = Array.from(row)
  return {
    userId: userId === null ? undefined : textOf(userId),
    createdAt: Number(createdAt),
    expiresAt: Number(expiresAt),
  }
}

function recordOf(row: Row | undefined): SessionRecord | undefined {
  if (!row) return undefined
  const [, , , format, data] = Array.from(row)
  checkVersion(Number(format))
  return { ...summaryOf(row), values: withNames<string>(JSON.parse(textOf(data)), decodeURI) }
}

function storeOn(connection: Connection, name: string): SessionStore {
  const { dialect } = connection.driver
  const sql = sessionSql(dialect, name)
  const table = dialect.quote(name)
  const recordColumns = `${summaryColumns}, format, ${sql.data} AS data`

  function statement(kind: Statement['kind'], text: string, values: SqlValue[] = []): Statement {
    const parts = text.split('?')
    const withPlaceholders = parts.reduce(
      (joined, part, index) => joined + dialect.placeholder(index) + part,
    )
    return { kind, parts, values, sql: withPlaceholders }
  }

  /** Sends statements as one batch, and gives the first result. */
  async function send(statements: Statement[]): Promise<Result> {
    const [first] = await connection.run({ statements, finish: (results) => results })
    if (!first) throw new Error('the database gave no result')
    return first
  }

  async function createTableAndSend(statements: Statement[]): Promise<Result> {
    // Two requests may race to create it. The loser's error matters only if the table is still
    // missing.
    let creationError: unknown
    try {
      await send(sql.create.map((text) => statement('write', text)))
    } catch (error) {
      creationError = error
    }
    try {
      return await send(statements)
    } catch (error) {
      throw creationError ?? error
    }
  }

  function run(...statements: Statement[]): Promise<Result> {
    return send(statements).catch((error) => {
      if (error?.code !== 'TABLE_MISSING') throw error
      return createTableAndSend(statements)
    })
  }

  return {
    name: 'sql',
    guarantees: { atomic: true, shared: true },

    async read(handle) {
      const select = `SELECT ${recordColumns} FROM ${table} WHERE handle = ?`
      const { rows } = await run(statement('read', select, [handle]))
      return recordOf(rows[0])
    },

    async create(handle, { userId = null, values, createdAt, expiresAt }) {
      const insert = `INSERT INTO ${table} (handle, user_id, data, format, revision, created_at, expires_at) VALUES (?, ?, ?, ${recordVersion}, 0, ?, ?)`
      await run(
        statement('write', insert, [handle, userId, encodeData(values), createdAt, expiresAt]),
      )
    },

    async patch(handle, patch) {
      // The revision makes every save alter its row, since MySQL may count only rows that were
      // altered.
      const assignments = ['revision = revision + 1', `data = ${sql.merged}`]
      const values: SqlValue[] = [encodeData(patch.values)]
      if (patch.userId !== undefined) {
        assignments.push('user_id = ?')
        values.push(patch.userId)
      }
      if (patch.expiresAt !== undefined) {
        assignments.push('expires_at = ?')
        values.push(patch.expiresAt)
      }
      const update = `UPDATE ${table} SET ${assignments.join(', ')} WHERE handle = ? AND expires_at > ?`
      const { changes } = await run(statement('write', update, [...values, handle, Date.now()]))
      return changes > 0
    },

    async delete(handle) {
      const fromRow = `FROM ${table} WHERE handle = ?`
      const texts = dialect.returning
        ? [`DELETE ${fromRow} RETURNING ${recordColumns}`]
        : [`SELECT ${recordColumns} ${fromRow} FOR UPDATE`, `DELETE ${fromRow}`]
      const { rows } = await run(...texts.map((text) => statement('write', text, [handle])))
      return recordOf(rows[0])
    },

    async list({ userId, cursor = '', limit }) {
      const conditions = ['handle > ?', 'expires_at > ?']
      const values: SqlValue[] = [cursor, Date.now()]
      if (userId !== undefined) {
        conditions.push('user_id = ?')
        values.push(userId)
      }
      // One more than the limit shows whether there is a next page.
      const select = `SELECT ${summaryColumns}, handle FROM ${table} WHERE ${conditions.join(' AND ')} ORDER BY handle LIMIT ${limit + 1}`
      const { rows } = await run(statement('read', select, values))
      const summaries = rows.map((row) => summarize(textOf(row[3]), summaryOf(row)))
      return firstPage(summaries, limit)
    },

    async count() {
      const select = `SELECT count(*) AS live FROM ${table} WHERE expires_at > ?`
      const { rows } = await run(statement('read', select, [Date.now()]))
      return Number(rows[0]?.[0])
    },

    async sweep() {
      const deleteSome = statement('write', ...sql.sweep(Date.now()))
      let removed = 0
      while (true) {
        const { changes } = await run(deleteSome)
        if (changes === 0) return removed
        removed += changes
      }
    },
  }
}

/**
 * Keeps sessions in a table, through any ORM driver. It makes the table, `skep_session` unless
 * named, on first use.
 *
 * @example
 * app.use(sessions({ store: sqlStore(driver) }))
 */
export function sqlStore(
  driver: Driver,
  { table = 'skep_session' }: { table?: string } = {},
): SessionStore {
  if (!/^[a-z_]\w{0,49}$/i.test(table)) {
    throw new SkepError(
      'SESSION_OPTION',
      `"${table}" cannot name the session table. Use up to 50 letters, digits and _.`,
    )
  }
  const catalog = catalogOf(defineSchema({}))
  // A connection gathers the reads that start together, so no two requests may share one.
  return perRequestStore(() => {
    const connection = new Connection(catalog, driver, {}, true)
    return { store: storeOn(connection, table), close: async () => connection.release() }
  })
}
