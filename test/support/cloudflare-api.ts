// A mock of the part of Cloudflare's API that Wrangler uses to deploy, for one account with one D1
// database. It follows Wrangler's source and users' reports, and was never compared with the
// service.
import { createHash, randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { delimiter, join, resolve } from 'node:path'
import { DatabaseSync } from 'node:sqlite'
import { buffer } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { unstable_splitSqlQuery } from 'wrangler'
import { offline } from '../../scripts/run.ts'

const refusal = (status, code, message) => Object.assign(new Error(message), { status, code })

function inTransaction(sqlite, work) {
  sqlite.exec('BEGIN')
  try {
    const result = work()
    sqlite.exec('COMMIT')
    return result
  } catch (error) {
    sqlite.exec('ROLLBACK')
    throw refusal(400, 7500, error.message)
  }
}

function d1Routes(account) {
  const { sqlite, databases } = account
  function query({ sql }) {
    // The service cuts some triggers at the semicolon inside them. The mock does so with all.
    if (/^create trigger/im.test(sql)) throw refusal(400, 7500, 'incomplete input: SQLITE_ERROR')
    const run = (text) => ({
      success: true,
      results: sqlite.prepare(text).all(),
      meta: { duration: 1 },
    })
    return inTransaction(sqlite, () => unstable_splitSqlQuery(sql).map(run))
  }
  function importFile({ action }) {
    if (action === 'init') return { upload_url: `${account.url}/upload`, filename: 'upload.sql' }
    try {
      inTransaction(sqlite, () => sqlite.exec(account.uploaded))
    } catch (error) {
      return { success: true, status: 'error', messages: [], errors: [error.message] }
    }
    const meta = { duration: 1, rows_read: 0, rows_written: 0, size_after: 0 }
    return { success: true, status: 'complete', messages: [], result: { num_queries: 1, meta } }
  }
  function create({ name }) {
    databases.push({ name, uuid: randomUUID() })
    return databases.at(-1)
  }
  function find() {
    if (databases.length) return databases[0]
    throw refusal(404, 7404, 'No such database')
  }
  return [
    ['GET /d1/database', () => databases],
    ['POST /d1/database', create],
    ['GET /d1/database/[^/]+', find],
    ['POST /d1/database/[^/]+/query', query],
    ['POST /d1/database/[^/]+/import', importFile],
  ]
}

function storageRoutes({ namespaces, buckets }) {
  function createNamespace({ title }) {
    if (namespaces.some((known) => known.title === title)) {
      throw refusal(400, 10014, 'That title is taken')
    }
    namespaces.push({ title, id: randomUUID().replaceAll('-', '') })
    return namespaces.at(-1)
  }
  function findBucket() {
    if (buckets.length) return buckets[0]
    throw refusal(404, 10006, 'No such bucket')
  }
  return [
    ['GET /storage/kv/namespaces', () => namespaces],
    ['POST /storage/kv/namespaces', createNamespace],
    ['GET /r2/buckets', () => ({ buckets })],
    ['POST /r2/buckets', (bucket) => ({ count: buckets.push(bucket) })],
    ['GET /r2/buckets/[^/]+', findBucket],
  ]
}

function workerRoutes(account) {
  function upload(form) {
    // A binding that is not sent again, such as a secret, stays as it was.
    const sent = JSON.parse(form.get('metadata')).bindings.filter(({ type }) => type !== 'inherit')
    account.bindings = {
      ...account.bindings,
      ...Object.fromEntries(sent.map((one) => [one.name, one])),
    }
    const id = randomUUID()
    return { id, deployment_id: id, metadata: {}, resources: { script: {} }, startup_time_ms: 1 }
  }
  const ifDeployed = (answer) => () => {
    if (account.bindings) return answer(Object.values(account.bindings))
    throw refusal(404, 10007, 'No such Worker')
  }
  const enabled = { enabled: true, previews_enabled: true }
  return [
    ['GET /workers/subdomain', () => ({ subdomain: 'example' })],
    ['POST .*/assets-upload-session', () => ({ jwt: 'token', buckets: [] })],
    ['(PUT /workers/scripts/[^/]+|POST .*/versions)', upload],
    ['GET .*/secrets', ifDeployed((all) => all.filter(({ type }) => type === 'secret_text'))],
    ['GET .*/settings', ifDeployed((bindings) => ({ bindings }))],
    ['GET .*/deployments', ifDeployed(() => ({ deployments: [] }))],
    [
      'GET /workers/services/[^/]+',
      ifDeployed(() => ({ default_environment: { script: { tags: [] } } })),
    ],
    ['\\w+ /workers/.*', ifDeployed(() => ({ ...enabled, subdomain: enabled }))],
  ]
}

function parseBody(bytes, type = '') {
  if (type.startsWith('multipart/')) {
    return new Response(bytes, { headers: { 'content-type': type } }).formData()
  }
  return bytes.length ? JSON.parse(bytes) : undefined
}

/**
 * Serves until the test ends. Run Wrangler with the account's `env` alone, so that it finds no real
 * login. While `failing` is a pattern, the calls that match it are refused.
 */
export async function startCloudflareApi() {
  const account = {
    sqlite: new DatabaseSync(':memory:'),
    databases: [],
    namespaces: [],
    buckets: [],
  }
  const routes = [...d1Routes(account), ...storageRoutes(account), ...workerRoutes(account)]
  async function answer(call, body) {
    if (account.failing?.test(call)) throw refusal(400, 10021, 'The mock was told to fail')
    const route = routes.find(([pattern]) => new RegExp(`^${pattern}$`).test(call))
    if (!route) throw refusal(404, 7003, `No route for ${call}`)
    return route[1](await body)
  }
  const server = createServer(async (request, response) => {
    const bytes = await buffer(request)
    if (request.url === '/upload') {
      account.uploaded = bytes.toString()
      return response.setHeader('etag', createHash('md5').update(bytes).digest('hex')).end()
    }
    const call = `${request.method} ${request.url.replace(/^\/accounts\/\w+|\?.*/g, '')}`
    response.setHeader('content-type', 'application/json')
    try {
      const result = await answer(call, parseBody(bytes, request.headers['content-type']))
      response.end(JSON.stringify({ success: true, errors: [], messages: [], result }))
    } catch ({ status = 500, code, message }) {
      response
        .writeHead(status)
        .end(JSON.stringify({ success: false, errors: [{ code, message }] }))
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const home = mkdtempSync(join(tmpdir(), 'skep-home-'))
  onTestFinished(() => {
    server.close()
    rmSync(home, { recursive: true })
  })
  account.url = `http://127.0.0.1:${server.address().port}`
  account.env = {
    ...offline,
    PATH: [resolve('node_modules/.bin'), process.env.PATH].join(delimiter),
    HOME: home,
    CI: 'true',
    CLOUDFLARE_API_BASE_URL: account.url,
    CLOUDFLARE_API_TOKEN: 'mock-token',
    CLOUDFLARE_ACCOUNT_ID: 'a'.repeat(32),
  }
  return account
}
