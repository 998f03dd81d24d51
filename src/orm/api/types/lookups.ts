// Checks a lookup object key by key, with a mapped type over the keys that were written.
import type { Aggregate, Marked, Scoped } from '../../resolve/expressions.ts'
import type { EdgeAt, Invalid, Relations, ValueAt, Values } from '../../schema/graph.ts'
import type {
  End,
  IsLoose,
  Operator,
  PathFault,
  Resolve,
  Scope,
  TextOperator,
  ValueOf,
  Walk,
} from './paths.ts'

type TextKind = 'string' | 'text' | 'enum'

/** A query set whose rows stand for this value in an `in` lookup. */
export interface Selects<Value> {
  readonly '~selects': Value
}

/** Numbers of any kind compare with each other. */
type Family<Value> = Value extends number | bigint
  ? number | bigint
  : Value extends string
    ? string
    : Value

type CheckedRef<S extends Scope, E extends End, Path extends string> = [
  PathFault<S, Path>,
] extends [never]
  ? NonNullable<ValueOf<S, Path>> extends Family<E['value']>
    ? Marked<'ref', Path>
    : Invalid<`'${Path}' is a field of another type`>
  : PathFault<S, Path>

type Operand<S extends Scope, E extends End, Given, Value = E['value'] | E['row']> =
  Given extends Marked<'ref', infer Path extends string> ? CheckedRef<S, E, Path> : Value

type OrNull<E extends End> = 'nullable' extends E['crossed']
  ? null
  : 'many' extends E['crossed']
    ? null
    : never

type Expected<S extends Scope, E, Key extends string, Given> = E extends End
  ? E['operator'] extends 'isnull'
    ? boolean
    : E['kind'] extends 'json'
      ? E['operator'] extends 'exact' | undefined
        ? null | Invalid<`'${Key}' is JSON, which can only be tested for null`>
        : Invalid<`'${Key}' is JSON, which can only be tested for null`>
      : E['operator'] extends 'exact' | undefined
        ? Operand<S, E, Given> | OrNull<E>
        : E['operator'] extends 'in'
          ? readonly (E['value'] | E['row'] | OrNull<E>)[] | Selects<Family<E['value']> | null>
          : E['operator'] extends 'between'
            ? readonly [E['value'] | Marked<'ref'>, E['value'] | Marked<'ref'>]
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
      ? `${Done}${Name}__${OperatorsOf<ValueAt<G, M, Name>['kind']>}`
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

type AggregateFault<S extends Scope, Function, Path extends string, Where> =
  Walk<S['graph'], S['model'], Path> extends infer E
    ? E extends End
      ? E['operator'] extends string
        ? Invalid<`'${Path}' ends in a lookup, where a field is needed`>
        : [Function, E['kind']] extends [
              'sum' | 'avg',
              Exclude<E['kind'], 'int' | 'float' | 'decimal'>,
            ]
          ? Invalid<`'${Path}' is not a number`>
          : [Function, E['kind']] extends ['min' | 'max', 'bool' | 'json' | 'bytes']
            ? Invalid<`'${Path}' has no lowest or highest value`>
            : {
                readonly where: Where extends object
                  ? CheckedWhere<Scope<S['graph'], E['model'], object>, Where>
                  : undefined
              }
      : E
    : never

export type CheckedAggregates<S extends Scope, Given> = {
  readonly [Name in keyof Given]: IsLoose<S> extends true
    ? Aggregate
    : Given[Name] extends Aggregate<infer Function, infer Path extends string, infer Where>
      ? AggregateFault<S, Function, Path, Where>
      : Aggregate
}

type Aggregated<S extends Scope, Function, Path> = Function extends 'count' | 'countDistinct'
  ? number
  : Function extends 'exists'
    ? boolean
    : Function extends 'avg'
      ? number | null
      : Function extends 'sum'
        ? Exclude<ValueOf<S, Path>, null>
        : ValueOf<S, Path> | null

export type AggregateValues<S extends Scope, Given> = {
  -readonly [Name in keyof Given]: Given[Name] extends Aggregate<infer Function, infer Path>
    ? Aggregated<S, Function, Path>
    : never
} & {}
