// The least work that shows that a database or a store answers.

import type { Context } from 'hono'
import type { CacheStore } from '../cache/store.ts'
import type { CounterStore } from '../limit/store.ts'
import type { Driver, Statement } from '../orm/internal.ts'
import type { SealedStore, SessionStore } from '../session/store.ts'
import { OptionChecker } from '../stores/options.ts'

/**
 * What can be checked: a database's driver, a session, cache or counter store, or a function. A
 * function fails by throwing or by giving `false`.
 */
export type HealthCheck =
  | Driver
  | SessionStore
  | SealedStore
  | CacheStore
  | CounterStore
  | ((c: Context, signal: AbortSignal) => unknown)

export type Probe = (c: Context, signal: AbortSignal) => unknown

export const checkOption: OptionChecker = /* @__PURE__ */ new OptionChecker({
  code: 'HEALTH_OPTION',
})

/** Real keys are hashes, so none is this one. */
const unusedKey = '0'.repeat(64)

async function askDatabase(driver: Driver, signal: AbortSignal): Promise<void> {
  const statement: Statement = { sql: 'SELECT 1', parts: ['SELECT 1'], values: [], kind: 'read' }
  const client = await driver.open()
  try {
    signal.throwIfAborted()
    await new Promise((resolve, reject) => {
      // A query that hangs must not keep its connection, or each round would take one more.
      signal.addEventListener('abort', () => {
        driver.abandon?.(client, statement)
        reject(signal.reason)
      })
      driver.execute(client, statement).then(resolve, reject)
    })
  } finally {
    await driver.close?.(client)
  }
}

/** A counter store has no read. After the first add in a minute, the others change nothing. */
function askCounters(store: CounterStore): Promise<unknown> {
  const now = Date.now()
  return store.add(unusedKey, { amount: 1, max: 1, now, expiresAt: now + 60_000 })
}

export function probeOf(name: string, check: HealthCheck): Probe {
  if (typeof check === 'function') return check
  if (typeof check === 'object' && check !== null) {
    if ('execute' in check) return (_, signal) => askDatabase(check, signal)
    if ('patch' in check) return () => check.read(unusedKey)
    if ('replace' in check) return () => check.read([unusedKey])
    if ('add' in check && 'guarantees' in check) return () => askCounters(check)
    // A cookie store has no backend that could be down.
    if ('unseal' in check) return () => true
  }
  const expected = 'a driver, a session, cache or counter store, or a function'
  return checkOption.refuse(`The check "${name}"`, expected, check)
}
