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
import { checkVersion, recordVersion, summarize } from '../../src/session/record.ts'
import type { SessionRecord, SessionStore } from '../../src/session/store.ts'
import { perRequestStore } from './per-request.ts'
import { sessionSql } from './sql-statements.ts'

type Row = ArrayLike<unknown>

const textOf = (cell: unknown): string =>
  cell instanceof Uint8Array ? new TextDecoder().decode(cell) : String(cell)

// Databases differ on when two JSON keys with escapes are the same, so names are stored without any.
function renamed<Value>(
  values: Readonly<Record<string, Value>>,
  rename: (name: string) => string,
): Record<string, Value> {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [rename(name), value]))
}
const dataOf = (values: Readonly<Record<string, string | null>>): string =>
  JSON.stringify(renamed(values, encodeURI))

function summaryOf(row: Row): Omit<SessionRecord, 'values'> {
  return {
    userId: row[0] === null ? undefined : textOf(row[0]),
    createdAt: Number(row[1]),
    expiresAt: Number(row[2]),
  }
}

function recordOf(row: Row | undefined): SessionRecord | undefined {
  if (!row) return undefined
  checkVersion(Number(row[3]))
  return { ...summaryOf(row), values: renamed<string>(JSON.parse(textOf(row[4])), decodeURI) }
}

function storeOn(connection: Connection, name: string): SessionStore {
  const { dialect } = connection.driver
  const sql = sessionSql(dialect, name)
  const table = dialect.quote(name)
  const columns = `user_id, created_at, expires_at, format, ${sql.data} AS data`

  function statement(kind: Statement['kind'], text: string, values: SqlValue[] = []): Statement {
    const parts = text.split('?')
    return {
      kind,
      parts,
      values,
      sql: parts.reduce((joined, part, index) => joined + dialect.placeholder(index) + part),
    }
  }
  const send = (statements: Statement[]): Promise<readonly Result[]> =>
    connection.run({ statements, finish: (results) => results })

  /** Runs statements as one, and gives the first result. The table is made when it turns out to be missing. */
  async function run(...statements: Statement[]): Promise<Pick<Result, 'rows' | 'changes'>> {
    const results = await send(statements).catch(async (error) => {
      if (error?.code !== 'TABLE_MISSING') throw error
      // Two requests may race to make it, and the loser's error matters only if the table is still not there.
      const failure = await send(sql.create.map((text) => statement('write', text))).then(
        () => undefined,
        (cause) => cause,
      )
      return send(statements).catch((again) => Promise.reject(failure ?? again))
    })
    return results[0] ?? { rows: [], changes: 0 }
  }

  return {
    name: 'sql',
    guarantees: { atomic: true, shared: true },
    async read(handle) {
      return recordOf(
        (await run(statement('read', `SELECT ${columns} FROM ${table} WHERE handle = ?`, [handle])))
          .rows[0],
      )
    },
    async create(handle, { userId = null, values, createdAt, expiresAt }) {
      const insert = `INSERT INTO ${table} (handle, user_id, data, format, revision, created_at, expires_at) VALUES (?, ?, ?, ${recordVersion}, 0, ?, ?)`
      await run(statement('write', insert, [handle, userId, dataOf(values), createdAt, expiresAt]))
    },
    async patch(handle, { values, userId, expiresAt }) {
      const sets = Object.entries({
        [`data = ${sql.merged}`]: dataOf(values),
        'user_id = ?': userId,
        'expires_at = ?': expiresAt,
      }).filter((set): set is [string, string | number | null] => set[1] !== undefined)
      // The revision makes every save alter its row, since MySQL may count only the rows that were altered.
      const update = `UPDATE ${table} SET revision = revision + 1, ${sets.map(([text]) => text).join(', ')} WHERE handle = ? AND expires_at > ?`
      return (
        (
          await run(
            statement('write', update, [...sets.map(([, value]) => value), handle, Date.now()]),
          )
        ).changes > 0
      )
    },
    async delete(handle) {
      const row = `FROM ${table} WHERE handle = ?`
      const texts = dialect.returning
        ? [`DELETE ${row} RETURNING ${columns}`]
        : [`SELECT ${columns} ${row} FOR UPDATE`, `DELETE ${row}`]
      return recordOf(
        (await run(...texts.map((text) => statement('write', text, [handle])))).rows[0],
      )
    },
    async list({ userId, cursor = '', limit }) {
      const where = `handle > ? AND expires_at > ?${userId === undefined ? '' : ' AND user_id = ?'}`
      const select = `SELECT user_id, created_at, expires_at, handle FROM ${table} WHERE ${where} ORDER BY handle LIMIT ${limit + 1}`
      const { rows } = await run(
        statement('read', select, [cursor, Date.now(), ...(userId === undefined ? [] : [userId])]),
      )
      const sessions = rows.slice(0, limit).map((row) => summarize(textOf(row[3]), summaryOf(row)))
      return { sessions, cursor: rows.length > limit ? sessions.at(-1)?.handle : undefined }
    },
    async count() {
      const { rows } = await run(
        statement('read', `SELECT count(*) AS live FROM ${table} WHERE expires_at > ?`, [
          Date.now(),
        ]),
      )
      return Number(rows[0]?.[0])
    },
    async sweep() {
      const sweep = statement('write', sql.sweep, sql.sweep.split('?').slice(1).map(Date.now))
      for (let removed = 0; ; ) {
        const { changes } = await run(sweep)
        if (changes === 0) return removed
        removed += changes
      }
    },
  }
}

/** Keeps sessions in a table, through any ORM driver. It makes the table, `skep_session` unless named, on first use. */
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
