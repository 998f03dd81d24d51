// The types of rows: as read, as loaded with their relations, and as written.
import type { Arithmetic } from '../query/expressions.ts'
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
} from './graph.ts'

type Held<V extends ValueNode> = 'nullable' extends V['flags'] ? V['value'] | null : V['value']

/** The names of a model's fields that have a flag. */
export type Flagged<G, M, Flag> = {
  [Name in keyof Values<G, M>]: Flag extends ValueAt<G, M, Name>['flags'] ? Name : never
}[keyof Values<G, M>]

export type Picked<G, M, Names extends PropertyKey> = {
  [Name in Names]: Held<ValueAt<G, M, Name>>
} & {}

export type RowOf<G, M> = string extends M
  ? Record<string, unknown>
  : Picked<G, M, Exclude<keyof Values<G, M>, Flagged<G, M, 'hidden'>>>

export type KeyOf<G, M> = ValueAt<G, M, KeyName<G, M>>['value']

/** A row's key, or anything that has it. */
export type Reference<G, M> = string extends M
  ? unknown
  : KeyOf<G, M> | { readonly [Name in KeyName<G, M>]: KeyOf<G, M> }

type Inserted<G, M, Names extends PropertyKey> = Flat<
  Picked<G, M, Exclude<Names, Flagged<G, M, 'optional'>>> & {
    [Name in Extract<Names, Flagged<G, M, 'optional'>>]?: Held<ValueAt<G, M, Name>> | undefined
  }
>

/** The stored values of an insert, but for the fields in `Except`. */
export type InsertValues<G, M, Except = never> = string extends M
  ? Record<string, unknown>
  : Inserted<G, M, Exclude<keyof Values<G, M>, Except>>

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
export type Loaded<G, M, Paths> = string extends M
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

/** What `related()` adds: every to-one relation, five deep, but for hidden ones and the one that leads straight back. */
export type EveryToOne<G, M, Back = never, Depth extends unknown[] = []> = Depth['length'] extends 5
  ? unknown
  : string extends M
    ? unknown
    : {
        [Name in Exclude<RelationsWhere<G, M, { many: false; hidden: false }>, Back> &
          string]: Holding<
          EdgeAt<G, M, Name>,
          Flat<
            RowOf<G, EdgeAt<G, M, Name>['to']> &
              EveryToOne<G, EdgeAt<G, M, Name>['to'], EdgeAt<G, M, Name>['back'], [...Depth, 0]>
          >
        >
      }

/** A row of a model as it is read: `Row<typeof schema, 'Post'>`. */
export type Row<S, M extends keyof GraphOf<S>> = RowOf<GraphOf<S>, M>

/** The stored values that an insert takes: `Insert<typeof schema, 'Post'>`. */
export type Insert<S, M extends keyof GraphOf<S>> = InsertValues<GraphOf<S>, M>
