import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { connect, sum } from 'skep/orm'
import { d1 } from 'skep/orm/d1'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { drivers } from '../databases/apps/drivers.ts'
import { urlOf, useBackends } from '../databases/backends.ts'
import { shown } from '../databases/contract.ts'
import { fresh, range } from '../orm/conformance/world.ts'
import { memoryHost } from '../support/apps.ts'
import { bundleWorker, startServer } from '../support/runtimes.ts'
import { ledger, schema } from './ledger.ts'
import { acrossRestart, failuresIn, isOk, pause, underLoad } from './load.ts'

const backends = useBackends({ idle: 1500 })
const folder = mkdtempSync(`${tmpdir()}/skep-faults-`)
afterAll(() => rmSync(folder, { recursive: true }))

const post = (url) => fetch(url, { method: 'POST' })

/** How many rows each label has. */
async function stored(db) {
  const rows = await db.sql`SELECT label, count(*) FROM entry GROUP BY label`.valuesList()
  return Object.fromEntries(rows)
}

/** Every acknowledged write is there, and no write is there in part or twice. */
async function expectWhole(db, answers, partsOf) {
  const found = await stored(db)
  const wrong = answers.filter(({ at, status }) => {
    const rows = found[`n${at}`] ?? 0
    return rows !== partsOf(at) && (isOk(status) || rows > 0)
  })
  expect(wrong).toEqual([])
}

async function transfers(db, urls) {
  await db.Account.insertMany(range(10, (at) => ({ id: at + 1, balance: '100' })))
  const moves = range(1000, (at) => {
    const from = (at * 7 + (at >> 4)) % 10
    return { from, to: (from + 1 + (at % 9)) % 10, cents: 1 + ((at * 7919) % 9000) }
  })
  const cents = range(10, () => 10_000)
  const statuses = await Promise.all(
    moves.map(async (move, at) => {
      const response = await post(
        `${urls[at % 2]}/transfer/${move.from + 1}/${move.to + 1}/${(move.cents / 100).toFixed(2)}`,
      )
      await response.text()
      if (response.status === 204) cents[move.from] -= move.cents
      if (response.status === 204) cents[move.to] += move.cents
      return response.status
    }),
  )
  expect(new Set(statuses)).toEqual(new Set([204, 409]))
  expect(Math.min(...cents)).toBeGreaterThanOrEqual(0)
  expect(await db.Account.valuesFlat('balance')).toEqual(
    cents.map((each) => (each / 100).toFixed(2)),
  )
  expect(await db.Account.aggregate({ total: sum('balance') })).toEqual({ total: '1000.00' })
}

const servers = {
  libsql: async () => ({ url: `file:${folder}/ledger.db` }),
  postgres: backends.postgres,
  mysql: backends.mysql,
}

for (const [name, start] of Object.entries(servers)) {
  describe.skipIf(!start)(`two Node apps on ${name}`, () => {
    let server
    let driver
    let apps
    beforeAll(async () => {
      server = await start()
      driver = drivers[name](server.url)
      const env = { DRIVER: name, DATABASE_URL: server.url, APP_RUNMODE: 'prod' }
      apps = await Promise.all(
        range(2, () => startServer('node', 'test/faults/ledger-node.ts', env)),
      )
    })
    afterAll(() => Promise.all(apps.map((app) => app.stop())))

    test('conserve the total over 1,000 concurrent guarded transfers', async () => {
      await transfers(
        await fresh(driver, schema),
        apps.map(({ url }) => url),
      )
    })

    test.skipIf(name === 'libsql')(
      'fail cleanly while the server is dead, lose nothing, and recover',
      async () => {
        const db = await fresh(driver, schema)
        const { url } = apps[0]
        const answers = await acrossRestart(server, (at) =>
          at % 4
            ? post(
                url + [`/write/n${at}`, `/batch/n${at}/2`, `/transaction/n${at}/3`][(at % 4) - 1],
              )
            : fetch(`${url}/read`),
        )
        expect(failuresIn(answers)).toEqual(['503 DATABASE_UNAVAILABLE'])
        await expectWhole(db, answers, (at) => at % 4)
        expect((await fetch(`${apps[1].url}/read`)).status).toBe(200)
      },
    )

    test('leave no batch in part when one of them is killed', async () => {
      const db = await fresh(driver, schema)
      const load = underLoad((at) => post(`${apps[0].url}/batch/n${at}/300`), 4)
      const started = performance.now()
      await load.until(3, isOk)
      // Batches that share a file can end together, so a kill just after an answer would fall
      // between them.
      await pause((performance.now() - started) / 4)
      await apps[0].stop('SIGKILL')
      const answers = await load.stop()
      expect(answers.map(({ status }) => status)).toContain(0)
      expect((await post(`${apps[1].url}/batch/after/2`)).status).toBe(200)
      await expectWhole(db, answers, () => 300)
    })
  })
}

