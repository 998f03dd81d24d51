import { check } from '../../src/limit/options.ts'
import type { CounterStore } from '../../src/limit/store.ts'
import { callObject, type DurableNamespace } from '../stores/durable.ts'

export { CounterObject } from './durable-object.ts'

/**
 * Keeps each counter in a Durable Object of its own, which starts near its first client and removes
 * itself when the window ends.
 *
 * @example
 * app.use(rateLimit({ max: 100, per: '1m', store: durableCounters(env.COUNTERS) }))
 */
export function durableCounters<Id>(
  namespace: DurableNamespace<Id>,
  options: { prefix?: string } = {},
): CounterStore {
  check.names('durableCounters()', options, ['prefix'])
  const { prefix = 'limit:' } = options
  return {
    name: 'durable',
    guarantees: { atomic: true, shared: true },
    add: (key, increment) => callObject(namespace, prefix + key, ['add', increment]),
    delete: (key) => callObject(namespace, prefix + key, ['delete']),
  }
}
