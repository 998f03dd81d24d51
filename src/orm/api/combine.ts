import { Condition } from '../resolve/expressions.ts'
import type { Invalid } from '../schema/graph.ts'
import type { Hinted } from './types/lookups.ts'

/**
 * No value fits the second half of this union. It is there because `const` keeps literal types
 * only if the type parameter appears directly in the parameter's type.
 */
type Operand<Scope, Where> = Hinted<Scope, Where> | (Where & Invalid<'Not a condition'>)

/** The fixed arities let an editor complete keys in each argument. */
interface Combiner {
  <const A extends object, const B extends object, Scope = never>(
    a: Operand<Scope, A>,
    b: Operand<Scope, B>,
  ): Condition<NoInfer<[A, B]>, Scope>
  <const A extends object, const B extends object, const C extends object, Scope = never>(
    a: Operand<Scope, A>,
    b: Operand<Scope, B>,
    c: Operand<Scope, C>,
  ): Condition<NoInfer<[A, B, C]>, Scope>
  <const Parts extends readonly object[]>(...conditions: Parts): Condition<NoInfer<Parts>>
}

function combiner(operator: 'and' | 'or'): Combiner {
  return (...conditions: unknown[]) => new Condition<never>(operator, conditions)
}

/**
 * True when all of the conditions are. With no conditions it is always true.
 *
 * @example
 * db.Post.filter(and({ tags__name: 'bees' }, { tags__name: 'wax' })) // posts with both tags
 */
export const and: Combiner = /* @__PURE__ */ combiner('and')

/**
 * True when any of the conditions is. With no conditions it is never true.
 *
 * @example
 * db.Post.filter(or({ views__gt: 100 }, { author__name: 'Ann' }))
 */
export const or: Combiner = /* @__PURE__ */ combiner('or')

/**
 * True for exactly the rows for which the condition is not, those with nulls included.
 *
 * @example
 * db.Post.filter(not({ colour: 'red' })) // also the posts with no colour
 */
export function not<const A extends object, Scope = never>(
  condition: Operand<Scope, A>,
): Condition<NoInfer<[A]>, Scope> {
  return new Condition('not', [condition])
}
