// Names the index that a select lacks, for the warning about scans in dev mode.
import type { Column, Model } from '../../schema/model.ts'
import { childrenOf, ownColumn, shorten } from '../../tree/inspect.ts'
import { none, type Select, type Test } from '../../tree/nodes.ts'
import { accessesTo } from './access.ts'
import { conjuncts } from './planner.ts'

/** A table that a select filters or sorts, and the fields of the index that would serve it. */
export interface IndexAdvice {
  readonly model: Model
  /** Empty if no index can serve the lookups, as with `contains`. */
  readonly fields: readonly string[]
  readonly ignoresCase: boolean
}

function canBeIndexed({ kind }: Column): boolean {
  return kind !== 'text' && kind !== 'json' && kind !== 'bytes'
}

/** One use of a column by a test. */
interface Use {
  readonly column: Column
  readonly as: 'equality' | 'range' | 'foldedEquality' | 'unindexable'
}

function usesIn(test: Test): Use[] {
  // Most rows pass a negated test, so a scan is the right way to find them.
  if (test.node === 'not') return []
  if (!('left' in test)) return childrenOf(test).flatMap(usesIn)
  const { left } = test
  const read = 'of' in left ? left.of : left
  if (read.node !== 'column') return []
  const { column } = shorten(read)
  if (!canBeIndexed(column)) return [{ column, as: 'unindexable' }]
  if (test.node === 'match') {
    if (read === left) {
      return [{ column, as: test.match === 'startswith' ? 'range' : 'unindexable' }]
    }
    return [{ column, as: test.match === 'equals' ? 'foldedEquality' : 'unindexable' }]
  }
  const isRange = test.node === 'prefix' || (test.node === 'compare' && test.comparison !== '=')
  return [{ column, as: isRange ? 'range' : 'equality' }]
}

/** Equalities go first in an index, then one range, or else the column to sort by. */
function adviceFor(model: Model, uses: readonly Use[], sortedBy: Column | undefined): IndexAdvice {
  const names = (as: Use['as']) => uses.filter((use) => use.as === as).map((use) => use.column.name)
  const last = names('range')[0] ?? sortedBy?.name
  const fields = [...new Set([...names('equality'), ...(last ? [last] : none)])]
  const [folded] = names('foldedEquality')
  if (!fields.length && folded) return { model, fields: [folded], ignoresCase: true }
  return { model, fields, ignoresCase: false }
}

/**
 * Advice for each table that the select filters or sorts. A scan of any other is what was asked.
 */
export function indexAdvice({ model, where, order, groups }: Select): IndexAdvice[] {
  const tests = conjuncts(where)
  const first = groups ? undefined : order[0] && ownColumn(order[0].expression)
  const isSorted = accessesTo(model, tests, order).some(({ sorted }) => sorted)
  const sortedBy = first && canBeIndexed(first) && !isSorted ? first : undefined
  const uses = tests.flatMap(usesIn)
  const models = new Set(uses.map(({ column }) => column.model))
  if (sortedBy) models.add(model)
  return [...models].map((each) => {
    const own = uses.filter(({ column }) => column.model === each)
    return adviceFor(each, own, each === model ? sortedBy : undefined)
  })
}
