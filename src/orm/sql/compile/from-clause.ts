// The one place where a table enters a statement.
import type { Column, Hop, Model } from '../../schema/model.ts'
import { shorten } from '../../tree/inspect.ts'
import { none } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'

/** The tables of one statement, by the names that they go by in it. */
export class Aliases {
  readonly dialect: Dialect
  readonly models = new Map<string, Model>()
  /** Every table, once for each time that the statement reads it. */
  readonly reads: Model[] = []
  #count = 0

  constructor(dialect: Dialect) {
    this.dialect = dialect
  }

  /** A name that no table of the statement has. */
  next(): string {
    this.#count++
    const alias = `_${this.#count}`
    return this.models.has(alias) ? this.next() : alias
  }

  add(model: Model, alias = this.next()): string {
    this.models.set(alias, model)
    this.reads.push(model)
    return alias
  }
}

export class FromClause {
  readonly aliases: Aliases
  readonly first: Source
  /** Whether the tables that are joined from now on must be read after the earlier ones. */
  keepsOrder = false
  readonly #parts: string[]

  private constructor(aliases: Aliases, alias: string, sql: string) {
    this.aliases = aliases
    this.first = new Source(this, alias, false)
    this.#parts = [sql]
  }

  /** The clause of a select. Its table goes by its own name, which raw conditions can use. */
  static root(aliases: Aliases, model: Model, hint = ''): FromClause {
    const name = aliases.dialect.quote(aliases.add(model, model.table))
    return new FromClause(aliases, name, name + hint)
  }

  /** The clause of a subquery. */
  static inner(aliases: Aliases, model: Model): FromClause {
    const alias = aliases.add(model)
    return new FromClause(aliases, alias, `${aliases.dialect.quote(model.table)} ${alias}`)
  }

  get hasJoins(): boolean {
    return this.#parts.length > 1
  }

  /** The clause so far. Read it last, since compiling anything else may add joins. */
  get sql(): string {
    return this.#parts.join(' ')
  }

  /** Puts a table of values in front, so that the first table is read only where they match. */
  startAt(table: string, column: Column): void {
    const alias = this.aliases.next()
    const on = `${this.first.column(column)} = ${alias}.c0`
    this.#parts[0] = `${table} ${alias} ${this.aliases.dialect.orderedJoin} ${this.#parts[0]} ON ${on}`
  }

  /** Puts a table that the first one points at in front of it. */
  joinInFront(hop: Hop): Source {
    const { dialect } = this.aliases
    const { model } = hop.to
    const joined = new Source(this, this.aliases.add(model), false)
    const table = `${dialect.quote(model.table)} ${joined.alias}`
    const on = `${this.first.column(hop.from)} = ${joined.column(hop.to)}`
    this.#parts[0] = `${table} ${dialect.orderedJoin} ${this.#parts[0]} ON ${on}`
    return joined
  }

  join(from: Source, hop: Hop, optional: boolean): Source {
    const { dialect } = this.aliases
    const { model } = hop.to
    const joined = new Source(this, this.aliases.add(model), optional)
    const inner = this.keepsOrder ? dialect.orderedJoin : 'JOIN'
    const table = `${dialect.quote(model.table)} ${joined.alias}`
    const on = `${joined.column(hop.to)} = ${from.column(hop.from)}`
    this.#parts.push(`${optional ? 'LEFT JOIN' : inner} ${table} ON ${on}`)
    return joined
  }
}

/** A table of a FROM clause. Following a hop from it joins the next table, once. */
export class Source {
  readonly alias: string
  readonly #clause: FromClause
  /** Whether it was reached through an outer join, so that its row may be missing. */
  readonly #optional: boolean
  readonly #joined = new Map<Hop, Source>()

  constructor(clause: FromClause, alias: string, optional: boolean) {
    this.alias = alias
    this.#clause = clause
    this.#optional = optional
  }

  /** Follows a required hop such that its table is read first. Call it before any other. */
  followFirst(hop: Hop): void {
    this.#joined.set(hop, this.#clause.joinInFront(hop))
  }

  follow(via: readonly Hop[]): Source {
    const [hop, ...rest] = via
    if (!hop) return this
    const next =
      this.#joined.get(hop) ?? this.#clause.join(this, hop, this.#optional || hop.optional)
    this.#joined.set(hop, next)
    return next.follow(rest)
  }

  column(column: Column, via: readonly Hop[] = none): string {
    const nearest = shorten({ column, via })
    const name = this.#clause.aliases.dialect.quote(nearest.column.column)
    return `${this.follow(nearest.via).alias}.${name}`
  }
}
