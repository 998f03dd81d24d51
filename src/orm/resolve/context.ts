import { type SqlValue, type Subject, toPlain } from '../schema/values.ts'
import type { Backend } from '../tree/backend.ts'
import type { Select, Slot } from '../tree/nodes.ts'
import type { Query } from './query.ts'

/** The state of resolving one statement. It collects the values that the tree refers to by slot. */
export class ResolveContext {
  readonly backend: Backend
  readonly zone: string
  readonly values: SqlValue[] = []
  /** Resolves a query set that is the value of `in`. It is passed in to avoid an import cycle. */
  readonly subquery: (context: ResolveContext, query: Query) => Select

  constructor(backend: Backend, zone: string, subquery: ResolveContext['subquery']) {
    this.backend = backend
    this.zone = zone
    this.subquery = subquery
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
}
