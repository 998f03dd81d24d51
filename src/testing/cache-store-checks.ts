import { sleep } from '../base/timers.ts'
import { type Cache, createCache } from '../cache/cache.ts'
import { maxValueBytes, newRevision } from '../cache/entry.ts'
import type { CacheRecord, CacheStore } from '../cache/store.ts'
import { encode } from '../cache/values.ts'
import { createLogger } from '../log/logger.ts'
import type { LogRecord } from '../log/record.ts'
import { assertSame } from './assert.ts'
import {
  awkwardKeys,
  type CheckGroup,
  inParallel,
  type StoreCheck,
  storeChecks,
} from './store-checks.ts'

interface Fixture {
  store: CacheStore
  cache: Cache
  /** A cache on a second store with the same backend. */
  other: Cache
  /** What both caches logged. */
  logs: LogRecord[]
}

const hour = { ttl: '1h' }
const tagged = { ttl: '1h', tags: ['posts'] }
/** Stale after a moment, and for an hour. */
const soonStale = { ttl: '1ms', stale: '1h', tags: ['posts'] }
const recordKey = 'a'.repeat(64)

function newRecord(text: string, lifetimeMs = 3_600_000): CacheRecord {
  return { revision: newRevision(), text, expiresAt: Date.now() + lifetimeMs }
}

const everyStore: CheckGroup<Fixture> = {
  async 'keeps values with their types'({ cache, other }) {
    const texts = ['', '123', 'null', '\'"\\?\0\n\r\u2028', '\ufeffé🐝\ud800', { $: 1 }]
    const typed = [null, false, -0, 2n ** 64n, new Date(0), Uint8Array.of(0, 255)]
    const values = [...texts, ...typed, new Map([[1, new Set([Number.NaN])]])]
    const roundTrips = values.map(async (value, index) => {
      await cache.set(`${index}`, value, hour)
      assertSame(encode(await other.get(`${index}`), ''), encode(value, ''), `Value ${index}`)
    })
    await Promise.all(roundTrips)
  },

  async 'keeps the largest value'({ cache, other }) {
    const value = "é''".repeat(maxValueBytes / 4 - 1)
    await cache.set('large', value, hour)
    assertSame((await other.get('large')) === value, true, 'Whether it came back whole')
  },

  async 'keeps keys and tags apart, whatever their length and characters'({ cache, other }) {
    await Promise.all(awkwardKeys.map((key) => cache.set(key, key, { ...hour, tags: [key] })))
    await other.invalidate('a', '\ud800')
    const values = await Promise.all(awkwardKeys.map((key) => other.get(key)))
    const wrong = awkwardKeys.filter((key, index) => values[index] !== key)
    assertSame(wrong, ['a', '\ud800'], 'Keys without their own value')
  },

  async 'overwrites and deletes'({ cache, other }) {
    await cache.set('key', 'old', hour)
    await other.set('key', 'new', hour)
    assertSame(await cache.get('key'), 'new', 'After a second set')
    await other.delete('key')
    await other.delete('missing')
    assertSame(await cache.get('key'), undefined, 'After a delete')
  },

  async 'ends a value on time'({ cache, other }) {
    await cache.set('key', 'old', { ttl: '20ms' })
    await sleep(30)
    assertSame(await other.get('key'), undefined, 'get')
    assertSame(await other.getOrSet('key', hour, () => 'new'), 'new', 'getOrSet')
  },

  async 'stores what getOrSet computes, under the most tags'({ cache, other }) {
    const options = { ...hour, tags: Array.from({ length: 32 }, (_, index) => `tag${index}`) }
    await cache.getOrSet('key', options, () => 'first')
    assertSame(await other.getOrSet('key', options, () => 'second'), 'first', 'A second call')
    await other.invalidate(...Array.from({ length: 120 }, (_, index) => `tag${150 - index}`))
    assertSame(await cache.get('key'), undefined, 'After its last tag was invalidated')
  },

  async 'does not bring a value back when its tag is used again'({ cache, other }) {
    await cache.set('old', 1, tagged)
    await other.invalidate('posts')
    await other.set('new', 2, tagged)
    assertSame(await cache.get('old'), undefined, 'The value that was invalidated')
  },

  async 'computes again after an invalidation during a compute'({ cache, other }) {
    await cache.getOrSet('key', tagged, () => other.invalidate('posts').then(() => 'old'))
    assertSame(await cache.getOrSet('key', tagged, () => 'new'), 'new', 'The next read')
  },
}