test('two isolates on D1 conserve the total over 1,000 concurrent guarded transfers', async () => {
  const bundle = await bundleWorker('test/faults/ledger.toml')
  const bindings = { APP_RUNMODE: 'prod' }
  const workers = ['a', 'b'].map((name) => ({
    ...bundle.options,
    name,
    bindings,
    unsafeDirectSockets: [{ port: 0 }],
  }))
  const miniflare = new Miniflare(
    convertV4MiniflareOptions({ cf: false, workers, handleStructuredLogs() {} }),
  )
  onTestFinished(() => miniflare.dispose().then(bundle.remove))
  const urls = await Promise.all(
    workers.map(async ({ name }) => (await miniflare.unsafeGetDirectURL(name)).origin),
  )
  await transfers(await fresh(d1(await miniflare.getD1Database('DB', 'a')), schema), urls)
})

for (const name of ['turso', 'neon', 'planetscale']) {
  describe.skipIf(!backends[name])(`an app on a failing ${name}`, () => {
    async function setUp(fault) {
      const bridge = await backends[name]()
      const driver = drivers[name](urlOf(bridge))
      const db = await fresh(driver, schema)
      const logs = []
      const log = { sinks: [{ write: (record) => logs.push(record) }] }
      const timeout = fault === 'hang' ? 0.4 : undefined
      const apps = [timeout, undefined].map((limit) =>
        ledger(memoryHost({}, { APP_RUNMODE: 'prod' }), driver, { timeout: limit, log }),
      )
      onTestFinished(() => {
        bridge.fault = undefined
      })
      bridge.requests.length = 0
      const ask = async (path, app = apps[0]) => {
        const response = await app.request(path, { method: path === '/read' ? 'GET' : 'POST' })
        return response.ok ? 'ok' : `${response.status} ${(await response.json()).code}`
      }
      return { bridge, db, logs, ask, withoutTimeout: apps[1] }
    }
    const says = (request, word) => JSON.stringify(request.body).includes(word)

    test.each(['hang', 'fail', 'drop'])(
      'answers 503 on a %s, sends no write again, and recovers',
      async (fault) => {
        const { bridge, db, logs, ask, withoutTimeout } = await setUp(fault)
        // The fault strikes the call that would commit.
        const commits = (request) =>
          name !== 'planetscale' || !/^BEGIN|^ROLLBACK|'hunter2-batch'/.test(request.body.query)
        bridge.fault = (request) => commits(request) && fault
        const failed = fault === 'hang' ? '503 DATABASE_TIMEOUT' : '503 DATABASE_UNAVAILABLE'
        const paths = ['/read', '/write/hunter2-one', '/batch/hunter2-batch/2']
        expect(await Promise.all(paths.map((path) => ask(path)))).toEqual([failed, failed, failed])
        expect(bridge.requests.filter((request) => says(request, 'hunter2-one'))).toHaveLength(1)
        bridge.fault = undefined
        expect([
          await ask('/write/after', withoutTimeout),
          await ask('/read', withoutTimeout),
        ]).toEqual(['ok', 'ok'])
        expect(await stored(db)).toEqual({
          after: 1,
          ...(fault === 'drop' && { 'hunter2-one': 1, 'hunter2-batch': 2 }),
        })
        const errors = logs.flatMap((record) => record.error ?? record.fields?.error ?? [])
        expect(errors).toHaveLength(3)
        expect(JSON.stringify(errors)).not.toMatch(/hunter2|bridge-password|eyJ/)
      },
    )

    test.each(['fail', 'drop'])('reads through a passing %s', async (fault) => {
      const { bridge, ask } = await setUp(fault)
      bridge.fault = () => bridge.requests.length <= 2 && fault
      expect(await ask('/read')).toBe('ok')
      expect(bridge.requests.length).toBeGreaterThan(2)
    })

    test.skipIf(name === 'neon').each(['hang', 'drop'])(
      'never commits a transaction after a %s within it',
      async (fault) => {
        const { bridge, db, ask, withoutTimeout } = await setUp(fault)
        const inserts = () => bridge.requests.filter((request) => says(request, 'torn')).length
        bridge.fault = (request) => says(request, 'torn') && inserts() === 2 && fault
        expect(await ask('/transaction/torn/3')).toMatch(/^503/)
        expect(await ask('/write/after', withoutTimeout)).toBe('ok')
        expect(await stored(db)).toEqual({ after: 1 })
      },
    )

    test('is told of wrong credentials at once, without them', async () => {
      const bridge = await backends[name]()
      bridge.requests.length = 0
      const db = connect(
        schema,
        drivers[name](urlOf(bridge).replace(/bridge-password|(?<=authToken=).*/, 'hunter2')),
      )
      const error = await db.Entry.count().catch((thrown) => thrown)
      const tries = bridge.requests.filter((request) => says(request, 'count(*)'))
      expect([error.code, tries.length]).toEqual(['DATABASE_ERROR', 1])
      expect(shown(error)).not.toContain('hunter2')
    })
  })
}
