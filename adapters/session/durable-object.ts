import { applyPatch, parseRecord, serializeRecord, summarize } from '../../src/session/record.ts'
import type {
  SessionPatch,
  SessionQuery,
  SessionRecord,
  SessionSummary,
} from '../../src/session/store.ts'
import { isLive } from '../../src/stores/expiry.ts'
import { answerCall } from '../stores/durable.ts'

interface SqlStorage {
  exec(query: string, ...values: unknown[]): { toArray(): Record<string, unknown>[] }
}

/** What one object does. Each operation is synchronous, and so atomic. */
export class Shard {
  readonly #sql: SqlStorage

  constructor(sql: SqlStorage) {
    this.#sql = sql
    sql.exec(`
      CREATE TABLE IF NOT EXISTS session (
        handle TEXT PRIMARY KEY, user_id TEXT, created_at INTEGER NOT NULL, expires_at INTEGER NOT NULL, record TEXT NOT NULL
      );
      CREATE INDEX IF NOT EXISTS session_user ON session (user_id, handle);
      CREATE INDEX IF NOT EXISTS session_expiry ON session (expires_at)`)
  }

  read(handle: string): SessionRecord | undefined {
    const [row] = this.#sql.exec('SELECT record FROM session WHERE handle = ?', handle).toArray()
    return row && parseRecord(String(row.record))
  }

  create(handle: string, record: SessionRecord): void {
    const values = [
      handle,
      record.userId ?? null,
      record.createdAt,
      record.expiresAt,
      serializeRecord(record),
    ]
    this.#sql.exec('INSERT OR REPLACE INTO session VALUES (?, ?, ?, ?, ?)', ...values)
  }

  patch(handle: string, patch: SessionPatch): boolean {
    const record = this.read(handle)
    if (!record || !isLive(record)) return false
    this.create(handle, applyPatch(record, patch))
    return true
  }

  delete(handle: string): SessionRecord | undefined {
    const record = this.read(handle)
    this.#sql.exec('DELETE FROM session WHERE handle = ?', handle)
    return record
  }

  list({ userId, cursor = '', limit }: SessionQuery): SessionSummary[] {
    const userCondition = userId === undefined ? '' : 'AND user_id = ?'
    const userValues = userId === undefined ? [] : [userId]
    const query = `SELECT handle, user_id, created_at, expires_at FROM session
      WHERE handle > ? AND expires_at > ? ${userCondition} ORDER BY handle LIMIT ?`
    const rows = this.#sql.exec(query, cursor, Date.now(), ...userValues, limit).toArray()
    return rows.map((row) =>
      summarize(String(row.handle), {
        userId: row.user_id?.toString(),
        createdAt: Number(row.created_at),
        expiresAt: Number(row.expires_at),
      }),
    )
  }

  count(): number {
    return this.#readNumber('SELECT count(*) AS n FROM session WHERE expires_at > ?', Date.now())
  }

  sweep(): number {
    this.#sql.exec('DELETE FROM session WHERE expires_at <= ?', Date.now())
    return this.#readNumber('SELECT changes() AS n')
  }

  #readNumber(query: string, ...values: unknown[]): number {
    const [row] = this.#sql.exec(query, ...values).toArray()
    return Number(row?.n)
  }
}

/**
 * The Durable Object behind `durableStore`. Export it from your Worker, and bind it as a SQLite
 * class.
 */
export class SessionObject {
  readonly #shard: Shard

  constructor(state: { storage: { sql: SqlStorage } }) {
    this.#shard = new Shard(state.storage.sql)
  }

  fetch(request: Request): Promise<Response> {
    return answerCall(this.#shard, request)
  }
}
