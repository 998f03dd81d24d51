import type { Column, Hop, Model, Relation } from '../schema/model.ts'
import type { Scope } from '../schema/scope.ts'
import type { SqlValue } from '../schema/values.ts'
import { type Goal, type IndexHint, type Lock, none, type Start } from '../tree/nodes.ts'

export type Row = Record<string, unknown>

/** A relation to load, and the query for its rows. */
export interface Related {
  readonly relation: Relation
  readonly query: Query
}

/** The rows whose related rows a query loads: by their keys, or by the query that finds them. */
export interface Owners {
  readonly relation: Relation
  readonly keys: readonly unknown[] | { readonly query: Query; readonly via: readonly Hop[] }
}

/** Where a read by cursor starts. */
export interface Position {
  /** The sort values of the last row seen, ready to send. Empty at the start. */
  readonly after: readonly SqlValue[]
  /**
   * Whether they are as the database stores them. In a cursor of format 1 they are field values.
   */
  readonly stored: boolean
  /** Keeps to the rows whose first sort value is null, or to those where it is not. */
  readonly firstIsNull?: boolean
}

export interface Annotation {
  readonly value: unknown
  /** The query as it was before. It has the names, the groups and the rows that the value sees. */
  readonly before: Query
}

/** What a query set has been told, as it was told. Nothing in it is checked until it runs. */
export interface Query {
  readonly model: Model
  readonly where: readonly unknown[]
  readonly order: readonly unknown[]
  readonly limit: number | undefined
  readonly offset: number
  /** The paths given to `select`. */
  readonly fields: readonly unknown[] | undefined
  /** Whether rows leave out the annotations that `fields` does not name. */
  readonly onlyFields: boolean
  /** Whether any rows will do for the limit. */
  readonly unordered: boolean
  readonly hidden: boolean
  readonly annotations: Readonly<Record<string, Annotation>> | undefined
  /** Each is a path, a `Related` or an `EveryToOne`. */
  readonly related: readonly unknown[]
  readonly distinct: boolean
  readonly groups: readonly unknown[] | undefined
  readonly having: readonly unknown[]
  readonly lock: Lock | undefined
  /** Its names are as given: those of indexes, or of their first fields. */
  readonly hint: IndexHint | undefined
  readonly start: Start | undefined
  /** Set by a read that knows more than its limit tells. */
  readonly goal: Goal | undefined
  readonly allRows: boolean
  /** The fields by which an update may move its rows out of the scope. */
  readonly leavesScopeBy: readonly Column[]
  /** Set to read a row that such a write has just changed. Its related rows keep their scopes. */
  readonly skipsScope?: boolean
  readonly owners: Owners | undefined
  readonly position: Position | undefined
}

/** The query for every row of a model. */
export function queryOf(model: Model): Query {
  return {
    model,
    where: none,
    order: none,
    limit: undefined,
    offset: 0,
    fields: undefined,
    onlyFields: false,
    unordered: false,
    hidden: false,
    annotations: undefined,
    related: none,
    distinct: false,
    groups: undefined,
    having: none,
    lock: undefined,
    hint: undefined,
    start: undefined,
    goal: undefined,
    allRows: false,
    leavesScopeBy: none,
    owners: undefined,
    position: undefined,
  }
}

/** Whether a limit or an offset narrows it. */
export function isSliced({ limit = -1, offset }: Query): boolean {
  return limit !== -1 || offset !== 0
}

/** Whether its results are groups or distinct values, and not rows of the model. */
export function isGrouped({ groups, distinct, fields }: Query): boolean {
  return groups !== undefined || (distinct && fields !== undefined)
}

/** The annotations of rows, or with `ofGroups` those that were made after `groupBy`. */
export function annotationsOf({ annotations }: Query, ofGroups: boolean): Query['annotations'] {
  if (!annotations) return undefined
  const entries = Object.entries(annotations)
  return Object.fromEntries(entries.filter(([, { before }]) => !!before.groups === ofGroups))
}

/** The query for the rows that are grouped. Its filters cannot name a group's annotations. */
export function ungrouped(query: Query): Query {
  if (!query.groups) return query
  return { ...query, groups: undefined, having: none, annotations: annotationsOf(query, false) }
}

/** The query with its limit lowered to `most`. */
export function atMost(query: Query, most: number): Query {
  const { limit = -1 } = query
  return { ...query, limit: limit === -1 ? most : Math.min(limit, most) }
}

/** The base class of query sets. It lets this stage recognise one as the value of `in`. */
export class QueryHolder {
  readonly '~query': Query
  /** The scope of the `db` that it came from. */
  readonly '~scope': Scope | undefined

  constructor(query: Query, scope: Scope | undefined) {
    this['~query'] = query
    this['~scope'] = scope
  }
}
