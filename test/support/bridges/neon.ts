import pg from 'pg'
import { startBridge } from './http.ts'

const password = 'bridge-password'
const asText = { getTypeParser: () => (text) => text }
const errorFields = [
  'code',
  'detail',
  'hint',
  'position',
  'severity',
  'where',
  'schema',
  'table',
  'column',
  'constraint',
  'routine',
]

async function run(client, { query, params }) {
  if (!params.every((value) => value === null || typeof value === 'string')) {
    throw new Error('parameters must be text')
  }
  // The extended protocol refuses several statements in one query, as the service does.
  const config = {
    text: query,
    values: params,
    rowMode: 'array',
    types: asText,
    queryMode: 'extended',
  }
  const { fields, rows, command, rowCount } = await client.query(config)
  return { fields, rows, command, rowCount, rowAsArray: true }
}

async function runBatch(client, queries, readOnly) {
  await client.query(readOnly ? 'BEGIN READ ONLY' : 'BEGIN')
  const results = []
  for (const query of queries) results.push(await run(client, query))
  await client.query('COMMIT')
  return { results }
}

/**
 * Neon's SQL over HTTP, in front of a real PostgreSQL. Nothing outlives a request. Give the client
 * `databaseUrl`, and as `neonConfig.fetchEndpoint` a function that makes `http://HOST:PORT/sql`.
 */
export async function startNeonBridge(postgresUrl) {
  const pool = new pg.Pool({ connectionString: postgresUrl }).on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  const bridge = await startBridge(async ({ path, headers, body }) => {
    const refuse = (message) => ({ status: 400, body: { message } })
    if (path !== '/sql') return { status: 404, body: { message: 'query is not supported' } }
    const { username, password: given } = new URL(headers['neon-connection-string'])
    if (given !== password) return refuse(`password authentication failed for user '${username}'`)
    if (headers['neon-raw-text-output'] !== 'true' || headers['neon-array-mode'] !== 'true') {
      return refuse('bad headers')
    }
    const client = await pool.connect().catch(() => undefined)
    if (!client) return { status: 503, body: { message: "Couldn't connect to compute node" } }
    try {
      const readOnly = headers['neon-batch-read-only'] === 'true'
      return {
        body: await (body.queries ? runBatch(client, body.queries, readOnly) : run(client, body)),
      }
    } catch (error) {
      const fields = Object.fromEntries(errorFields.map((name) => [name, error[name] ?? null]))
      return { status: 400, body: { message: error.message, ...fields } }
    } finally {
      const reset = client.query(
        'ROLLBACK; RESET ALL; SELECT pg_advisory_unlock_all(); DISCARD SEQUENCES',
      )
      reset.then(() => client.release(), client.release)
    }
  })
  const { stop } = bridge
  return Object.assign(bridge, {
    databaseUrl: bridge.url.replace('http://', `postgres://app:${password}@`).concat('/main'),
    stop: () => stop().then(() => pool.end()),
  })
}
