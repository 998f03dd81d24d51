// Every shared cache and counter store on its real engine, under two instances: one on Node and one
// on Deno, or two isolates on workerd.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { urlOf, useBackends } from '../databases/backends.ts'
import { startUpstashBridge } from '../support/bridges/upstash.ts'
import { startServer } from '../support/runtimes.ts'
import { findMysql, findRedis } from '../support/servers.ts'
import { bundle, startIsolates } from './workers.ts'

const databases = useBackends()
const startRedis = findRedis()
const started = []
const urls = {}

async function keep(starting) {
  const running = await starting
  started.push(running)
  return running
}

/** The address of each backend whose program is installed. */
async function startBackends() {
  const folder = mkdtempSync(join(tmpdir(), 'skep-stores-'))
  started.push({ stop: () => rmSync(folder, { recursive: true }) })
  const addresses = { memory: '', libsql: `file:${folder}/stores.db` }
  const starters = { ...databases }
  if (process.env.MYSQL_URL) starters.mysql = () => keep(findMysql()())
  const starting = Object.entries(starters).map(async ([name, start]) => {
    if (start) addresses[name] = urlOf(await start())
  })
  await Promise.all(starting)
  if (!startRedis) return addresses
  const { url } = await keep(startRedis())
  const upstash = await keep(startUpstashBridge(url))
  return { ...addresses, redis: url, ioredis: url, upstash: upstash.url }
}

beforeAll(async () => {
  const addresses = await startBackends()
  const env = { BACKENDS: JSON.stringify(addresses) }
  const script = await bundle(
    "export * from './test/stores/apps/worker.ts'\nexport { default } from './test/stores/apps/worker.ts'",
  )
  const onWorkers = { memory: '', d1: '', durable: '', upstash: addresses.upstash }
  const [node, deno, workerd] = await Promise.all([
    keep(startServer('node', 'test/stores/apps/server.ts', env)),
    keep(startServer('deno', 'test/stores/apps/server.ts', env)),
    keep(startIsolates(['a', 'b'], script, { bindings: { BACKENDS: JSON.stringify(onWorkers) } })),
  ])
  Object.assign(urls, { servers: [node.url, deno.url], workerd: workerd.urls })
})

afterAll(async () => {
  for (const running of started.reverse()) await running.stop()
})

/** The backend, where it runs, whether it is installed, and the instances that run the checks. */
const setups = [
  ['memory', 'servers', true, [1]],
  ['libsql', 'servers', true, [0, 1]],
  ['turso', 'servers', databases.turso, [0]],
  ['postgres', 'servers', databases.postgres, [0, 1]],
  ['neon', 'servers', databases.neon, [0]],
  ['mysql', 'servers', databases.mysql, [0, 1]],
  ['planetscale', 'servers', databases.planetscale, [0]],
  ['redis', 'servers', startRedis, [0, 1]],
  ['ioredis', 'servers', startRedis, [0]],
  ['upstash', 'servers', startRedis, [0, 1]],
  ['upstash', 'workerd', startRedis, [0]],
  ['d1', 'workerd', true, [0]],
  ['durable', 'workerd', true, [0]],
]

for (const [backend, place, isInstalled, checkers] of setups) {
  describe.skipIf(!isInstalled)(`${backend} on ${place}`, () => {
    const hasCache = backend !== 'durable'
    // Some setups have one backend in common, and so need keys of their own.
    const query = `?key=${backend}-${place}`
    const get = (instance, path) => fetch(`${urls[place][instance % 2]}/${backend}${path}${query}`)

    async function inParallel(count, path) {
      const answers = Array.from({ length: count }, async (_, index) => {
        const response = await get(index, path)
        return { status: response.status, text: await response.text(), response }
      })
      return Promise.all(answers)
    }

    for (const part of hasCache ? ['cache', 'limit'] : ['limit']) {
      test.each(checkers)(`passes the ${part} checks in instance %i`, async (instance) => {
        const outcomes = await (await get(instance, `/${part}/checks`)).json()
        // Only the check of `sweep` is left out, by a backend that expires records itself.
        const isSwept = !/redis|upstash|durable/.test(backend)
        expect(outcomes.filter((outcome) => outcome !== true)).toEqual(isSwept ? [] : [false])
      })
    }

    if (backend === 'memory') return

    test('10 of 50 requests at once pass', async () => {
      const answers = await inParallel(50, '/limited')
      const byStatus = Object.groupBy(answers, ({ status }) => status)
      expect([byStatus[200].length, byStatus[429].length]).toEqual([10, 40])
      const seconds = Number(byStatus[429][0].response.headers.get('retry-after'))
      expect(seconds > 3400 && seconds <= 3600).toBe(true)
    })

    if (!hasCache) return

    test('20 misses at once compute once', async () => {
      const distinct = async (path) => [
        ...new Set((await inParallel(20, path)).map(({ status, text }) => `${status} ${text}`)),
      ]
      const oneAnswer = [expect.stringMatching(/^200 [\da-f-]{36}$/)]
      const before = await distinct('/value')
      expect(before).toEqual(oneAnswer)
      expect(await (await get(1, '/invalidate')).json()).toBe(true)
      const after = await distinct('/value')
      expect(after).toEqual(oneAnswer)
      expect(after).not.toEqual(before)
      // Each instance has an origin, and so a page, of its own.
      expect(await distinct('/page')).toEqual([...oneAnswer, ...oneAnswer])
    })
  })
}
