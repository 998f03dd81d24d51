// The fixtures were written by the first release with a cache and rate limits, with its clock in
// 2099. They are never made again.
import { readFileSync } from 'node:fs'
import { createClient } from '@libsql/client'
import { Hono } from 'hono'
import { Redis } from 'ioredis'
import { cachePages, createCache } from 'skep/cache'
import { kvCache } from 'skep/cache/kv'
import { redisCache } from 'skep/cache/redis'
import { sqlCache } from 'skep/cache/sql'
import { createLimiter } from 'skep/limit'
import { durableCounters } from 'skep/limit/durable'
import { redisCounters } from 'skep/limit/redis'
import { sqlCounters } from 'skep/limit/sql'
import { libsql } from 'skep/orm/libsql'
import { expect, onTestFinished, test } from 'vitest'
import { startOpenCounters } from '../stores/workers.ts'
import { findRedis } from '../support/servers.ts'

const fixture = (name) => JSON.parse(readFileSync(`test/formats/fixtures/${name}.json`, 'utf8'))
const cached = fixture('cache-1')
const counted = fixture('counters-1')
const startRedis = findRedis()

async function expectCache(store) {
  const cache = createCache(store)
  const app = new Hono().use(cachePages({ store, ttl: 60 })).get('/', (c) => c.text('new'))
  const page = await app.request('https://example.com/', { headers: { 'accept-language': 'nb' } })
  expect([await page.text(), page.headers.get('vary')]).toEqual(['<p>Hei</p>', 'Accept-Language'])
  expect(await cache.get('top')).toEqual({
    text: 'é🐝',
    big: 2n ** 64n,
    at: new Date(0),
    map: new Map([[1, new Set([-0])]]),
  })
  await cache.invalidate('posts')
  expect(await cache.get('top')).toBeUndefined()
}

async function expectCounter(store) {
  const limiter = createLimiter({ name: 'mail', max: 5, per: '1h', store })
  expect(await limiter.take('ann')).toMatchObject({ allowed: true, remaining: 1 })
}

async function databaseWith(table, { tables, rows }) {
  const client = createClient({ url: ':memory:' })
  const inserts = rows.map(Object.values).map((args) => ({
    sql: `INSERT INTO ${table} VALUES (?, ?, ?, ?)`,
    args,
  }))
  await client.batch([...tables, ...inserts])
  return client
}

test('tables of format 1 open', async () => {
  await expectCache(sqlCache(libsql(await databaseWith('skep_cache', cached.sql))))
  await expectCounter(sqlCounters(libsql(await databaseWith('skep_limit', counted.sql))))
})

test.each([
  ['a later format', `replace(data, '"version":1', '"version":2')`],
  ['a damaged entry', 'substr(data, 1, 20)'],
])('%s is a miss, and is replaced', async (_, changed) => {
  const client = await databaseWith('skep_cache', cached.sql)
  await client.execute(`UPDATE skep_cache SET data = ${changed}`)
  const cache = createCache(sqlCache(libsql(client)))
  expect(await cache.getOrSet('top', { ttl: 60 }, () => 'new')).toBe('new')
  expect(await cache.get('top')).toBe('new')
})

test.skipIf(!startRedis)('Redis keys of format 1 open', async () => {
  const server = await startRedis()
  const client = new Redis(server.url)
  onTestFinished(() => client.quit().then(server.stop))
  await client.mset(cached.lines)
  await client.hset(counted.key, counted.counter)
  await expectCache(redisCache(client))
  await expectCounter(redisCounters(client))
})

test('KV keys and a Durable Object of format 1 open', async () => {
  const { miniflare, namespace, storageOf } = await startOpenCounters()
  const kv = await miniflare.getKVNamespace('KV')
  for (const [key, line] of Object.entries(cached.lines)) await kv.put(key, line)
  await expectCache(kvCache(kv))
  await storageOf(counted.key, { counter: counted.counter })
  await expectCounter(durableCounters(namespace))
})
