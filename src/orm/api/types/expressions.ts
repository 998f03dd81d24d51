// Checks the expressions of `annotate`, `aggregate` and `update`, with the conditions and the paths
// inside them.
import type { Aggregate } from '../../resolve/aggregates.ts'
import type { ArithmeticForm } from '../../resolve/arithmetic.ts'
import type { CoalesceForm, WhenForm } from '../../resolve/choices.ts'
import type { Computed, Marked } from '../../resolve/expressions.ts'
import type { WindowForm } from '../../resolve/windows.ts'
import type { Invalid } from '../../schema/graph.ts'
import type { Evaluate } from './evaluate.ts'
import type { AnyExpression, CheckedWhere } from './lookups.ts'
import type { End, IsLoose, OrderFault, Scope, Typed, Walk } from './paths.ts'

type Fault = Invalid<string>

type WhereFault<S extends Scope, Where, Wanted = CheckedWhere<S, Where>> = {
  [Key in keyof Where & keyof Wanted]: Where[Key] extends Wanted[Key]
    ? never
    : [Extract<Wanted[Key], Fault>] extends [never]
      ? Invalid<`The condition is wrong at '${Key & string}'`>
      : Extract<Wanted[Key], Fault>
}[keyof Where & keyof Wanted]

type TermsFault<S extends Scope, Terms> = Terms extends readonly (infer Term)[]
  ? OrderFault<S, Term extends Marked<'ignoreCase', infer Path> ? Path : Term>
  : never

/** The faults of the conditions and the windows in an expression, or never. */
type InnerFault<S extends Scope, E> =
  E extends Aggregate<unknown, infer Input>
    ? InnerFault<S, Input>
    : E extends Computed<infer Form>
      ? Form extends ArithmeticForm<unknown, infer Left, infer Right>
        ? InnerFault<S, Left | Right>
        : Form extends WhenForm<infer Where, infer Then, infer Otherwise>
          ? WhereFault<S, Where> | InnerFault<S, Then | Otherwise>
          : Form extends CoalesceForm<readonly (infer Each)[]>
            ? InnerFault<S, Each>
            : Form extends WindowForm<infer Of, infer Options>
              ? InnerFault<S, Of> | TermsFault<S, Options[keyof Options]>
              : never
      : never

/** The scope of an aggregate's condition: the model at which its path ends. */
type WhereScope<S extends Scope, Path extends string> =
  Walk<S['graph'], S['model'], Path> extends End<unknown, unknown, unknown, infer Model>
    ? Model extends S['model']
      ? S
      : Scope<S['graph'], Model, object>
    : S

/** What an expression must be: the fault that it has, or else just an expression. */
export type CheckedExpression<S extends Scope, E> =
  IsLoose<S> extends true
    ? AnyExpression
    : Extract<Evaluate<S, E>, Fault> | InnerFault<S, E> extends infer Found
      ? [Found] extends [never]
        ? E extends Aggregate<unknown, infer Path extends string, infer Where extends object>
          ? { readonly where: CheckedWhere<WhereScope<S, Path>, Where> }
          : AnyExpression
        : Found
      : never

export type CheckedExpressions<S extends Scope, Given> = {
  readonly [Name in keyof Given]: CheckedExpression<S, Given[Name]>
}

/** In a loose scope, only what an aggregate gives whatever its path is known. */
type LooseType<E> =
  E extends Aggregate<infer Function>
    ? Function extends 'count' | 'countDistinct'
      ? Typed<number>
      : Function extends 'exists'
        ? Typed<boolean>
        : Function extends 'avg'
          ? Typed<number | null>
          : Typed
    : Typed

type TypeOf<S extends Scope, E> =
  IsLoose<S> extends true ? LooseType<E> : Extract<Evaluate<S, E>, Typed>

export type ExpressionValue<S extends Scope, E> = TypeOf<S, E>['value']

/** The annotations as names for later calls. */
export type ExpressionTypes<S extends Scope, Given> = {
  [Name in keyof Given]: TypeOf<S, Given[Name]>
}

/** The annotations as the members of a row. */
export type ExpressionValues<S extends Scope, Given> = {
  -readonly [Name in keyof Given]: ExpressionValue<S, Given[Name]>
} & {}
