import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { convertV4MiniflareOptions, Miniflare } from 'miniflare'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { startUpstashBridge } from '../support/bridges/upstash.ts'
import { bundleWorker, startServer } from '../support/runtimes.ts'
import { findMysql, findPostgres, findRedis } from '../support/servers.ts'

const apps = 'test/session/apps'
const startRedis = findRedis()

function startFolder() {
  const url = mkdtempSync(join(tmpdir(), 'skep-sessions-'))
  return { url, stop: () => rmSync(url, { recursive: true }) }
}

async function startUpstash() {
  const redis = await startRedis()
  const bridge = await startUpstashBridge(redis.url)
  return { url: bridge.url, stop: () => bridge.stop().then(redis.stop) }
}

const processes = (runtime) => async (env) => {
  const servers = await Promise.all(
    [1, 2].map(() => startServer(runtime, `${apps}/${runtime}.ts`, env)),
  )
  return {
    urls: servers.map(({ url }) => url),
    stop: () => Promise.all(servers.map((server) => server.stop())),
  }
}

let bundle
afterAll(() => bundle?.remove())

/** Two isolates on the same bindings, which is what two instances are on Workers. */
async function isolates(bindings) {
  bundle ??= await bundleWorker(`${apps}/wrangler.toml`)
  const durableObjects = {
    SESSIONS: { className: 'SessionObject', useSQLite: true, scriptName: 'a' },
  }
  const workers = ['a', 'b'].map((name) => ({
    ...bundle.options,
    name,
    bindings,
    durableObjects,
    unsafeDirectSockets: [{ port: 0 }],
  }))
  const miniflare = new Miniflare(convertV4MiniflareOptions({ cf: false, workers }))
  const urls = await Promise.all(
    ['a', 'b'].map(async (name) => (await miniflare.unsafeGetDirectURL(name)).origin),
  )
  return { urls, stop: () => miniflare.dispose() }
}

const setups = [
  ['file', 'Node', processes('node'), startFolder],
  ['file', 'Deno', processes('deno'), startFolder],
  ['libsql', 'Node', processes('node'), startFolder],
  ['postgres', 'Node', processes('node'), findPostgres()],
  ['mariadb', 'Node', processes('node'), findMysql()],
  ['redis', 'Node', processes('node'), startRedis],
  ['ioredis', 'Node', processes('node'), startRedis],
  ['upstash', 'Node', processes('node'), startRedis && startUpstash],
  ['upstash', 'workerd', isolates, startRedis && startUpstash],
  ['d1', 'workerd', isolates, startFolder],
  ['durable', 'workerd', isolates, startFolder],
]

for (const [store, runtime, startApps, startBackend] of setups) {
  describe.skipIf(!startBackend)(`${store} under two apps on ${runtime}`, () => {
    let backend
    let pair
    beforeAll(async () => {
      backend = await startBackend()
      pair = await startApps({ STORE: store, BACKEND: backend.url })
    })
    afterAll(async () => {
      await pair?.stop()
      await backend?.stop()
    })

    async function get(app, path, cookie = '') {
      const response = await fetch(pair.urls[app % 2] + path, { headers: { cookie } })
      expect(response.status).toBe(200)
      return {
        body: await response.json(),
        cookie: response.headers.get('set-cookie')?.split(';')[0],
      }
    }

    test('passes every conformance check', async () => {
      const { body } = await get(0, '/checks')
      expect(new Set(body)).toEqual(new Set([true]))
    })

    test('20 parallel requests keep 20 keys', async () => {
      const { cookie } = await get(0, '/login')
      await Promise.all(
        Array.from({ length: 20 }, (_, index) => get(index, `/set?key=k${index}`, cookie)),
      )
      expect((await get(1, '/read', cookie)).body.keys).toHaveLength(20)
    })

    test.each(['logout', 'login'])(
      'a slow request cannot undo a %s in the other app',
      async (action) => {
        const { cookie } = await get(0, '/login')
        const slow = get(0, '/slow', cookie)
        await vi.waitFor(
          async () => expect((await get(0, '/state')).body.waiting).toBe(true),
          10_000,
        )
        await get(1, `/${action}`, cookie)
        await get(0, '/release')
        expect((await slow).cookie).toBeUndefined()
        expect((await get(1, '/read', cookie)).body).toEqual({ keys: [] })
      },
    )
  })
}

test('the cookie store passes its checks on Deno', async () => {
  const server = await startServer('deno', `${apps}/deno.ts`)
  onTestFinished(() => server.stop())
  expect(new Set(await (await fetch(`${server.url}/checks`)).json())).toEqual(
    new Set([true, false]),
  )
})
