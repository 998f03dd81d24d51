// Works out the type of an expression in a scope. It gives a `Typed`, or the `Invalid` that says
// what is wrong. The rules are those of resolve/operands.ts and resolve/aggregates.ts.
import type { ValueForm } from '../../operations/field-of.ts'
import type { Aggregate } from '../../resolve/aggregates.ts'
import type { ArithmeticForm } from '../../resolve/arithmetic.ts'
import type { CoalesceForm, WhenForm } from '../../resolve/choices.ts'
import type { Computed, Marked } from '../../resolve/expressions.ts'
import type { WindowForm } from '../../resolve/windows.ts'
import type { Invalid } from '../../schema/graph.ts'
import type { End, Resolve, Scope, Typed } from './paths.ts'

type Fault = Invalid<string>

/** The faults among the types `T` if there are any, and otherwise `Result`. */
type Unless<T, Result> = [Extract<T, Fault>] extends [never] ? Result : Extract<T, Fault>

type KindOf<T> = T extends Typed ? T['kind'] : never
type ValueIn<T> = T extends Typed ? T['value'] : never
type NullIn<T> = null extends ValueIn<T> ? null : never
type Has<Union, Member> = [Extract<Union, Member>] extends [never] ? false : true

/** Inside an aggregate, `Spans` is true and a path can cross a to-many relation. */
type AtPath<S extends Scope, Path extends string, Spans> =
  Resolve<S, Path> extends infer E
    ? E extends End
      ? E['operator'] extends string
        ? Invalid<`'${Path}' ends in a lookup, where a field is needed`>
        : [Has<E['crossed'], 'many'>, Spans] extends [true, false]
          ? Invalid<`'${Path}' has many values for each row; use an aggregate`>
          : Typed<E['value'] | ('nullable' extends E['crossed'] ? null : never), E['kind']>
      : E
    : never

/** A plain number or text has a kind of its own, since beside a decimal it is a decimal. */
type PlainKind<Value> = Value extends number
  ? `${Value}` extends `${string}.${string}`
    ? 'fraction'
    : 'int'
  : Value extends string
    ? 'plainText'
    : Value extends bigint
      ? 'int'
      : Value extends boolean
        ? 'bool'
        : Value extends Date
          ? 'datetime'
          : 'unknown'

type NumberKind = 'int' | 'fraction' | 'float' | 'decimal'

/** The type that holds numbers of all the types `T`. */
type Widest<T, Null> =
  Has<KindOf<T>, 'float' | 'jsonPath'> extends true
    ? Typed<number | Null, 'float'>
    : Has<KindOf<T>, 'decimal' | 'plainText'> extends true
      ? Typed<string | Null, 'decimal'>
      : Has<KindOf<T>, 'fraction'> extends true
        ? Typed<number | Null, 'float'>
        : Typed<(Has<ValueIn<T>, bigint> extends true ? bigint : number) | Null, 'int'>

type AreNumbers<T> = [KindOf<T>] extends [NumberKind | 'plainText' | 'jsonPath' | 'unknown']
  ? true
  : false

type Calculated<T, Null> = Unless<
  T,
  AreNumbers<T> extends true ? Widest<T, Null | NullIn<T>> : Invalid<'Arithmetic takes numbers'>
>

/** Values of one family can stand for each other. */
export type Family<Value> = Value extends number | bigint
  ? number | bigint
  : Value extends string
    ? string
    : Value extends boolean
      ? boolean
      : Value

type IsOneFamily<Each, All = Each> = Each extends unknown
  ? [All] extends [Family<Each>]
    ? true
    : false
  : never

/** The values of `T` that decide its family. Untyped JSON takes that of the others. */
type Known<T> = T extends Typed
  ? unknown extends T['value']
    ? never
    : NonNullable<T['value']>
  : never

