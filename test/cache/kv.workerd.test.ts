import { env } from 'cloudflare:workers'
import { createCache } from 'skep/cache'
import { kvCache } from 'skep/cache/kv'
import { cacheStoreChecks } from 'skep/testing'
import { expect, test } from 'vitest'
import { recordingLog } from '../stores/fixtures.ts'
import { strict } from '../support/strict-kv.ts'

const shared = strict(env.KV)
for (const { name, run } of cacheStoreChecks((prefix) => kvCache(shared, { prefix }))) {
  test.concurrent(name, run)
}

test('many misses at once all get a value, past the limit of one write a second', async () => {
  const { log, logs } = recordingLog()
  const cache = createCache(kvCache(strict(env.KV)), { log })
  const reads = Array.from({ length: 20 }, () => cache.getOrSet('busy', { ttl: 60 }, () => 1))
  expect([await Promise.all(reads), await cache.get('busy'), logs]).toEqual([
    Array(20).fill(1),
    1,
    [],
  ])
})

test('a place whose reads lag cannot bring back a tag that was invalidated', async () => {
  const lagging = Object.assign(strict(env.KV), { lag: true })
  const here = createCache(kvCache(env.KV))
  const there = createCache(kvCache(lagging))
  await here.set('post', 'old', { ttl: 60, tags: ['posts'] })
  await there.get('post')
  await here.invalidate('posts')
  await there.set('archive', 'x', { ttl: '30d', tags: ['posts'] })
  expect(await here.get('post')).toBeUndefined()
})
