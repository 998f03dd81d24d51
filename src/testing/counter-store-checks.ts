import { sleep } from '../base/timers.ts'
import { largestMax } from '../limit/counter.ts'
import { createLimiter, type Limiter } from '../limit/limiter.ts'
import type { CounterStore } from '../limit/store.ts'
import { assertSame } from './assert.ts'
import {
  awkwardKeys,
  type CheckGroup,
  inParallel,
  type StoreCheck,
  storeChecks,
} from './store-checks.ts'

interface Fixture {
  store: CounterStore
  second: CounterStore
}

const key = 'a'.repeat(64)
const hourMs = 3_600_000

function limiterOn(store: CounterStore, max: number): Limiter {
  return createLimiter({ name: 'check', store, max, per: '1h', onOutage: 'refuse', timeout: 60 })
}

const checks: CheckGroup<Fixture> = {
  async 'lets 10 of 50 parallel requests pass'({ store, second }) {
    const limiters = [limiterOn(store, 10), limiterOn(second, 10)] as const
    const results = await inParallel(50, limiters, (limiter) => limiter.take('ann'))
    const left = results.filter(({ allowed }) => allowed).map(({ remaining }) => remaining)
    assertSame(left.sort(), [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], 'What the allowed requests had left')
  },

  async 'changes nothing for an amount that does not fit'({ store }) {
    const start = Date.now()
    const expiresAt = start + hourMs
    const add = (amount: number, now: number) =>
      store.add(key, { amount, max: 5, now, expiresAt: now + hourMs })
    assertSame(await add(3, start), { added: true, used: 3, expiresAt }, 'A new counter')
    assertSame(await add(3, start + 1), { added: false, used: 3, expiresAt }, 'Too much')
    assertSame(await add(3, start + 1), { added: false, used: 3, expiresAt }, 'Too much again')
    assertSame(await add(2, start + 2), { added: true, used: 5, expiresAt }, 'What is left')
  },

  async 'starts a new window at the millisecond when the last one ends'({ store }) {
    const start = Date.now()
    const add = (now: number) => store.add(key, { amount: 1, max: 1, now, expiresAt: now + hourMs })
    await add(start)
    assertSame((await add(start + hourMs - 1)).added, false, 'Just before the end')
    const next = { added: true, used: 1, expiresAt: start + 2 * hourMs }
    assertSame(await add(start + hourMs), next, 'At the end')
  },

  async 'never refuses a client at 90% of the rate, for ten windows'({ store }) {
    const start = Date.now()
    for (let index = 0; index < 27; index++) {
      const now = start + Math.round((index * hourMs) / 2.7)
      const count = await store.add(key, { amount: 1, max: 3, now, expiresAt: now + hourMs })
      assertSame(count.added, true, `Request ${index + 1}`)
    }
  },

  async 'keeps the largest count and the longest window exactly'({ store }) {
    const now = Date.now()
    const expiresAt = now + 366 * 24 * hourMs
    const add = (amount: number) => store.add(key, { amount, max: largestMax, now, expiresAt })
    assertSame(await add(largestMax - 1), { added: true, used: largestMax - 1, expiresAt }, 'First')
    assertSame(await add(1), { added: true, used: largestMax, expiresAt }, 'Second')
    assertSame(await add(largestMax), { added: false, used: largestMax, expiresAt }, 'Third')
  },

  async 'counts each key apart, whatever its length and characters'({ store }) {
    const limiter = limiterOn(store, 1)
    for (const allowed of [true, false]) {
      const results = await Promise.all(awkwardKeys.map((each) => limiter.take(each)))
      const wrong = awkwardKeys.filter((_, index) => results[index]?.allowed !== allowed)
      assertSame(wrong, [], allowed ? 'Keys refused at first' : 'Keys allowed twice')
    }
  },

  async 'resets one key'({ store, second }) {
    const limiter = limiterOn(store, 1)
    await limiter.take('ann')
    await limiter.take('bob')
    await limiterOn(second, 1).reset('ann')
    assertSame((await limiter.take('ann')).allowed, true, 'The key that was reset')
    assertSame((await limiter.take('bob')).allowed, false, 'Another key')
  },
}

const sweepChecks: CheckGroup<Fixture> = {
  async 'sweeps the expired counters and no others'({ store }) {
    const now = Date.now()
    const live = { amount: 1, max: 1, now, expiresAt: now + hourMs }
    await store.add(key, live)
    await store.add('b'.repeat(64), { ...live, expiresAt: now + 1 })
    await sleep(5)
    assertSame(await store.sweep?.(), 1, 'Counters removed')
    assertSame((await store.add(key, live)).added, false, 'The counter that is live')
  },
}

/**
 * The checks that every counter store must pass. `open` is given a name: the same name must give
 * the same counters, and a new name none.
 *
 * @example
 * const checks = counterStoreChecks((prefix) => myCounters(client, { prefix }))
 * for (const { name, run } of checks) test(name, run)
 */
export function counterStoreChecks(
  open: (name: string) => CounterStore | Promise<CounterStore>,
): StoreCheck[] {
  const makeFixture = (store: CounterStore, second: CounterStore): Fixture => ({ store, second })
  return [
    ...storeChecks(open, checks, () => true, makeFixture),
    ...storeChecks(open, sweepChecks, (store) => store.sweep !== undefined, makeFixture),
  ]
}