type Chosen<T, Null> = Unless<
  T,
  [AreNumbers<T>, Has<KindOf<T>, NumberKind>] extends [true, true]
    ? Widest<T, Null>
    : false extends IsOneFamily<Known<T>>
      ? Invalid<'The values to choose from are of different types'>
      : Typed<
          (Has<KindOf<T>, 'jsonPath'> extends true ? Family<Known<T>> : Known<T>) | Null,
          [Known<T>] extends [string]
            ? Has<KindOf<T>, 'date'> extends true
              ? 'date'
              : 'text'
            : KindOf<T>
        >
>

/** Null, if each of the expressions can be null. */
type NullInAll<S extends Scope, Each, Spans> = false extends (
  Each extends unknown
    ? null extends ValueIn<Evaluate<S, Each, Spans>>
      ? true
      : false
    : never
)
  ? never
  : null

type Aggregated<Function, T, Name extends string> =
  T extends Typed<infer Value, infer Kind>
    ? Function extends 'count' | 'countDistinct'
      ? Typed<number, 'int'>
      : Function extends 'exists'
        ? Typed<boolean, 'bool'>
        : Kind extends 'jsonPath'
          ? Aggregated<Function, Typed<number, 'float'>, Name>
          : Function extends 'min' | 'max'
            ? Kind extends 'bool' | 'json' | 'bytes'
              ? Invalid<`${Name} has no lowest or highest value`>
              : Typed<Value | null, Kind>
            : Kind extends NumberKind
              ? Function extends 'avg'
                ? Typed<number | null, 'float'>
                : Typed<NonNullable<Value>, Kind>
              : Invalid<`${Name} is not a number`>
    : T

type OfAggregate<S extends Scope, Function, Input, Spans> = Input extends undefined
  ? Typed<number, 'int'>
  : Input extends string
    ? Aggregated<Function, AtPath<S, Input, Spans>, `'${Input}'`>
    : Aggregated<Function, Evaluate<S, Input, Spans>, 'The expression'>

type OfForm<S extends Scope, Form, Spans> =
  Form extends ArithmeticForm<infer Sign, infer Left, infer Right>
    ? Calculated<
        Evaluate<S, Left | Right, Spans>,
        [Sign, Right] extends ['/', object] ? null : never
      >
    : Form extends WhenForm<unknown, infer Then, infer Otherwise>
      ? Chosen<
          Evaluate<S, NonNullable<Then | Otherwise>, Spans>,
          NullIn<Evaluate<S, Then | Otherwise, Spans>>
        >
      : Form extends CoalesceForm<readonly (infer Each)[]>
        ? Chosen<Evaluate<S, Each, Spans>, NullInAll<S, Each, Spans>>
        : Form extends WindowForm<infer Of>
          ? Of extends Aggregate<infer Function, infer Input>
            ? OfAggregate<S, Function, Input, false>
            : Typed<number, 'int'>
          : Form extends ValueForm<infer Value>
            ? Typed<Value, PlainKind<NonNullable<Value>>>
            : Typed<unknown, 'unknown'>

export type Evaluate<S extends Scope, E, Spans = false> =
  E extends Marked<'ref', infer Path extends string>
    ? AtPath<S, Path, Spans>
    : E extends Aggregate<infer Function, infer Input>
      ? OfAggregate<S, Function, Input, true>
      : E extends Computed<infer Form>
        ? OfForm<S, Form, Spans>
        : Typed<E, PlainKind<E>>

/** Plain text for an enum must be one of its choices. */
type Accepted<Field extends Typed> = Field['kind'] extends 'enum'
  ? Field['value']
  : Family<Field['value']>

/**
 * What an expression must be to stand for a field's value: anything if it can, or else its fault.
 */
export type Fitting<S extends Scope, E, Field extends { value: unknown; kind: unknown }> =
  Evaluate<S, E> extends infer T
    ? Unless<
        T,
        [Known<T>] extends [string extends Known<T> ? Family<Field['value']> : Accepted<Field>]
          ? E
          : [Field['kind'] | KindOf<T>] extends [NumberKind]
            ? E
            : E extends Marked<'ref', infer Path extends string>
              ? Invalid<`'${Path}' is a field of another type`>
              : Invalid<'The expression is of another type'>
      >
    : never
