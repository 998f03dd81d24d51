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

/** The type of an expression or an annotation. `Value` includes null if it can be null. */
export interface Typed<Value = unknown, Kind = unknown> {
  value: Value
  kind: Kind
}

/** What names refer to: a model of a graph, and annotations, each as a `Typed`. */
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

export type DatePartOf<Kind> = Kind extends 'datetime' | 'date'
  ? 'year' | 'month' | 'day' | 'weekday' | 'date' | (Kind extends 'datetime' ? 'hour' : never)
  : never

type AtDatePart<Part, Crossed, M, Op> = Part extends 'date'
  ? End<string, 'date', Crossed, M, Op, never>
  : End<number, 'int', Crossed, M, Op, never>

/** What each member of a JSON type has at a key. It is undefined where the key may be missing. */
type Member<Value, Key> = Value extends readonly (infer Item)[]
  ? Key extends `${number}`
    ? Item | undefined
    : undefined
  : Value extends object
    ? Key extends keyof Value
      ? Value[Key] | (string extends keyof Value ? undefined : never)
      : Key extends `${infer Index extends keyof Value & number}`
        ? Value[Index] | undefined
        : undefined
    : undefined

type AtJson<Value, Crossed, M, Op> = End<
  unknown extends Value ? unknown : NonNullable<Value>,
  'jsonPath',
  Crossed | ([Value] extends [NonNullable<Value>] ? never : 'nullable'),
  M,
  Op,
  never
>

type JsonStep<Value, Key extends string, Rest, Crossed, M> = (
  unknown extends Value
    ? unknown
    : Member<Value, Key>
) extends infer Found
  ? [Found] extends [undefined]
    ? Invalid<`The JSON has no key '${Key}'`>
    : Rest extends Operator | undefined
      ? AtJson<Found, Crossed, M, Rest>
      : WalkJson<Found, Rest & string, Crossed, M>
  : never

type WalkJson<Value, Path extends string, Crossed, M> = Path extends `${infer Key}__${infer Rest}`
  ? JsonStep<Value, Key, Rest, Crossed, M>
  : JsonStep<Value, Path, undefined, Crossed, M>

/** A path that goes on inside a field: to a key of its JSON, or to a part of its date. */
type Inside<V extends ValueNode, M, Name extends string, Rest, Crossed> = V['kind'] extends 'json'
  ? WalkJson<V['value'], Rest & string, Crossed, M>
  : Rest extends DatePartOf<V['kind']>
    ? AtDatePart<Rest, Crossed, M, undefined>
    : Rest extends `${infer Part extends DatePartOf<V['kind']>}__${infer Op extends Operator}`
      ? AtDatePart<Part, Crossed, M, Op>
      : Invalid<`${M & string}.${Name} has no lookup '${Rest & string}'`>

type Step<
  G,
  M,
  Name extends string,
  Rest extends string | undefined,
  Crossed,
> = Name extends keyof Values<G, M>
  ? Rest extends Operator | undefined
    ? AtValue<ValueAt<G, M, Name>, Crossed, M, Rest>
    : Inside<
        ValueAt<G, M, Name>,
        M,
        Name,
        Rest,
        Crossed | Extract<ValueAt<G, M, Name>['flags'], 'nullable'>
      >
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

type AtAnnotation<T, Op> =
  T extends Typed<infer Value, infer Kind>
    ? End<
        unknown extends Value ? unknown : NonNullable<Value>,
        Kind,
        null extends Value ? 'nullable' : never,
        never,
        Op,
        never
      >
    : never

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

/** The names that lead inside a field: the parts of a date, or the keys of typed JSON. */
export type PartsOf<V extends ValueNode> = V['kind'] extends 'json'
  ? V['value'] extends readonly unknown[]
    ? never
    : keyof V['value'] & string
  : DatePartOf<V['kind']>

/** What can follow the complete segments of a path, for an editor to offer. */
export type Continuations<
  G,
  M,
  Typed,
  Done extends string = '',
> = Typed extends `${infer Name}__${infer Rest}`
  ? Name extends keyof Relations<G, M>
    ? Continuations<G, EdgeAt<G, M, Name>['to'], Rest, `${Done}${Name}__`>
    : Name extends keyof Values<G, M>
      ? `${Done}${Name}__${PartsOf<ValueAt<G, M, Name>>}`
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

export type OrderFault<S extends Scope, Term> = Term extends string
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
