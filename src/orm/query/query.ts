import type { Hop, Model, Relation } from '../schema/model.ts'
import type { Aggregate } from './expressions.ts'

/** A relation to load. */
export interface Related {
  readonly relation: Relation
  readonly query: Query
}

/** The rows whose related rows a query loads: by their keys, or by the query that finds them. */
export interface Owners {
  readonly relation: Relation
  readonly keys: readonly unknown[] | { readonly query: Query; readonly via: readonly Hop[] }
}

/** What a query set has been told, as it was told. Nothing in it is checked until it runs. */
export interface Query {
  readonly model: Model
  readonly where: readonly unknown[]
  readonly order: readonly unknown[]
  readonly limit: number | undefined
  readonly offset: number
  readonly fields: readonly unknown[] | undefined
  /** Whether `fields` is all that is read, without the annotations. */
  readonly bare: boolean
  /** Whether any rows will do for the limit. */
  readonly unordered: boolean
  readonly hidden: boolean
  readonly annotations: Readonly<Record<string, Aggregate>> | undefined
  /** Paths, or a path with the query for its rows. */
  readonly related: readonly unknown[]
  readonly distinct: boolean
  readonly groups: readonly unknown[] | undefined
  readonly having: readonly unknown[]
  readonly lock: boolean
  readonly index: readonly [kind: 'FORCE' | 'USE' | 'IGNORE', name: string] | undefined
  readonly allRows: boolean
  readonly owners: Owners | undefined
  /** For a cursor: the sort values of the last row seen, or none at the start. */
  readonly after: readonly unknown[] | undefined
}

export const none: readonly never[] = []

export function queryOf(model: Model): Query {
  return {
    model,
    where: none,
    order: none,
    limit: undefined,
    offset: 0,
    fields: undefined,
    bare: false,
    unordered: false,
    hidden: false,
    annotations: undefined,
    related: none,
    distinct: false,
    groups: undefined,
    having: none,
    lock: false,
    index: undefined,
    allRows: false,
    owners: undefined,
    after: undefined,
  }
}

/** Whether a limit or an offset narrows it. */
export const isSliced = ({ limit = -1, offset }: Query) => limit !== -1 || offset !== 0

/** The base of query sets, by which one is known when it is the value of `in`. */
export class QueryHolder {
  readonly '~query': Query

  constructor(query: Query) {
    this['~query'] = query
  }
}
