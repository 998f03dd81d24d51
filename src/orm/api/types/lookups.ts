// Checks a lookup object key by key, with a mapped type over the keys that were written.
import type { Computed, Marked, Scoped } from '../../resolve/expressions.ts'
import type { EdgeAt, Invalid, Relations, ValueAt, Values } from '../../schema/graph.ts'
import type { Family, Fitting } from './evaluate.ts'
import type {
  End,
  IsLoose,
  Operator,
  PartsOf,
  Resolve,
  Scope,
  TextOperator,
  Typed,
} from './paths.ts'

type TextKind = 'string' | 'text' | 'enum' | 'plainText'

/** A query set whose rows stand for this value in an `in` lookup. */
export interface Selects<Value> {
  readonly '~selects': Value
}

export type AnyExpression = Marked<'ref'> | Computed

type Operand<
  S extends Scope,
  E extends End,
  Given,
  Value = E['value'] | E['row'],
> = Given extends AnyExpression ? Fitting<S, Given, E> : Value

type OrNull<E extends End> = 'nullable' extends E['crossed']
  ? null
  : 'many' extends E['crossed']
    ? null
    : never

/** The values that a JSON path of this type can be compared with. */
type Scalars<Value> = unknown extends Value
  ? string | number | boolean
  : Extract<Value, string | number | boolean>

type JsonOperand<S extends Scope, Op, Value, Key extends string, Given> = [Value] extends [never]
  ? null | Invalid<`'${Key}' is a list or an object, which can only be tested for null`>
  : Given extends AnyExpression
    ? Fitting<S, Given, Typed<Value, 'float'>>
    : Op extends 'exact' | undefined
      ? Value | null
      : Op extends 'in'
        ? readonly (Value | null)[]
        : Op extends 'between'
          ? readonly [Value, Value]
          : Op extends TextOperator
            ? Family<Extract<Value, string>>
            : Value

type Expected<S extends Scope, E, Key extends string, Given> = E extends End
  ? E['operator'] extends 'isnull'
    ? boolean
    : E['kind'] extends 'jsonPath'
      ? JsonOperand<S, E['operator'], Scalars<E['value']>, Key, Given>
      : E['kind'] extends 'json'
        ? E['operator'] extends 'exact' | undefined
          ? null | Invalid<`'${Key}' is JSON, which can only be tested for null`>
          : Invalid<`'${Key}' is JSON, which can only be tested for null`>
        : E['operator'] extends 'exact' | undefined
          ? Operand<S, E, Given> | OrNull<E>
          : E['operator'] extends 'in'
            ? readonly (E['value'] | E['row'] | OrNull<E>)[] | Selects<Family<E['value']> | null>
            : E['operator'] extends 'between'
              ? readonly [E['value'] | AnyExpression, E['value'] | AnyExpression]
              : E['operator'] extends TextOperator
                ? E['kind'] extends TextKind
                  ? Operand<S, E, Given, string>
                  : Invalid<`'${Key}' needs a text field`>
                : Operand<S, E, Given>
  : E

type CheckedParts<S extends Scope, Parts> = Parts extends readonly (infer Each)[]
  ? number extends Parts['length']
    ? readonly CheckedWhere<S, Each>[]
    : { readonly [At in keyof Parts & `${number}`]: CheckedWhere<S, Parts[At]> }
  : unknown

/**
 * What `Where` must be. `and`, `or` and `not` carry their lookup objects in `~parts`, and are
 * checked here too.
 */
export type CheckedWhere<S extends Scope, Where> = {
  readonly [Key in keyof Where]: IsLoose<S> extends true
    ? unknown
    : Key extends '~parts'
      ? CheckedParts<S, Where[Key]>
      : Key extends `~${string}` | symbol
        ? unknown
        : string extends Key
          ? Invalid<'Lookups that are only known at run time go in dynamic()'>
          : Expected<S, Resolve<S, Key & string>, Key & string, Where[Key]>
}

type OperatorsOf<Kind> = Kind extends TextKind
  ? Operator
  : Kind extends 'json'
    ? 'isnull'
    : Exclude<Operator, TextOperator>

/** The keys that extend what was typed by one segment. */
type NextKeys<G, M, Typed, Done extends string = ''> = Typed extends `${infer Name}__${infer Rest}`
  ? Name extends keyof Relations<G, M>
    ?
        | NextKeys<G, EdgeAt<G, M, Name>['to'], Rest, `${Done}${Name}__`>
        | `${Done}${Name}__${'in' | 'isnull'}`
    : Name extends keyof Values<G, M>
      ? `${Done}${Name}__${OperatorsOf<ValueAt<G, M, Name>['kind']> | PartsOf<ValueAt<G, M, Name>>}`
      : never
  : `${Done}${(keyof Values<G, M> | keyof Relations<G, M>) & string}`

/**
 * Optional keys for an editor to offer. They allow any value, since `CheckedWhere` does the
 * checking.
 */
export type Hints<S, Where> = S extends Scope
  ? IsLoose<S> extends true
    ? object
    : {
        readonly [Key in
          | NextKeys<S['graph'], S['model'], keyof Where | ''>
          | keyof S['extra']]?: unknown
      }
  : unknown

/**
 * A condition as an argument. `and`, `or` and `not` infer their scope from this parameter. `Where`
 * is still `never` at that point, and is left out so that the whole type does not become `never`.
 */
export type Hinted<S, Where> = Scoped<S> &
  ([Where] extends [never]
    ? unknown
    : Where & NoInfer<[S] extends [never] ? unknown : Hints<S, Where>>)
