import { check } from '../../src/limit/options.ts'
import type { CounterStore } from '../../src/limit/store.ts'
import { storeOnUpstash, type UpstashClient } from '../stores/upstash.ts'
import { scriptedCounters } from './scripted-store.ts'

/**
 * Keeps counters in Upstash Redis, over HTTP. Takes a client or, on Workers, a function that makes
 * one for each use. Keys start with `limit:` unless a `prefix` is given.
 *
 * @example
 * upstashCounters(() => new Redis({ url, token, retry: false }))
 */
export function upstashCounters(
  client: UpstashClient | (() => UpstashClient),
  options: { prefix?: string } = {},
): CounterStore {
  check.names('upstashCounters()', options, ['prefix'])
  const { prefix } = options
  return storeOnUpstash(client, (run) => scriptedCounters('upstash', run, prefix))
}
