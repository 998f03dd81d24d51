import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { Redis } from 'ioredis'
import pg from 'pg'
import { redisCache } from 'skep/cache/redis'
import { sqlCache } from 'skep/cache/sql'
import { health } from 'skep/health'
import { redisCounters } from 'skep/limit/redis'
import { sqlCounters } from 'skep/limit/sql'
import { postgres } from 'skep/orm/postgres'
import { redisStore } from 'skep/session/redis'
import { sqlStore } from 'skep/session/sql'
import { expect, onTestFinished, test, vi } from 'vitest'
import { drivers } from '../databases/apps/drivers.ts'
import { urlOf, useBackends } from '../databases/backends.ts'
import { appWith } from '../support/apps.ts'
import { findRedis } from '../support/servers.ts'

const backends = { ...useBackends(), libsql: () => ({ url: ':memory:' }) }
const startRedis = findRedis()

/** Gives a function that runs a new round, and gives the names of the checks that fail. */
function failuresOf(checks, timeout = 20) {
  const { app } = appWith()
  app.get('/', health(checks, { every: 0.001, timeout, details: () => true }))
  return async () => {
    await new Promise((resolve) => setTimeout(resolve, 3))
    const report = await (await app.request('/')).json()
    return Object.keys(checks).filter((name) => report.checks[name].status !== 'ok')
  }
}

for (const [name, start] of Object.entries(backends)) {
  test.skipIf(!start)(`${name} and the stores on it are healthy`, async () => {
    const database = drivers[name](urlOf(await start()))
    if (name === 'postgres' || name === 'mysql') onTestFinished(() => database.open().end())
    const failures = failuresOf({
      database,
      sessions: sqlStore(database),
      cache: sqlCache(database),
      counters: sqlCounters(database),
    })
    expect([await failures(), await failures()]).toEqual([[], []])
  })
}

test.skipIf(!startRedis)('the stores on Redis fail when it stops', async () => {
  const server = await startRedis()
  const client = new Redis(server.url, { retryStrategy: () => null }).on('error', () => {})
  const failures = failuresOf({
    sessions: redisStore(client),
    cache: redisCache(client),
    counters: redisCounters(client),
  })
  expect(await failures().finally(server.stop)).toEqual([])
  expect(await failures()).toEqual(['sessions', 'cache', 'counters'])
})

/** Passes connections on to a server, and drops what clients send while it is `frozen`. */
async function startRelay(serverUrl) {
  const url = new URL(serverUrl)
  const target = { host: url.hostname, port: Number(url.port) }
  const relay = { frozen: false, open: 0 }
  const listener = createServer((client) => {
    const server = connect(target)
    relay.open++
    server.on('error', () => {}).pipe(client)
    client.on('error', () => {}).on('data', (data) => relay.frozen || server.write(data))
    client.on('close', () => {
      relay.open--
      server.destroy()
    })
  })
  await once(listener.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => listener.close())
  url.port = listener.address().port
  return Object.assign(relay, { url: url.href })
}

test.skipIf(!backends.postgres)(
  'a frozen database fails, keeps no connection, and recovers',
  async () => {
    const relay = await startRelay((await backends.postgres()).url)
    const pool = new pg.Pool({ connectionString: relay.url, max: 1 })
    onTestFinished(() => pool.end())
    const checks = { database: postgres(pool) }
    expect(await failuresOf(checks)()).toEqual([])
    relay.frozen = true
    expect(await failuresOf(checks, 0.1)()).toEqual(['database'])
    await vi.waitFor(() => expect(relay.open).toBe(0), 10_000)
    relay.frozen = false
    expect(await failuresOf(checks)()).toEqual([])
  },
)
