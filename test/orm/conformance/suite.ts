import { describe } from 'vitest'
import { batches, noTransactions, transactions } from './atomicity.ts'
import { lookups } from './lookups.ts'
import { randomQueries } from './random-queries.ts'
import { related } from './related.ts'
import { results } from './results.ts'
import { tables } from './tables.ts'
import { values } from './values.ts'
import { useWorld } from './world.ts'
import { writes } from './writes.ts'

/**
 * The behaviour that every driver must have. `open` gives a driver, or a promise of one, on a database in which
 * the suite may drop and make tables. It uses only Web APIs, so it runs in Node and in workerd.
 */
export function conformance(open, { interactive }: { interactive: boolean }) {
  describe('queries', () => {
    const world = useWorld(open)
    const parts = {
      lookups,
      results,
      related,
      writes,
      batches,
      transactions: interactive ? transactions : noTransactions,
      randomQueries,
    }
    for (const [name, part] of Object.entries(parts)) describe(name, () => part(world))
  })
  describe('values', () => values(open))
  describe('syncdb', () => tables(open))
}
