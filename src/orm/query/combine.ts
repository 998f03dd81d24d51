import type { Invalid } from '../types/graph.ts'
import type { Hinted } from '../types/lookups.ts'
import { Condition } from './expressions.ts'

/** No value fits the second half. It is there because `const` keeps literals only for a type parameter in plain sight. */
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

/** Holds when all of the conditions do, and so with none. */
export const and: Combiner = /* @__PURE__ */ combiner('and')

/** Holds when any of the conditions does, and so never with none. */
export const or: Combiner = /* @__PURE__ */ combiner('or')

/** Holds for exactly the rows for which the condition does not, those with nulls included. */
export function not<const A extends object, Scope = never>(
  condition: Operand<Scope, A>,
): Condition<NoInfer<[A]>, Scope> {
  return new Condition('not', [condition])
}
