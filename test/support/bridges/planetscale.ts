import { randomUUID } from 'node:crypto'
import { createPool } from 'mysql2/promise'
import { startBridge } from './http.ts'

const credentials = 'app:bridge-password'

/** What MariaDB takes and Vitess or MySQL 8 does not. */
const unsupported =
  /\bRETURNING\b|\bJSON_TABLE\b|\bWITH RECURSIVE\b|:=|\bRENAME COLUMN\b|\bLOAD DATA\b|\b(CREATE|DROP) (DATABASE|TRIGGER|PROCEDURE|FUNCTION|EVENT|SEQUENCE)\b|\b(COLUMN|INDEX|KEY) IF (NOT )?EXISTS\b|\|\||"|;\s*\S/i

const integers = { 1: 'INT8', 2: 'INT16', 9: 'INT24', 3: 'INT32', 8: 'INT64' }
const others = {
  4: 'FLOAT32',
  5: 'FLOAT64',
  7: 'TIMESTAMP',
  10: 'DATE',
  11: 'TIME',
  12: 'DATETIME',
  13: 'YEAR',
  16: 'BIT',
  245: 'JSON',
  246: 'DECIMAL',
}
const rpcCodes = {
  1062: 'AlreadyExists',
  1146: 'NotFound',
  1213: 'Aborted',
  1451: 'FailedPrecondition',
  1452: 'FailedPrecondition',
}

function typeOf({ columnType, flags }) {
  if (columnType === 6) return undefined
  if (integers[columnType]) return (flags & 32 ? 'U' : '') + integers[columnType]
  // Vitess goes by the binary flag, which text in a `_bin` collation has too.
  const [text, binary] = { 253: ['VARCHAR', 'VARBINARY'], 254: ['CHAR', 'BINARY'] }[columnType] ?? [
    'TEXT',
    'BLOB',
  ]
  return others[columnType] ?? (flags & 128 ? binary : text)
}

/** Zeros and empty lists are left out, as protobuf's JSON does. */
function resultOf(reply, fields) {
  if (!Array.isArray(reply)) {
    const text = (number) => (number ? `${number}` : undefined)
    return { rowsAffected: text(reply.affectedRows), insertId: text(reply.insertId) }
  }
  const rows = reply.map((cells) => ({
    lengths: cells.map((cell) => `${cell?.length ?? -1}`),
    values: Buffer.concat(cells.filter(Boolean)).toString('base64') || undefined,
  }))
  return {
    fields: fields.map((field) => ({
      name: field.name,
      type: typeOf(field),
      charset: field.characterSet === 63 ? 63 : 255,
    })),
    rows: rows.length ? rows : undefined,
  }
}

function errorOf({ errno, sqlState, message }, query) {
  const known = errno > 0
  const code = known ? (rpcCodes[errno] ?? 'InvalidArgument') : 'Unavailable'
  const numbers = known ? ` (errno ${errno}) (sqlstate ${sqlState})` : ''
  return {
    code: code.replace(/\B[A-Z]/g, '_$&').toUpperCase(),
    message: `target: test.-.primary: vttablet: rpc error: code = ${code} desc = ${message}${numbers} (CallerID: app): Sql: ${JSON.stringify(query)}, BindVars: {}`,
  }
}

/**
 * PlanetScale's HTTP protocol, in front of a real MySQL or MariaDB. Give the client `databaseUrl`.
 * A session keeps a connection while it has a transaction or a lock, and loses it after `idle`
 * milliseconds. With `foundRows` an update counts the rows that it matched, and without
 * `foreignKeys` constraints are refused.
 */
export async function startPlanetscaleBridge(
  mysqlUrl,
  { foundRows = false, foreignKeys = true, idle = 20_000 } = {},
) {
  const pool = createPool({
    uri: mysqlUrl,
    connectionLimit: 30,
    supportBigNumbers: true,
    flags: foundRows ? [] : ['-FOUND_ROWS'],
  })
  pool.pool.on('connection', (connection) =>
    connection.query("SET sql_mode = 'TRADITIONAL', lc_messages = 'en_US', time_zone = '+05:45'"),
  )
  const sessions = new Map()

  async function execute(id, query) {
    const bare = query.replace(/'(?:[^']|'')*'|`[^`]*`/g, '')
    const found = unsupported.exec(bare) ?? (!foreignKeys && /\bREFERENCES\b/.exec(bare))
    if (found) throw { errno: 1235, sqlState: '42000', message: `unsupported: ${found[0]}` }
    const session = sessions.get(id) ?? { connection: await pool.getConnection() }
    if (session.busy) throw { errno: 1105, sqlState: 'HY000', message: 'the session is in use' }
    if (!session.connection) {
      throw { errno: 1317, sqlState: '70100', message: 'transaction ended: exceeded timeout' }
    }
    clearTimeout(session.reaper)
    sessions.set(id, Object.assign(session, { busy: true }))
    if (/^(BEGIN|COMMIT|ROLLBACK)$/i.test(query)) session.open = /BEGIN/i.test(query)
    if (/(GET|RELEASE)_LOCK/.test(bare)) session.locked = /GET_LOCK/.test(bare)
    try {
      return resultOf(
        ...(await session.connection.query({
          sql: query,
          rowsAsArray: true,
          typeCast: (field) => field.buffer(),
        })),
      )
    } finally {
      session.busy = false
      if (session.open || session.locked) {
        session.reaper = setTimeout(reap, idle, session).unref()
      } else if (sessions.delete(id)) session.connection.release()
    }
  }

  function reap(session) {
    session.connection?.destroy()
    session.connection = undefined
  }

  const bridge = await startBridge(async ({ path, headers, body }) => {
    if (headers.authorization !== `Basic ${btoa(credentials)}`) {
      return {
        status: 401,
        body: { error: { code: 'unauthenticated', message: 'invalid auth credentials' } },
      }
    }
    const session = body.session ?? { signature: randomUUID() }
    if (path === '/psdb.v1alpha1.Database/CreateSession') return { body: { session } }
    if (path !== '/psdb.v1alpha1.Database/Execute') return { status: 404, body: {} }
    return execute(session.signature, body.query).then(
      (result) => ({ body: { session, result, timing: 0.001 } }),
      (error) => ({ body: { session, error: errorOf(error, body.query) } }),
    )
  })
  const { stop } = bridge
  return Object.assign(bridge, {
    databaseUrl: bridge.url.replace('//', `//${credentials}@`),
    async stop() {
      await stop()
      sessions.forEach(reap)
      await pool.end().catch(() => {})
    },
  })
}
