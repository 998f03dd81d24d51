// A schema's definition is turned once into a graph type: models, their values and their
// relations. All other types of the ORM look things up in that graph.
import type { Link } from './fields.ts'

export interface ValueNode {
  value: unknown
  kind: string
  flags: string
}

export interface Edge {
  to: string
  /** The relation's name on the other side. */
  back: string
  kind: string
  many: boolean
  nullable: boolean
  /** Whether its foreign key is hidden. */
  hidden: boolean
  /** Whether this side holds the foreign key. */
  holds: boolean
}

export interface ModelNode {
  key: string
  values: Record<string, ValueNode>
  relations: Record<string, Edge>
}

/** The graph of a schema that is not known until run time. Types check nothing against it. */
export type AnyGraph = Record<string, ModelNode>

export type Definition = Record<string, Record<string, { readonly '~type': ValueNode }>>

/** A type that nothing has. It shows its message in the compiler's error. */
export interface Invalid<Message extends string> {
  readonly '~invalid': Message
}

type Typed<F> = F extends { readonly '~type': infer T extends ValueNode } ? T : never
type LinkKind = 'foreignKey' | 'oneToOne' | 'manyToMany'
type LinkOf<F> = Typed<F>['kind'] extends LinkKind ? Extract<Typed<F>['value'], Link> : never
type Has<Flags, Flag> = Flag extends Flags ? true : false

/** A field's name in a row. */
type RowName<Name, F> = Typed<F>['kind'] extends 'manyToMany'
  ? never
  : Typed<F>['kind'] extends LinkKind
    ? `${Name & string}Id`
    : Name

/** The names by which an index can refer to a model's fields. */
export type StoredName<Fields> = {
  [Name in keyof Fields]: Typed<Fields[Name]>['kind'] extends 'manyToMany'
    ? never
    : Name | RowName<Name, Fields[Name]>
}[keyof Fields] &
  string

type KeyField<Fields> = {
  [Name in keyof Fields]: 'key' extends Typed<Fields[Name]>['flags'] ? Name : never
}[keyof Fields]

/** What a field stores. A foreign key stores what the key of its target does. */
type Stored<D, F> = Typed<F>['kind'] extends LinkKind
  ? StoredKey<D, D[LinkOf<F>['target'] & keyof D]>
  : { value: Typed<F>['value']; kind: Typed<F>['kind'] }
type StoredKey<D, Fields> = [KeyField<Fields>] extends [never]
  ? never
  : Stored<D, Fields[KeyField<Fields>]>

/** Every declared relation of the schema, as a union. */
type Declared<D> = {
  [M in keyof D]: {
    [Name in keyof D[M]]: Typed<D[M][Name]>['kind'] extends LinkKind
      ? {
          from: M
          name: Name
          to: LinkOf<D[M][Name]>['target']
          back: LinkOf<D[M][Name]>['reverse']
          kind: Typed<D[M][Name]>['kind']
          nullable: Has<Typed<D[M][Name]>['flags'], 'nullable'>
          hidden: Has<Typed<D[M][Name]>['flags'], 'hidden'>
        }
      : never
  }[keyof D[M]]
}[keyof D]

interface Side {
  from: string
  name: string
  to: string
  back: string
  kind: string
  nullable: boolean
  hidden: boolean
}

/** Both sides of each relation, each under the model that has it. */
type Sides<R> = R extends Side
  ?
      | {
          on: R['from']
          name: R['name']
          to: R['to']
          back: R['back']
          kind: R['kind']
          many: Has<R['kind'], 'manyToMany'>
          nullable: R['nullable']
          hidden: R['hidden']
          holds: Has<'foreignKey' | 'oneToOne', R['kind']>
        }
      | {
          on: R['to']
          name: R['back']
          to: R['from']
          back: R['name']
          kind: R['kind']
          many: Has<'foreignKey' | 'manyToMany', R['kind']>
          nullable: Has<R['kind'], 'oneToOne'>
          hidden: R['hidden']
          holds: false
        }
  : never

type ByModel<All extends { on: string }> = { [S in All as S['on']]: S }
type ByName<Own> = { [S in Own as S extends { name: infer Name extends string } ? Name : never]: S }

type RelationsOf<All, M> = ByName<All[M & keyof All]>

/** Lets the compiler infer `Keys`, which has each model's `key` option. */
export interface KeyOptions<D, Keys> {
  models?: {
    [M in keyof Keys]: { key?: Keys[M] } & (M extends keyof D
      ? unknown
      : Invalid<`There is no model '${M & string}'`>)
  }
}

/** The names in a row of the fields that a `key` option lists, or never if there is none. */
type ListedKey<Fields, Option> = Option extends readonly (infer Name)[]
  ? Name extends keyof Fields
    ? RowName<Name, Fields[Name]>
    : Name
  : never

type KeyNames<Fields, Listed> = [Listed] extends [never]
  ? RowName<KeyField<Fields>, Fields[KeyField<Fields>]>
  : Listed

/** The types of a schema, worked out from its definition. */
export type Graph<D, Keys = unknown> = {
  [M in keyof D]: {
    /** A union, for a key of several fields. */
    key: KeyNames<D[M], ListedKey<D[M], Keys[M & keyof Keys]>>
    values: {
      [Name in keyof D[M] as RowName<Name, D[M][Name]>]: Stored<D, D[M][Name]> & {
        flags: Typed<D[M][Name]>['flags']
      }
    }
    relations: RelationsOf<ByModel<Sides<Declared<D>>>, M>
  }
}

/** Makes a relation to a model that the schema lacks a compile error at that field. */
export type CheckedTargets<D> = {
  [M in keyof D]: {
    [Name in keyof D[M]]: LinkOf<D[M][Name]>['target'] extends keyof D
      ? unknown
      : Invalid<`There is no model '${LinkOf<D[M][Name]>['target']}'`>
  }
}

// Accessors for a graph `G` and a model name `M`. They work where the compiler cannot prove that
// `M` is a key of `G`.

type NodeOf<G, M> = G[M & keyof G]
export type Values<G, M> = NodeOf<G, M> extends { values: infer V } ? V : never
export type Relations<G, M> = NodeOf<G, M> extends { relations: infer R } ? R : never
export type KeyName<G, M> = NodeOf<G, M> extends { key: infer K extends string } ? K : never
export type ValueAt<G, M, Name> = Extract<Values<G, M>[Name & keyof Values<G, M>], ValueNode>
export type EdgeAt<G, M, Name> = Extract<Relations<G, M>[Name & keyof Relations<G, M>], Edge>
export type GraphOf<S> = S extends { readonly '~graph'?: infer G } ? G : never

/** Shows an intersection as one object. */
export type Flat<T> = { [K in keyof T]: T[K] } & {}
