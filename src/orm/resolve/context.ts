import type { Model } from '../schema/model.ts'
import type { Scope } from '../schema/scope.ts'
import { type SqlValue, type Subject, toPlain } from '../schema/values.ts'
import type { Backend } from '../tree/backend.ts'
import { type Expression, none, type Select, type Slot, type Test } from '../tree/nodes.ts'
import type { Query } from './query.ts'

/** What a statement is resolved for. */
export interface Target {
  readonly dialect: Backend
  readonly zone: string
  readonly scope: Scope | undefined
  /** Stands for the batch that the statement is planned in, if there is one. */
  readonly batch?: object | undefined
}

/** Steps that the earlier steps of resolving call. They are passed in to avoid an import cycle. */
export interface Resolvers {
  /** A query set that is the value of `in`. */
  subquery(context: ResolveContext, query: Query): Select
  scope(context: ResolveContext, scope: Scope, model: Model): readonly Test[]
}

/** The state of resolving one statement. It collects the values that the tree refers to by slot. */
export class ResolveContext {
  readonly backend: Backend
  readonly zone: string
  readonly batch: object | undefined
  readonly values: SqlValue[] = []
  readonly resolvers: Resolvers
  scope: Scope | undefined
  /** Inside `subquery()`: resolves a path on the row that it is run for. */
  outerValue: ((path: string) => Expression) | undefined
  /** The slots of the zone's offsets, once a part of a time has needed them. */
  zoneSlots: readonly Slot[] | undefined
  /** What has been resolved under the present scope. */
  #resolved: Map<object, unknown> | undefined

  constructor(target: Target, resolvers: Resolvers) {
    this.backend = target.dialect
    this.zone = target.zone
    this.scope = target.scope
    this.batch = target.batch
    this.resolvers = resolvers
  }

  /** Adds a value that is ready to send, and gives its slot. */
  add(value: SqlValue): Slot {
    return this.values.push(value) - 1
  }

  /** Checks that a user's value has the subject's type, and gives it ready to send. */
  encode(subject: Subject, value: unknown): SqlValue {
    return this.backend.encode(subject, toPlain(subject, value, this.zone))
  }

  /** Adds a value that has been checked already, and gives its slot. */
  addChecked(subject: Subject, value: SqlValue): Slot {
    return this.add(value === null ? null : this.backend.encode(subject, value))
  }

  /** Resolves something once, so that each use of it gets the same nodes and the same joins. */
  once<Resolved>(key: object, resolve: () => Resolved): Resolved {
    this.#resolved ??= new Map()
    const resolved = this.#resolved
    if (!resolved.has(key)) resolved.set(key, resolve())
    return resolved.get(key) as Resolved
  }

  /** The tests that a model's rows must pass to exist for the statement. */
  scopeOf(model: Model): readonly Test[] {
    const { scope } = this
    return scope ? this.once(model, () => this.resolvers.scope(this, scope, model)) : none
  }

  /** Resolves a select of its own, or a scope's conditions, under another scope. */
  nested<Resolved>(
    scope: Scope | undefined,
    resolve: () => Resolved,
    outerValue?: ResolveContext['outerValue'],
  ): Resolved {
    const before = { scope: this.scope, outerValue: this.outerValue }
    const resolved = this.#resolved
    Object.assign(this, { scope, outerValue })
    this.#resolved = undefined
    try {
      return resolve()
    } finally {
      Object.assign(this, before)
      this.#resolved = resolved
    }
  }
}
