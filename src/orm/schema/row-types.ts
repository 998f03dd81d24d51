// The types of a model's own row, as it is read and as it is inserted.
import type { Flat, KeyName, ValueAt, ValueNode, Values } from './graph.ts'

/** A field's value, with null if it is nullable. */
export type Held<V extends ValueNode> = 'nullable' extends V['flags']
  ? V['value'] | null
  : V['value']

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

/** True for a union of several names: only then is the whole not assignable to each of them. */
type IsSeveral<Name, All = Name> = Name extends unknown
  ? [All] extends [Name]
    ? false
    : true
  : never

/** A row's key, or anything that has it. A key of several fields is always an object. */
export type Reference<G, M> = string extends M
  ? unknown
  :
      | (IsSeveral<KeyName<G, M>> extends true ? never : KeyOf<G, M>)
      | { readonly [Name in KeyName<G, M>]: ValueAt<G, M, Name>['value'] }

type Inserted<G, M, Names extends PropertyKey> = Flat<
  Picked<G, M, Exclude<Names, Flagged<G, M, 'optional'>>> & {
    [Name in Extract<Names, Flagged<G, M, 'optional'>>]?: Held<ValueAt<G, M, Name>> | undefined
  }
>

/** The stored values of an insert, but for the fields in `Except`. */
export type InsertValues<G, M, Except = never> = string extends M
  ? Record<string, unknown>
  : Inserted<G, M, Exclude<keyof Values<G, M>, Except>>
