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

/**
 * One value from another query set: a path of its first row, or null if it has none. In its
 * filters, `outer` names a value of the row that it is for.
 *
 * @example
 * db.Post.annotate({ latest: subquery(db.Comment.filter({ post: outer('id') }).orderBy('-id'), 'text') })
 */
export function subquery<S extends Scope, const Path extends AnyPath>(
  set: HasNames<S>,
  path: CheckedPath<S, Path>,
): Computed<NoInfer<ValueForm<ValueOf<S, Path> | null>>>
/**
 * An aggregate over all the rows of another query set.
 *
 * @example
 * db.Post.filter({ views__gt: subquery(db.Post, avg('views')) })
 */
export function subquery<S extends Scope, const Of extends Aggregate>(
  set: HasNames<S>,
  aggregate: Of & NoInfer<CheckedExpression<S, Of>>,
): Computed<NoInfer<ValueForm<ExpressionValue<S, Of>>>>
export function subquery(set: unknown, value: unknown): Computed {
  return new Computed((place) => resolveScalar(place, set, value))
}
