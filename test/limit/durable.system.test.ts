import { durableCounters } from 'skep/limit/durable'
import { expect, test, vi } from 'vitest'
import { startOpenCounters } from '../stores/workers.ts'

test('an object empties itself when its window ends, and not before', async () => {
  const { namespace, storageOf } = await startOpenCounters()
  const store = durableCounters(namespace)
  const now = Date.now()
  const expiresAt = now + 3_600_000
  await store.add('long', { amount: 1, max: 5, now, expiresAt })
  await store.add('short', { amount: 1, max: 5, now, expiresAt: now + 100 })
  const empty = { entries: {}, alarm: null }
  await vi.waitFor(async () => expect(await storageOf('limit:short')).toEqual(empty), 20_000)
  expect(await storageOf('limit:long')).toEqual({
    entries: { counter: { used: 1, expiresAt } },
    alarm: expiresAt,
  })
  await store.delete('long')
  expect(await storageOf('limit:long')).toEqual(empty)
})