const atomicStores: CheckGroup<Fixture> = {
  async 'lets one of many replace a record'({ store }) {
    for (const what of ['a missing record', 'a record']) {
      const [before] = await store.read([recordKey])
      const records = Array.from({ length: 10 }, (_, index) => newRecord(`${index}`))
      const replacing = records.map((record) => store.replace(recordKey, before?.revision, record))
      const outcomes = await Promise.all(replacing)
      const winners = records.filter((_, index) => outcomes[index])
      assertSame(winners, await store.read([recordKey]), `Those that replaced ${what}`)
    }
  },

  async 'computes once for 30 misses at once'({ cache, other }) {
    let computed = 0
    async function compute(): Promise<number> {
      await sleep(50)
      return ++computed
    }
    const values = await inParallel(30, [cache, other], (one) => one.getOrSet('k', tagged, compute))
    assertSame([computed, [...new Set(values)]], [1, [1]], 'Computes, and the values given')
  },

  async 'serves a stale value while one caller refreshes it'({ cache, other }) {
    await cache.set('key', 'old', soonStale)
    await sleep(5)
    const refreshed = await cache.getOrSet('key', tagged, async () => {
      const read = (one: Cache) => one.getOrSet('key', tagged, () => 'computed twice')
      assertSame([...new Set(await inParallel(6, [cache, other], read))], ['old'], 'Meanwhile')
      return 'new'
    })
    assertSame([refreshed, await other.get('key')], ['new', 'new'], 'Afterwards')
  },

  async 'never serves a stale value that was invalidated'({ cache, other }) {
    await cache.set('key', 'old', soonStale)
    await sleep(5)
    await cache.getOrSet('key', tagged, async () => {
      await other.invalidate('posts')
      assertSame(await other.getOrSet('key', tagged, () => 'new'), 'new', 'During a refresh')
      return 'refreshed too early'
    })
    assertSame(await cache.get('key'), 'new', 'After the refresh')
  },

  async 'lets a delete or a set during a compute win'({ cache, other }) {
    await cache.getOrSet('deleted', hour, () => other.delete('deleted'))
    assertSame(await cache.get('deleted'), undefined, 'After a delete')
    await cache.getOrSet('set', hour, () => other.set('set', 'new', hour))
    assertSame(await cache.get('set'), 'new', 'After a set')
  },

  async 'keeps a tag for the value that lives longest'({ cache, other }) {
    await cache.set('short', 1, tagged)
    await other.set('long', 2, { ...tagged, ttl: '300d' })
    assertSame([await cache.get('short'), await cache.get('long')], [1, 2], 'The values')
  },
}

const sweptStores: CheckGroup<Fixture> = {
  async 'sweeps the expired records and no others'({ store }) {
    const live = newRecord('live')
    const expiredKey = 'b'.repeat(64)
    await store.write(recordKey, live)
    await store.write(expiredKey, newRecord('expired', -1))
    assertSame(await store.sweep?.(), 1, 'Records removed')
    assertSame(await store.read([expiredKey, recordKey]), [undefined, live], 'Records left')
  },
}

function makeFixture(store: CacheStore, second: CacheStore): Fixture {
  const logs: LogRecord[] = []
  const log = createLogger({ sinks: [{ write: (record) => logs.push(record) }] })
  const options = { log, timeout: 60, lease: 60 }
  return { store, cache: createCache(store, options), other: createCache(second, options), logs }
}

/** A cache only logs its store's failures. Here they fail the check, ahead of what they caused. */
function failingOnLogs(group: CheckGroup<Fixture>): CheckGroup<Fixture> {
  const entries = Object.entries(group).map(([name, check]) => [
    name,
    (fixture: Fixture) =>
      check(fixture).finally(() => assertSame(fixture.logs, [], 'Failures of the store')),
  ])
  return Object.fromEntries(entries)
}

/**
 * The checks that every cache store must pass. `open` is given a name: the same name must give the
 * same records, and a new name none.
 *
 * @example
 * const checks = cacheStoreChecks((prefix) => myCache(client, { prefix }))
 * for (const { name, run } of checks) test(name, run)
 */
export function cacheStoreChecks(
  open: (name: string) => CacheStore | Promise<CacheStore>,
): StoreCheck[] {
  const checks = (group: CheckGroup<Fixture>, applies: (store: CacheStore) => boolean) =>
    storeChecks(open, failingOnLogs(group), applies, makeFixture)
  return [
    ...checks(everyStore, () => true),
    ...checks(atomicStores, (store) => store.guarantees.atomic),
    ...checks(sweptStores, (store) => store.sweep !== undefined),
  ]
}
