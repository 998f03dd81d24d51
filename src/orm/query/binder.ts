import type { SqlValue, Statement } from '../driver.ts'
import { type Subject, toPlain } from '../schema/values.ts'
import type { Dialect } from '../sql/dialect.ts'
import { fill, toTemplate } from '../sql/statement.ts'
import type { Query } from './query.ts'
import type { Select } from './tree.ts'

/** What decides how values are sent. */
export interface Setting {
  readonly dialect: Dialect
  readonly zone: string
}

/** Collects a statement's values while its tree is built, and a key that is equal only for equal trees. */
export class Binder {
  readonly dialect: Dialect
  readonly zone: string
  readonly values: SqlValue[] = []
  /** Resolves a query set that is the value of `in`. It is handed in, since selects and conditions hold each other. */
  readonly subquery: (binder: Binder, query: Query) => Select
  key = ''

  constructor({ dialect, zone }: Setting, subquery: Binder['subquery']) {
    this.dialect = dialect
    this.zone = zone
    this.subquery = subquery
  }

  /** Adds a value that is ready to send, and gives its slot. */
  add(value: SqlValue): number {
    return this.values.push(value) - 1
  }

  encode(subject: Subject, value: unknown): SqlValue {
    return this.dialect.encode(subject, toPlain(subject, value, this.zone))
  }

  statement(marked: string, kind: Statement['kind'] = 'write'): Statement {
    return fill(this.dialect, toTemplate(this.dialect, marked), this.values, kind)
  }
}
