// The types of rows with their relations loaded, and of nested inserts and updates.
import type { ValueForm } from '../../operations/field-of.ts'
import type { ArithmeticForm } from '../../resolve/arithmetic.ts'
import type { CoalesceForm, WhenForm } from '../../resolve/choices.ts'
import type { Arithmetic, Computed } from '../../resolve/expressions.ts'
import type {
  Edge,
  EdgeAt,
  Flat,
  GraphOf,
  KeyName,
  Relations,
  ValueAt,
  ValueNode,
  Values,
} from '../../schema/graph.ts'
import type { Held, InsertValues, KeyOf, Reference, RowOf } from '../../schema/row-types.ts'
import type { Family } from './evaluate.ts'

/** A value from `fieldOf` or `subquery`. */
type Supplied<Value> = Computed<ValueForm<Value>>

/** A row, its key, or a key that the database supplies. */
export type Key<G, M> = Reference<G, M> | Supplied<KeyOf<G, M> | null>

/** A query set of whole rows, which stands for their keys. */
export interface RowsOf<G, M> {
  readonly '~names': { model: M }
  readonly '~selects': KeyOf<G, M>
}

type OrComputed<Row> = {
  [Name in keyof Row]:
    | Row[Name]
    | Supplied<Family<Row[Name]> | null>
    | Computed<ArithmeticForm | WhenForm | CoalesceForm>
}

/** The values of a new row. Those in `Filled` come from the scope if they are left out. */
export type NewValues<G, M, Filled = never, Except = never> = string extends M
  ? Record<string, unknown>
  : [Filled] extends [never]
    ? OrComputed<InsertValues<G, M, Except>>
    : OrComputed<
        InsertValues<G, M, Except | Filled> &
          Partial<Pick<InsertValues<G, M>, Filled & keyof InsertValues<G, M>>>
      >

/** The fields that the scope fills in for a model. `Filled` has them as keys, by model. */
export type FilledIn<Filled, M> = M extends keyof Filled ? keyof Filled[M] : never

type Child<G, E extends Edge, Filled> = NewValues<
  G,
  E['to'],
  FilledIn<Filled, E['to']>,
  `${E['back']}Id`
>

type Nested<G, E extends Edge, Filled> = E['kind'] extends 'manyToMany'
  ? readonly Key<G, E['to']>[] | RowsOf<G, E['to']>
  : E['many'] extends true
    ? readonly Child<G, E, Filled>[]
    : Child<G, E, Filled>

/** An insert with children and links. */
export type InsertOf<G, M, Filled = unknown> = string extends M
  ? Record<string, unknown>
  : NewValues<G, M, FilledIn<Filled, M>> & {
      [Name in keyof Relations<G, M> as EdgeAt<G, M, Name>['holds'] extends true ? never : Name]?:
        | Nested<G, EdgeAt<G, M, Name>, Filled>
        | undefined
    }

export type Change<V extends ValueNode> = V['kind'] extends 'int' | 'float' | 'decimal'
  ? Held<V> | Arithmetic<V['value'] | number> | undefined
  : Held<V> | undefined

export type Changes<G, M> = string extends M
  ? Record<string, unknown>
  : { readonly [Name in Exclude<keyof Values<G, M>, KeyName<G, M>>]?: Change<ValueAt<G, M, Name>> }

/** A stored field by its own name or that of its relation. */
export type FieldName<G, M> = (keyof Values<G, M> | RelationsWhere<G, M, { holds: true }>) & string

export type RelationsWhere<G, M, Wanted> = string extends M
  ? string
  : {
      [Name in keyof Relations<G, M>]: EdgeAt<G, M, Name> extends Wanted ? Name : never
    }[keyof Relations<G, M>]

/** A related row as its relation holds it. */
export type Holding<E extends Edge, Item> = E['many'] extends true
  ? Item[]
  : E['nullable'] extends true
    ? Item | null
    : Item

type Head<Path> = Path extends `${infer Name}__${string}` ? Name : Path
type Tail<Path, Name> = Path extends `${Name & string}__${infer Rest}` ? Rest : never

/** The relations that a union of paths adds to a row. */
type Loaded<G, M, Paths> = string extends M
  ? unknown
  : {
      [Name in Head<Paths> & string]: Holding<
        EdgeAt<G, M, Name>,
        Flat<
          RowOf<G, EdgeAt<G, M, Name>['to']> &
            Loaded<G, EdgeAt<G, M, Name>['to'], Tail<Paths, Name>>
        >
      >
    }

/**
 * What `related()` adds: every to-one relation to the depth `Max`, except hidden ones and the one
 * that leads straight back. The length of `Depth` counts the levels.
 */
type EveryToOne<
  G,
  M,
  Max = 5,
  Back = never,
  Depth extends unknown[] = [],
> = Depth['length'] extends Max
  ? unknown
  : string extends M
    ? unknown
    : {
        [Name in Exclude<RelationsWhere<G, M, { many: false; hidden: false }>, Back> &
          string]: Holding<
          EdgeAt<G, M, Name>,
          Flat<
            RowOf<G, EdgeAt<G, M, Name>['to']> &
              EveryToOne<
                G,
                EdgeAt<G, M, Name>['to'],
                Max,
                EdgeAt<G, M, Name>['back'],
                [...Depth, 0]
              >
          >
        >
      }

/** What the arguments of `related` add to a row. */
export type RelatedBy<G, M, Given extends readonly unknown[]> = Given extends readonly []
  ? EveryToOne<G, M>
  : Given extends readonly [infer Depth extends number]
    ? EveryToOne<G, M, Depth>
    : Loaded<G, M, Given[number]>

/** A row of a model as it is read: `Row<typeof schema, 'Post'>`. */
export type Row<S, M extends keyof GraphOf<S>> = RowOf<GraphOf<S>, M>

/** The stored values that an insert takes: `Insert<typeof schema, 'Post'>`. */
export type Insert<S, M extends keyof GraphOf<S>> = InsertValues<GraphOf<S>, M>
