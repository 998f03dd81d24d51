// Turns a scope's conditions for one model into tests.
import { refuse } from '../errors.ts'
import type { Model } from '../schema/model.ts'
import { conditionsOn, type Scope } from '../schema/scope.ts'
import { containsTest, flatten } from '../tree/inspect.ts'
import type { Test } from '../tree/nodes.ts'
import { resolveConditions } from './conditions.ts'
import type { ResolveContext } from './context.ts'
import { queryOf } from './query.ts'

/** These speak of the statement's own row, which in a join or a subquery is another table's. */
function isTiedToStatement(test: Test): boolean {
  return test.node === 'raw' || ('right' in test && typeof test.right !== 'number')
}

export function resolveScope(context: ResolveContext, scope: Scope, model: Model): Test[] {
  const conditions = conditionsOn(scope, model)
  if (!conditions.length) return []
  // The conditions see every row. With `ticket__deletedAt: null`, a deleted ticket would otherwise
  // be missing, and a missing row's fields are all null.
  const tests = context.nested(undefined, () =>
    resolveConditions(context, queryOf(model), conditions),
  )
  if (tests.some((test) => containsTest(test, isTiedToStatement))) {
    refuse(
      `The scope of ${model.name} takes lookups with plain values, and no sql, ref or expression.`,
    )
  }
  return flatten(tests, 'and').map((test) =>
    test.node === 'compare' || test.node === 'in' ? { ...test, isScope: true } : test,
  )
}
