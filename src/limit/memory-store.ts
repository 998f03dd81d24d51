import { BoundedMap } from '../stores/bounded-map.ts'
import { applyIncrement, type Counter } from './counter.ts'
import { check } from './options.ts'
import type { CounterStore } from './store.ts'

/**
 * Keeps counters in this process, for tests and single servers. Past `maxCounters`, which is
 * 100,000 unless given, the counter that was used longest ago is dropped.
 *
 * @example
 * app.use(rateLimit({ max: 100, per: '1m', store: memoryCounters() }))
 */
export function memoryCounters(options: { maxCounters?: number } = {}): CounterStore {
  check.names('memoryCounters()', options, ['maxCounters'])
  const { maxCounters = 100_000 } = options
  const counters = new BoundedMap<Counter>(check.count('maxCounters', maxCounters))
  return {
    name: 'memory',
    guarantees: { atomic: true, shared: false },
    async add(key, increment) {
      const count = applyIncrement(counters.peek(key), increment)
      counters.set(key, count)
      return count
    },
    async delete(key) {
      counters.delete(key)
    },
    sweep: async () => counters.sweep(),
  }
}
