import { randomUUID } from 'node:crypto'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Database from 'libsql'
import { startBridge } from './http.ts'

const token = 'bridge-token'

const fromWire = ({ type, value, base64 }) =>
  ({ null: () => null, integer: () => BigInt(value), blob: () => Buffer.from(base64, 'base64') })[
    type
  ]?.() ??
  value ??
  null

function toWire(cell) {
  if (cell === null) return { type: 'null' }
  if (typeof cell === 'bigint') return { type: 'integer', value: `${cell}` }
  if (typeof cell === 'object') {
    return { type: 'blob', base64: Buffer.from(cell).toString('base64') }
  }
  return { type: typeof cell === 'number' ? 'float' : 'text', value: cell }
}

/** The service tells no extended code. */
const errorOf = ({ message, code = 'UNKNOWN' }) => ({
  message: `SQLite error: ${message}`,
  code: code.split('_', 2).join('_'),
})

function runOn(db, sql, args) {
  const statement = db.prepare(sql).safeIntegers(true)
  const cols = statement.columns().map(({ name, type }) => ({ name, decltype: type }))
  if (cols.length) {
    const rows = statement.raw(true).all(args)
    return {
      cols,
      rows: rows.map((cells) => cells.map(toWire)),
      affected_row_count: 0,
      last_insert_rowid: null,
    }
  }
  const { changes, lastInsertRowid } = statement.run(args)
  return { cols, rows: [], affected_row_count: changes, last_insert_rowid: `${lastInsertRowid}` }
}

/** One connection. Like sqld it queues for the write lock, and keeps it to the end of its transaction. */
function openStream(db, writers) {
  const stored = new Map()
  let unlock
  const settle = () => {
    if (db.inTransaction) return
    unlock?.()
    unlock = undefined
  }
  async function execute({ sql, sql_id, args = [] }) {
    const text = sql ?? stored.get(sql_id)
    if (!unlock && !/^\s*(SELECT|BEGIN DEFERRED|COMMIT|ROLLBACK)\b/i.test(text)) {
      const [before, { promise, resolve }] = [writers.last, Promise.withResolvers()]
      writers.last = promise
      await before
      unlock = resolve
    }
    try {
      return runOn(db, text, args.map(fromWire))
    } finally {
      settle()
    }
  }
  async function batch({ steps }) {
    const [step_results, step_errors] = [steps.map(() => null), steps.map(() => null)]
    const holds = ({ type, step, cond, conds }) =>
      ({
        ok: () => step_results[step],
        error: () => step_errors[step],
        not: () => !holds(cond),
        and: () => conds.every(holds),
        or: () => conds.some(holds),
      })[type]()
    for (const [at, { condition, stmt }] of steps.entries()) {
      if (condition && !holds(condition)) continue
      try {
        step_results[at] = await execute(stmt)
      } catch (error) {
        step_errors[at] = errorOf(error)
      }
    }
    return { step_results, step_errors }
  }
  const stream = {
    db,
    execute: async ({ stmt }) => ({ result: await execute(stmt) }),
    batch: async (request) => ({ result: await batch(request.batch) }),
    close_sql: ({ sql_id }) => void stored.delete(sql_id),
    store_sql({ sql_id, sql }) {
      if (Buffer.byteLength(sql) > 5 * 1024) {
        throw new Error('The statement is too large to be stored')
      }
      stored.set(sql_id, sql)
    },
    close() {
      if (db.inTransaction) db.exec('ROLLBACK')
      settle()
      stream.closed = true
    },
  }
  return stream
}

/**
 * Hrana 2 over HTTP, in front of a real libSQL file. Give the client `databaseUrl`. A stream that is left open
 * expires after `idle` milliseconds.
 */
export async function startHranaBridge({ idle = 5000 } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'skep-hrana-'))
  const connect = () => new Database(join(folder, 'data.db'))
  const spare = [connect()]
  spare[0].exec('PRAGMA journal_mode = WAL')
  const [streams, writers] = [new Map(), {}]
  function expire(baton) {
    streams.get(baton)?.close()
    streams.delete(baton)
  }
  const bridge = await startBridge(async ({ path, headers, body }) => {
    if (headers.authorization !== `Bearer ${token}`) {
      return { status: 401, body: { error: 'Unauthorized' } }
    }
    if (path !== '/v2/pipeline') return { status: 404, body: {} }
    const stream = body.baton
      ? streams.get(body.baton)
      : openStream(spare.pop() ?? connect(), writers)
    if (!stream) {
      return { status: 400, body: { message: 'The stream has expired', code: 'STREAM_EXPIRED' } }
    }
    streams.delete(body.baton)
    const results = []
    for (const request of body.requests) {
      try {
        results.push({
          type: 'ok',
          response: { type: request.type, ...(await stream[request.type](request)) },
        })
      } catch (error) {
        results.push({ type: 'error', error: errorOf(error) })
      }
    }
    const baton = stream.closed ? null : randomUUID()
    if (baton) setTimeout(expire, idle, baton).unref()
    if (baton) {
      streams.set(baton, stream)
    } else {
      spare.push(stream.db)
    }
    return { body: { baton, base_url: null, results } }
  })
  const { stop } = bridge
  return Object.assign(bridge, {
    databaseUrl: `${bridge.url}?authToken=${token}`,
    async stop() {
      await stop()
      for (const db of spare) db.close()
      rmSync(folder, { recursive: true })
    },
  })
}
