// Checks a path by walking its segments. A type cannot list all paths, as relations form cycles.
import type { Marked } from '../../resolve/expressions.ts'
import type {
  EdgeAt,
  Invalid,
  KeyName,
  Relations,
  ValueAt,
  ValueNode,
  Values,
} from '../../schema/graph.ts'

export type TextOperator = `${'i' | ''}${'contains' | 'startswith' | 'endswith'}` | 'iexact'
export type Operator =
  TextOperator | 'exact' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'between' | 'isnull'

/** What names refer to: a model of a graph, and annotations by their value types. */
export interface Scope<G = unknown, M = unknown, Extra = unknown> {
  graph: G
  model: M
  extra: Extra
}

/** Where a path ends. `crossed` tells whether it went through a 'nullable' or a 'many' relation. */
export interface End<
  Value = unknown,
  Kind = unknown,
  Crossed = unknown,
  Model = unknown,
  Op = unknown,
  Row = unknown,
> {
  value: Value
  kind: Kind
  crossed: Crossed
  model: Model
  operator: Op
  /** For a path that ends at a relation: a row, which can stand for its key. */
  row: Row
}

type Crossing<E extends { many: boolean; nullable: boolean }> =
  (E['many'] extends true ? 'many' : never) | (E['nullable'] extends true ? 'nullable' : never)

type AtValue<V extends ValueNode, Crossed, M, Op, Row = never> = End<
  V['value'],
  V['kind'],
  Crossed | Extract<V['flags'], 'nullable'>,
  M,
  Op,
  Row
>

type AtRelation<G, M, Crossed, Op> = AtValue<
  ValueAt<G, M, KeyName<G, M>>,
  Crossed,
  M,
  Op,
  { readonly [K in KeyName<G, M>]: ValueAt<G, M, K>['value'] }
>

type Step<
  G,
  M,
  Name extends string,
  Rest extends string | undefined,
  Crossed,
> = Name extends keyof Values<G, M>
  ? Rest extends Operator | undefined
    ? AtValue<ValueAt<G, M, Name>, Crossed, M, Rest>
    : Invalid<`${M & string}.${Name} has no lookup '${Rest}'`>
  : Name extends keyof Relations<G, M>
    ? Beyond<G, EdgeAt<G, M, Name>['to'], Rest, Crossed | Crossing<EdgeAt<G, M, Name>>>
    : Invalid<`${M & string} has no field '${Name}'`>

type Beyond<G, M, Rest, Crossed> = Rest extends
  | Exclude<Operator, keyof Values<G, M> | keyof Relations<G, M>>
  | undefined
  ? AtRelation<G, M, Crossed, Rest>
  : Walk<G, M, Rest & string, Crossed>

export type Walk<
  G,
  M,
  Path extends string,
  Crossed = never,
> = Path extends `${infer Name}__${infer Rest}`
  ? Step<G, M, Name, Rest, Crossed>
  : Step<G, M, Path, undefined, Crossed>

type AtAnnotation<Value, Op> = End<
  NonNullable<Value>,
  NonNullable<Value> extends string ? 'string' : 'other',
  null extends Value ? 'nullable' : never,
  never,
  Op,
  never
>

/** The end of a path that may also start at an annotation. */
export type Resolve<S extends Scope, Path extends string> = Path extends keyof S['extra']
  ? AtAnnotation<S['extra'][Path], undefined>
  : Path extends `${infer Name extends keyof S['extra'] & string}__${infer Op extends Operator}`
    ? AtAnnotation<S['extra'][Name], Op>
    : Walk<S['graph'], S['model'], Path>

/** Whether a scope is that of a model chosen at run time. */
export type IsLoose<S extends Scope> = string extends S['model'] ? true : false

/** The value that a path reads. */
export type ValueOf<S extends Scope, Path> =
  IsLoose<S> extends true
    ? unknown
    : Path extends string
      ? Resolve<S, Path> extends End<infer Value, unknown, infer Crossed>
        ? Value | ('nullable' extends Crossed ? null : never)
        : never
      : unknown

/** What can follow the complete segments of a path, for an editor to offer. */
export type Continuations<
  G,
  M,
  Typed,
  Done extends string = '',
> = Typed extends `${infer Name}__${infer Rest}`
  ? Name extends keyof Relations<G, M>
    ? Continuations<G, EdgeAt<G, M, Name>['to'], Rest, `${Done}${Name}__`>
    : never
  : `${Done}${(keyof Values<G, M> | keyof Relations<G, M>) & string}`

/** Why a path does not give one value for each row, or never if it does. */
export type PathFault<S extends Scope, Path extends string> = string extends Path
  ? Invalid<'A path that is only known at run time goes in dynamic()'>
  : Resolve<S, Path> extends infer Found
    ? Found extends End
      ? Found['operator'] extends string
        ? Invalid<`'${Path}' ends in a lookup, where a field is needed`>
        : 'many' extends Found['crossed']
          ? Invalid<`'${Path}' has many values for each row; use an aggregate`>
          : never
      : Found
    : never

type Offers<S extends Scope, Path> = Exclude<
  Continuations<S['graph'], S['model'], Path> | (keyof S['extra'] & string),
  Path
>

/** The path itself if it is right. Otherwise its fault, beside the names that could be meant. */
export type CheckedPath<S extends Scope, Path> =
  IsLoose<S> extends true
    ? Path
    : Path extends string
      ? [PathFault<S, Path>] extends [never]
        ? Path
        : PathFault<S, Path> | Offers<S, Path>
      : Path

type Unsigned<Term> = Term extends `-${infer Path}` ? Path : Term

type OrderFault<S extends Scope, Term> = Term extends string
  ? PathFault<S, Unsigned<Term> & string>
  : never

type CheckedOrder<S extends Scope, Term> =
  IsLoose<S> extends true
    ? Term
    : Term extends Marked<'ignoreCase', infer Inner>
      ? [OrderFault<S, Inner>] extends [never]
        ? Term
        : OrderFault<S, Inner>
      : [OrderFault<S, Term>] extends [never]
        ? Term
        :
            | OrderFault<S, Term>
            | `${Term extends `-${string}` ? '-' : ''}${Offers<S, Unsigned<Term>>}`

export type AnyPath = string | Marked<'dynamic'>
export type CheckedPaths<S extends Scope, Paths> = {
  [At in keyof Paths]: CheckedPath<S, Paths[At]>
}
export type CheckedOrders<S extends Scope, Terms> = {
  [At in keyof Terms]: CheckedOrder<S, Terms[At]>
}

type RelationFault<G, M, Path, Done extends string = ''> = Path extends keyof Relations<G, M>
  ? never
  : Path extends `${infer Name extends keyof Relations<G, M> & string}__${infer Rest}`
    ? RelationFault<G, EdgeAt<G, M, Name>['to'], Rest, `${Done}${Name}__`>
    :
        | Invalid<`${M & string} has no relation '${Path & string}'`>
        | `${Done}${keyof Relations<G, M> & string}`

export type CheckedRelations<G, M, Paths> = {
  [At in keyof Paths]: string extends M
    ? Paths[At]
    : Paths extends readonly [1 | 2 | 3 | 4 | 5]
      ? Paths[At]
      : [RelationFault<G, M, Paths[At]>] extends [never]
        ? Paths[At]
        : RelationFault<G, M, Paths[At]>
}
