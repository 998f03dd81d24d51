import * as fc from 'fast-check'
import { createCache, memoryCache } from 'skep/cache'
import { memoryStore } from 'skep/session'
import { cacheStoreChecks } from 'skep/testing'
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest'
import { heldWork, passSeconds, recordingLog } from '../stores/fixtures.ts'
import { thrownBy } from '../support/apps.ts'

const minute = { ttl: 60 }
const never = () => Promise.reject(new Error('This should not be computed.'))

function setUp(options = {}, store = memoryCache()) {
  const { log, logs } = recordingLog()
  return { store, logs, cache: createCache(store, { log, ...options }) }
}

describe('the memory store', () => {
  for (const { name, run } of cacheStoreChecks(() => memoryCache())) {
    test(name, async () => expect(await run()).toBe(true))
  }

  test('drops what was used longest ago, past either bound', async () => {
    for (const bounds of [{ maxEntries: 2 }, { maxBytes: 5000 }]) {
      const { cache } = setUp({}, memoryCache(bounds))
      const text = 'x'.repeat(1000)
      await cache.set('a', text, minute)
      await cache.set('b', text, minute)
      await cache.get('a')
      await cache.set('c', text, minute)
      const values = await Promise.all(['a', 'b', 'c'].map((key) => cache.get(key)))
      expect(values).toEqual([text, undefined, text])
    }
  })

  test('drops only the key itself for a value that could never fit', async () => {
    const { cache } = setUp({}, memoryCache({ maxBytes: 1000 }))
    await cache.set('a', 1, minute)
    await cache.set('b', 2, minute)
    await cache.set('b', 'x'.repeat(1000), minute)
    expect([await cache.get('a'), await cache.get('b')]).toEqual([1, undefined])
  })
})

test('the checks fail a store that breaks a promise, or that fails', async () => {
  const failuresOf = async (change) => {
    const checks = cacheStoreChecks(() => {
      const store = memoryCache()
      return { ...store, ...change(store) }
    })
    const outcomes = checks.map(({ name, run }) => run().catch(() => name))
    return Promise.all(outcomes)
  }
  const blind = (store) => ({
    async replace(key, _, record) {
      await new Promise((resolve) => setTimeout(resolve, 20))
      await store.write(key, record)
      return true
    },
  })
  expect(await failuresOf(blind)).toContain('computes once for 30 misses at once')
  expect(await failuresOf(() => ({ read: never }))).toContain('ends a value on time')
})

