// The types of rows with their relations loaded, and of nested inserts and updates.
import type { Arithmetic } from '../../resolve/expressions.ts'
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
import type { Held, InsertValues, Reference, RowOf } from '../../schema/row-types.ts'

type Nested<G, E extends Edge> = E['kind'] extends 'manyToMany'
  ? readonly Reference<G, E['to']>[]
  : E['many'] extends true
    ? readonly InsertValues<G, E['to'], `${E['back']}Id`>[]
    : InsertValues<G, E['to'], `${E['back']}Id`>

/** An insert with children and links. */
export type InsertOf<G, M> = string extends M
  ? Record<string, unknown>
  : InsertValues<G, M> & {
      [Name in keyof Relations<G, M> as EdgeAt<G, M, Name>['holds'] extends true ? never : Name]?:
        | Nested<G, EdgeAt<G, M, Name>>
        | undefined
    }

type Change<V extends ValueNode> = V['kind'] extends 'int' | 'float' | 'decimal'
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
