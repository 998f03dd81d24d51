import { Redis } from 'ioredis'
import { createClient } from 'redis'
import { createCache } from 'skep/cache'
import { redisCache } from 'skep/cache/redis'
import { upstashCache } from 'skep/cache/upstash'
import { createLimiter } from 'skep/limit'
import { redisCounters } from 'skep/limit/redis'
import { upstashCounters } from 'skep/limit/upstash'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { startUpstashBridge } from '../support/bridges/upstash.ts'
import { findRedis } from '../support/servers.ts'
import { upstashClient } from './apps/backends.ts'
import { recordingLog } from './fixtures.ts'

const startRedis = findRedis()
const tagged = { ttl: 60, tags: ['posts'] }

describe.skipIf(!startRedis)('on Redis', () => {
  let server
  beforeAll(async () => {
    server = await startRedis()
  })
  afterAll(() => server.stop())

  function connect() {
    const client = new Redis(server.url, { retryStrategy: () => 20 })
    onTestFinished(() => client.disconnect())
    return client
  }

  test('every key expires by itself, and a refusal does not put that off', async () => {
    const client = connect()
    await createCache(redisCache(client)).getOrSet('key', tagged, () => 1)
    const limiter = createLimiter({ name: 'a', max: 1, per: 60, store: redisCounters(client) })
    await limiter.take('ann')
    const keys = (await client.keys('*')).sort()
    const expiries = () => Promise.all(keys.map((key) => client.pexpiretime(key)))
    const before = await expiries()
    expect(before.map((time) => time > Date.now())).toEqual([true, true, true])
    await new Promise((resolve) => setTimeout(resolve, 5))
    await limiter.take('ann')
    expect(await expiries()).toEqual(before)
  })

  test('a function makes one client for a whole getOrSet, which is then closed', async () => {
    const clients = []
    const open = () => clients[clients.push(createClient({ url: server.url })) - 1]
    const cache = createCache(redisCache(open, { prefix: 'own:' }))
    expect(clients).toEqual([])
    await cache.getOrSet('key', tagged, () => 1)
    await vi.waitFor(() => expect(clients.map(({ isOpen }) => isOpen)).toEqual([false]))
    expect(await cache.get('key')).toBe(1)
  })

  test('through Upstash, a request is one call, and a failure logs no value', async () => {
    const bridge = await startUpstashBridge(server.url)
    onTestFinished(() => bridge.stop())
    const open = () => upstashClient(bridge.url)
    await createLimiter({ name: 'b', max: 1, per: 60, store: upstashCounters(open) }).take('ann')
    expect(bridge.requests).toHaveLength(1)

    bridge.fault = 'fail'
    const { log, logs } = recordingLog()
    const isSet = await createCache(upstashCache(open), { log }).set('k', 'a diary', { ttl: 60 })
    expect([isSet, logs.length]).toEqual([false, 1])
    expect(JSON.stringify(logs)).not.toContain('diary')
  })

  test('a killed server means misses and allowed requests, until it is back', async () => {
    const client = connect()
    const options = { log: recordingLog().log, timeout: '200ms' }
    const cache = createCache(redisCache(client, { prefix: 'killed:' }), options)
    const store = redisCounters(client)
    const limiter = createLimiter({ name: 'c', max: 1, per: 60, store, ...options })
    const observe = async (value) => [
      await cache.getOrSet('key', tagged, () => value),
      (await limiter.take('ann')).allowed,
    ]
    await vi.waitFor(async () => expect(await observe('up')).toEqual(['up', false]), 10_000)
    await server.kill()
    expect(await observe('down')).toEqual(['down', true])
    await server.start()
    await vi.waitFor(async () => {
      await observe('back')
      expect(await observe('computed')).toEqual(['back', false])
    }, 10_000)
  })
})