describe('with the clock stopped', () => {
  beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }))
  afterEach(() => vi.useRealTimers())

  test.each([90, '90s', '1m30s', '1.5m'])('a ttl of %j ends at that millisecond', async (ttl) => {
    const { cache } = setUp()
    await cache.set('key', 1, { ttl })
    passSeconds(89.999)
    expect(await cache.get('key')).toBe(1)
    passSeconds(0.001)
    expect(await cache.get('key')).toBeUndefined()
  })

  test('undefined and falsy results are cached, and each hit is a copy', async () => {
    const { cache } = setUp()
    for (const [index, value] of [undefined, null, false, 0, '', [1]].entries()) {
      await cache.getOrSet(`${index}`, minute, () => value)
      expect(await cache.getOrSet(`${index}`, minute, never)).toEqual(value)
    }
    ;(await cache.get('5')).push(2)
    expect(await cache.get('5')).toEqual([1])
  })

  test('a failed compute is thrown at its caller, and one who waited computes', async () => {
    const { cache } = setUp()
    const work = heldWork()
    const first = cache.getOrSet('key', minute, work.run)
    await work.started
    const second = cache.getOrSet('key', minute, () => 'second')
    work.fail(new Error('broken'))
    await expect(first).rejects.toThrow('broken')
    expect([await second, await cache.get('key')]).toEqual(['second', 'second'])
  })

  test('a stale value outlasts a failed refresh, but not its period', async () => {
    const { cache } = setUp()
    await cache.set('key', 'old', { ttl: 60, stale: 5 })
    passSeconds(61)
    expect(await cache.get('key')).toBeUndefined()
    await expect(cache.getOrSet('key', minute, never)).rejects.toThrow()

    const work = heldWork()
    const refresh = cache.getOrSet('key', minute, work.run)
    await work.started
    expect(await cache.getOrSet('key', minute, never)).toBe('old')
    passSeconds(4)
    const late = cache.getOrSet('key', minute, never)
    await new Promise((resolve) => setTimeout(resolve, 20))
    work.finish('new')
    expect([await refresh, await late]).toEqual(['new', 'new'])
  })

  test('another takes over a lease that has run out, and the first to finish stores', async () => {
    const { cache } = setUp()
    const [slow, slower] = [heldWork(), heldWork()]
    const first = cache.getOrSet('key', minute, slow.run)
    await slow.started
    passSeconds(10)
    const second = cache.getOrSet('key', minute, slower.run)
    await slower.started
    slow.finish('first')
    await first
    slower.finish('second')
    expect([await second, await cache.get('key')]).toEqual(['second', 'first'])
  })

  test('a compute from before a delete does not replace the lease of a later one', async () => {
    const { cache } = setUp()
    const [early, late] = [heldWork(), heldWork()]
    const first = cache.getOrSet('key', minute, early.run)
    await early.started
    await cache.delete('key')
    const second = cache.getOrSet('key', minute, late.run)
    await late.started
    early.finish('old')
    await first
    expect(await cache.get('key')).toBeUndefined()
    late.finish('new')
    await second
    expect(await cache.get('key')).toBe('new')
  })

  test('a caller stops waiting after two leases, and computes without storing', async () => {
    const { cache } = setUp({ lease: '20ms' })
    const stuck = heldWork()
    cache.getOrSet('key', minute, stuck.run)
    await stuck.started
    expect(await cache.getOrSet('key', minute, () => 'own')).toBe('own')
    expect(await cache.get('key')).toBeUndefined()
  })

  test('a tag that the store has evicted does not bring back what it invalidated', async () => {
    const { cache } = setUp({}, memoryCache({ maxEntries: 2 }))
    await cache.set('key', 'old', { ttl: 60, tags: ['posts'] })
    await cache.invalidate('posts')
    await cache.get('key')
    await cache.set('other', 1, minute)
    expect(await cache.get('key')).toBeUndefined()
  })

  test('a tag outlives the sweeps for as long as any of its values', async () => {
    const { cache, store } = setUp()
    await cache.set('short', 1, { ttl: 60, tags: ['posts'] })
    await cache.set('long', 2, { ttl: '30d', tags: ['posts'] })
    passSeconds(29 * 86_400)
    expect([await store.sweep(), await cache.get('long')]).toEqual([1, 2])
    passSeconds(3 * 86_400)
    expect(await store.sweep()).toBe(2)
  })

  test('writes sweep once in five minutes, and a failed sweep is only logged', async () => {
    const { cache, store, logs } = setUp()
    const sweep = vi.spyOn(store, 'sweep')
    await cache.set('a', 1, minute)
    passSeconds(299)
    await cache.set('b', 1, minute)
    expect(sweep).toHaveBeenCalledTimes(1)
    passSeconds(1)
    sweep.mockRejectedValue(new Error('down'))
    expect(await cache.getOrSet('c', minute, () => 3)).toBe(3)
    expect(logs).toMatchObject([{ level: 'warn' }])
  })
})

test('in any order of store calls, nothing from before an invalidation is read after it', async () => {
  const options = { ttl: 60, tags: ['posts'] }
  const property = fc.property(fc.scheduler(), fc.boolean(), async (scheduler, byTag) => {
    const store = memoryCache()
    const delayed = { ...store }
    for (const method of ['read', 'replace', 'delete']) {
      delayed[method] = async (...args) => {
        await scheduler.schedule(Promise.resolve())
        return scheduler.schedule(store[method](...args))
      }
    }
    const cache = createCache(delayed)
    let truth = 0
    let announced = 0
    async function read() {
      const least = announced
      const value = await cache.getOrSet('key', options, () =>
        scheduler.schedule(Promise.resolve(truth)),
      )
      expect(value).toBeGreaterThanOrEqual(least)
    }
    async function write() {
      await scheduler.schedule(Promise.resolve())
      const version = ++truth
      await (byTag ? cache.invalidate('posts') : cache.delete('key'))
      announced = version
    }
    await scheduler.waitFor(Promise.all([read().then(read), write().then(write).then(read)]))
    await scheduler.waitFor(read())
  })
  await fc.assert(property, { seed: 7, numRuns: 60 })
})

