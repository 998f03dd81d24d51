import type { Driver, SqlValue } from '../../src/orm/internal.ts'
import { checkVersion, firstPage, recordVersion, summarize } from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
import { type SqlTable, storeOnTable, type TableDefinition, textOf } from '../stores/sql-table.ts'
import { sessionSql } from './sql-statements.ts'

type Row = ArrayLike<unknown>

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

function storeOn(table: SqlTable, name: string): SessionStore {
  const sql = sessionSql(table.dialect, name)
  const recordColumns = `${summaryColumns}, format, ${sql.data} AS data`

  return {
    name: 'sql',
    guarantees: { atomic: true, shared: true },

    async read(handle) {
      const select = `SELECT ${recordColumns} FROM ${table.name} WHERE handle = ?`
      const { rows } = await table.read(select, [handle])
      return recordOf(rows[0])
    },

    async create(handle, { userId = null, values, createdAt, expiresAt }) {
      const insert = `INSERT INTO ${table.name} (handle, user_id, data, format, revision, created_at, expires_at) VALUES (?, ?, ?, ${recordVersion}, 0, ?, ?)`
      await table.write(insert, [handle, userId, encodeData(values), createdAt, expiresAt])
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
      const update = `UPDATE ${table.name} SET ${assignments.join(', ')} WHERE handle = ? AND expires_at > ?`
      const { changes } = await table.write(update, [...values, handle, Date.now()])
      return changes > 0
    },

    async delete(handle) {
      const fromRow = `FROM ${table.name} WHERE handle = ?`
      const texts = table.dialect.returning
        ? [`DELETE ${fromRow} RETURNING ${recordColumns}`]
        : [`SELECT ${recordColumns} ${fromRow} FOR UPDATE`, `DELETE ${fromRow}`]
      const { rows } = await table.writeAll(texts, [handle])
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
      const select = `SELECT ${summaryColumns}, handle FROM ${table.name} WHERE ${conditions.join(' AND ')} ORDER BY handle LIMIT ${limit + 1}`
      const { rows } = await table.read(select, values)
      const summaries = rows.map((row) => summarize(textOf(row[3]), summaryOf(row)))
      return firstPage(summaries, limit)
    },

    async count() {
      const select = `SELECT count(*) AS live FROM ${table.name} WHERE expires_at > ?`
      const { rows } = await table.read(select, [Date.now()])
      return Number(rows[0]?.[0])
    },

    sweep: () => table.sweep(),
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
  const definition: TableDefinition = {
    name: table,
    purpose: 'session',
    code: 'SESSION_OPTION',
    create: (dialect, name) => sessionSql(dialect, name).create,
  }
  return storeOnTable(driver, definition, (opened) => storeOn(opened, table))
}
