import { Redis as Upstash } from '@upstash/redis'
import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { sessionManager } from 'skep/session'
import { redisStore } from 'skep/session/redis'
import { upstashStore } from 'skep/session/upstash'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { appWith } from '../support/apps.ts'
import { startUpstashBridge, upstashToken } from '../support/bridges/upstash.ts'
import { findRedis } from '../support/servers.ts'
import { sessionApp } from './apps/app.ts'
import { conforms } from './conformance.ts'
import { visitor } from './visit.ts'

const startRedis = findRedis()

/** Lua for a cjson as Upstash's users describe theirs: it drops nulls, and writes `{}` as `[]`. */
const lossyCjson = `
local redisJson = cjson
local function dropNulls(node)
  if node == redisJson.null then return nil end
  if type(node) ~= 'table' then return node end
  local copy = {}
  for key, child in pairs(node) do copy[key] = dropNulls(child) end
  return copy
end
local cjson = {}
function cjson.decode(text) return dropNulls(redisJson.decode(text)) end
function cjson.encode(node) return (redisJson.encode(node):gsub('([^\\\\]":){}', '%1[]')) end
`

describe.skipIf(!startRedis)('Redis clients', () => {
  let redis
  let bridge
  beforeAll(async () => {
    redis = await startRedis()
    bridge = await startUpstashBridge(redis.url)
  })
  afterAll(() => bridge.stop().then(redis.stop))

  const upstash = (options) =>
    new Upstash({
      url: bridge.url,
      token: upstashToken,
      retry: false,
      enableTelemetry: false,
      ...options,
    })

  test('a client is made for each request that needs one, and closed after it', async () => {
    const made = []
    const store = redisStore(() => made[made.push(createClient({ url: redis.url })) - 1])
    const visit = visitor(sessionApp({ store }))
    for (const path of ['/untouched', '/read', '/set?key=a', '/login']) await visit(path)
    expect(made).toHaveLength(2)
    expect(await sessionManager({ store }).revoke('ann')).toBe(1)
    await vi.waitFor(() => expect(made.filter((client) => client.isOpen)).toEqual([]))
  })

  test('every key expires by itself', async () => {
    const client = new Redis(redis.url)
    onTestFinished(() => client.disconnect())
    await sessionManager({ store: redisStore(client, { prefix: 'ttl:' }), maxAge: 50 }).start(
      {},
      { userId: 1 },
    )
    const lifetimes = await Promise.all((await client.keys('ttl:*')).map((key) => client.ttl(key)))
    expect(lifetimes.map((seconds) => seconds > 0 && seconds <= 50)).toEqual([true, true])
  })

  test.each([
    {},
    { automaticDeserialization: false },
    { responseEncoding: 'base64' },
    { enableAutoPipelining: false },
  ])('Upstash with %j makes one call for a read and one for a save', async (options) => {
    const visit = visitor(sessionApp({ store: upstashStore(upstash(options)) }))
    await visit('/set?key=é')
    bridge.requests.length = 0
    expect((await visit('/set?key=123')).body.keys).toEqual(['123', 'é'])
    expect(bridge.requests).toHaveLength(2)
  })

  describe("with Upstash's cjson", () => {
    function lossyStore(prefix) {
      const client = upstash()
      const evaluate = (script, keys, args) => client.eval(lossyCjson + script, keys, args)
      return upstashStore({ eval: evaluate }, { prefix })
    }

    conforms((prefix) => lossyStore(`${prefix}:`))

    test('a save keeps the user, and an emptied session can be filled again', async () => {
      const store = lossyStore('lossy:')
      const manager = sessionManager({ store })
      const session = await manager.start({ a: 1 }, { userId: 7 })
      session.delete('a')
      await session.save()
      expect((await upstash().get(`lossy:${session.handle}`)).values).toEqual([])
      expect(await store.read(session.handle)).toMatchObject({ userId: '7', values: {} })
      session.set('b', null)
      session.userId = undefined
      await session.save()
      const reopened = await manager.open(session.token)
      expect([reopened.keys(), reopened.get('b'), reopened.userId]).toEqual([
        ['b'],
        null,
        undefined,
      ])
    })
  })

  test('an aborted Upstash call is not a missing session', async () => {
    const { token } = await sessionManager({ store: upstashStore(upstash()) }).start()
    const aborted = upstashStore(
      upstash({ signal: AbortSignal.abort(null), enableAutoPipelining: false }),
    )
    await expect(sessionManager({ store: aborted }).open(token)).rejects.toMatchObject({
      status: 503,
    })
  })

  test("Upstash's errors reach the log without the session", async () => {
    const { app, logs } = appWith()
    sessionApp(
      { store: upstashStore(upstash({ token: 'wrong', enableAutoPipelining: false })) },
      app,
    )
    expect((await visitor(app)('/set?key=a&value=hunter2')).status).toBe(503)
    expect(JSON.stringify(logs)).toContain('WRONGPASS')
    expect(JSON.stringify(logs)).not.toContain('hunter2')
  })
})