test('a hit is one store call, with or without tags', async () => {
  const { cache, store } = setUp()
  const options = { ttl: 60, tags: ['a', 'b'] }
  await cache.getOrSet('key', options, () => 1)
  const spies = ['read', 'write', 'replace'].map((method) => vi.spyOn(store, method))
  await cache.getOrSet('key', options, never)
  expect(spies.map((spy) => spy.mock.calls.length)).toEqual([1, 0, 0])
})

describe.each([
  ['fails', () => Promise.reject(new Error('down'))],
  ['hangs', () => new Promise(() => {})],
])('a store that %s', (_, call) => {
  test('means a miss, and each call says so once', async () => {
    const down = { ...memoryCache(), read: call, write: call, replace: call, delete: call }
    const { cache, logs } = setUp({ timeout: '10ms' }, down)
    expect([
      await cache.get('key'),
      await cache.getOrSet('key', minute, () => 'computed'),
      await cache.set('key', 1, minute),
      await cache.delete('key'),
      await cache.invalidate('posts'),
    ]).toEqual([undefined, 'computed', false, false, false])
    expect(logs.map(({ level }) => level)).toEqual(Array(5).fill('error'))
    expect(JSON.stringify(logs[0])).toContain('CACHE_STORE_FAILED')
  })

  test('during a compute does not lose its result', async () => {
    const { cache, store } = setUp({ timeout: '10ms' })
    const compute = () => Object.assign(store, { replace: call }) && 'computed'
    expect(await cache.getOrSet('key', minute, compute)).toBe('computed')
  })
})

test('a value over 1 MiB is refused by set, and given without being stored by getOrSet', async () => {
  const { cache, logs } = setUp()
  const large = '€'.repeat(350_000)
  await expect(cache.set('key', large, minute)).rejects.toMatchObject({ code: 'CACHE_VALUE' })
  expect((await cache.getOrSet('key', minute, () => large)) === large).toBe(true)
  expect([await cache.get('key'), logs]).toMatchObject([undefined, [{ level: 'warn' }]])
  await cache.getOrSet('key', minute, () => 'small')
  expect(await cache.get('key')).toBe('small')
})

test('a value that would not come back the same is refused, and frees its lease', async () => {
  const { cache } = setUp({ lease: '1h' })
  await expect(cache.getOrSet('top', minute, () => [new URL('https://a.test')])).rejects.toThrow(
    'The cache value "top.0" is a URL.',
  )
  expect(await cache.getOrSet('top', minute, () => 1)).toBe(1)
})

test.each([
  [(cache) => cache.set('k', 1), 'ttl must be a number of seconds or a duration'],
  [(cache) => cache.set('k', 1, { ttl: 0 }), 'from 1 ms to 366 days, not 0.'],
  [(cache) => cache.set('k', 1, { ttl: '60' }), 'not "60"'],
  [(cache) => cache.set('k', 1, { ttl: Number.NaN }), 'not NaN'],
  [(cache) => cache.set('k', 1, { ttl: '400d' }), 'not "400d"'],
  [(cache) => cache.set('k', 1, { ttl: 1, stale: -1 }), 'stale must be'],
  [(cache) => cache.set('k', 1, { ttl: 1, stale: '' }), 'stale must be'],
  [(cache) => cache.set('k', 1, { ttl: 1, tags: 'posts' }), 'tags must be a list'],
  [(cache) => cache.set('k', 1, { ttl: 1, tags: Object.keys([...Array(33)]) }), 'at most 32'],
  [(cache) => cache.get(undefined), 'A key must be text, not undefined'],
  [(cache) => cache.getOrSet('k', minute, 1), 'compute must be a function'],
  [(cache) => cache.invalidate(['posts']), 'A tag must be text'],
])('bad call %# is refused', async (call, message) => {
  await expect(call(setUp().cache)).rejects.toMatchObject({
    code: 'CACHE_OPTION',
    message: expect.stringContaining(message),
  })
})

test('a store or a bound that cannot be used is refused at once', () => {
  expect(thrownBy(() => createCache(memoryStore())).message).toContain('must be a cache store')
  expect(thrownBy(() => memoryCache({ maxEntries: 0 })).code).toBe('CACHE_OPTION')
})
