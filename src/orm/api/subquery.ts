import type { ValueForm } from '../operations/field-of.ts'
import type { Aggregate } from '../resolve/aggregates.ts'
import { Computed } from '../resolve/expressions.ts'
import { resolveScalar } from '../resolve/subqueries.ts'
import type { CheckedExpression, ExpressionValue } from './types/expressions.ts'
import type { AnyPath, CheckedPath, Scope, ValueOf } from './types/paths.ts'

/** A query set, as far as the names that it knows. */
interface HasNames<S> {
  readonly '~names': S
}

type CheckedValue<S extends Scope, Value> = Value extends Aggregate
  ? Value & CheckedExpression<S, Value>
  : CheckedPath<S, Value>

type ValueFrom<S extends Scope, Value> = Value extends Aggregate
  ? ExpressionValue<S, Value>
  : ValueOf<S, Value> | null

/**
 * One value from another query set: a path of its first row, or an aggregate over all its rows. In
 * its filters, `outer` names a value of the row that it is for.
 *
 * @example
 * const comments = db.Comment.filter({ post: outer('id') })
 * db.Post.annotate({ latest: subquery(comments.orderBy('-id'), 'text') }) // null with no comment
 * db.Post.filter({ views__gt: subquery(db.Post, avg('views')) })
 */
export function subquery<S extends Scope, const Value extends AnyPath | Aggregate>(
  set: HasNames<S>,
  value: CheckedValue<S, Value>,
): Computed<NoInfer<ValueForm<ValueFrom<S, Value>>>> {
  return new Computed((place) => resolveScalar(place, set, value))
}
