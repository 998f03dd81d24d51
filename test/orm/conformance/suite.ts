import { describe } from 'vitest'
import { batches, noTransactions, transactions } from './atomicity.ts'
import { cascades } from './cascades.ts'
import { compositeKeys } from './composite-keys.ts'
import { cursors } from './cursors.ts'
import { dateParts } from './date-parts.ts'
import { dependentWrites } from './dependent-writes.ts'
import { useDesk } from './desk.ts'
import { expressions } from './expressions.ts'
import { jsonPaths } from './json-paths.ts'
import { lookups } from './lookups.ts'
import { names } from './names.ts'
import { otherColumns } from './other-columns.ts'
import { querySets } from './query-sets.ts'
import { races } from './races.ts'
import { randomExpressions } from './random-expressions.ts'
import { randomQueries } from './random-queries.ts'
import { randomScopes } from './random-scopes.ts'
import { related } from './related.ts'
import { results } from './results.ts'
import { scopes } from './scopes.ts'
import { search } from './search/suite.ts'
import { storedForms } from './stored-forms.ts'
import { tables } from './tables.ts'
import { upserts } from './upserts.ts'
import { values } from './values.ts'
import { useWorld } from './world.ts'
import { writes } from './writes.ts'

/**
 * The behaviour that every driver must have. `open` gives a driver, or a promise of one, on a
 * database in which the suite may drop and make tables. It uses only Web APIs, so it runs in Node
 * and in workerd.
 */
export function conformance(open, { interactive }: { interactive: boolean }) {
  describe('queries', () => {
    const world = useWorld(open)
    const parts = {
      lookups,
      results,
      related,
      querySets,
      expressions,
      writes,
      batches,
      transactions: interactive ? transactions : noTransactions,
      randomQueries,
    }
    for (const [name, part] of Object.entries(parts)) describe(name, () => part(world))
  })
  describe('the desk', () => {
    const desk = useDesk(open)
    describe('scopes', () => scopes(desk, interactive))
    describe('dependent writes', () => dependentWrites(desk, interactive))
  })
  describe('random scopes', () => randomScopes(open))
  describe('random expressions', () => randomExpressions(open))
  describe('date parts', () => dateParts(open))
  describe('JSON paths', () => jsonPaths(open))
  describe('values', () => values(open))
  describe('upserts', () => upserts(open))
  describe('cascades', () => cascades(open, interactive))
  describe('keys of several fields', () => compositeKeys(open))
  describe('stored forms', () => storedForms(open))
  describe('other columns', () => otherColumns(open))
  describe('cursors', () => cursors(open))
  describe('names', () => names(open))
  describe('races', () => races(open, interactive))
  describe('search', () => search(open, interactive))
  describe('syncdb', () => tables(open))
}
