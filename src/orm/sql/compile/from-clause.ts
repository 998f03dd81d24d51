// The one place where a table enters a statement.
import type { Column, Model } from '../../schema/model.ts'
import { shorten } from '../../tree/inspect.ts'
import { type Join, none, type Test } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'

/** The tables of one statement, by the names that they go by in it. */
export class Aliases {
  readonly dialect: Dialect
  readonly models = new Map<string, Model>()
  /** Every table, once for each time that the statement reads it. */
  readonly reads: Model[] = []
  /** Compiles the scope of a joined table, without adding joins. */
  readonly compileScope: (scope: readonly Test[], source: Source) => string
  #count = 0

  constructor(dialect: Dialect, compileScope: Aliases['compileScope']) {
    this.dialect = dialect
    this.compileScope = compileScope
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
  isClosed = false
  readonly #parts: string[]

  private constructor(aliases: Aliases, alias: string, sql: string, cells?: readonly Column[]) {
    this.aliases = aliases
    // Cells that stand for a row may hold a foreign key that leads nowhere.
    this.first = new Source(this, alias, cells !== undefined, cells)
    this.#parts = [sql]
  }

  /** The clause of a select. Its table goes by its own name, which raw conditions can use. */
  static root(aliases: Aliases, model: Model, hint = ''): FromClause {
    const name = aliases.dialect.quote(aliases.add(model, model.table))
    return new FromClause(aliases, name, name + hint)
  }

  /** The clause of a subquery. */
  static inner(aliases: Aliases, model: Model, hint = ''): FromClause {
    const alias = aliases.add(model)
    return new FromClause(aliases, alias, `${aliases.dialect.quote(model.table)} ${alias}${hint}`)
  }

  /** A clause that reads the rows of a select. Its cells stand for `columns`, in order. */
  static derived(aliases: Aliases, select: string, columns: readonly Column[] = none): FromClause {
    const alias = aliases.next()
    return new FromClause(aliases, alias, `(${select}) ${alias}`, columns)
  }

  /** For a table of a place where no join can be added. Each path from it is a subquery instead. */
  static closed(aliases: Aliases, alias: string): FromClause {
    const from = new FromClause(aliases, alias, '')
    from.isClosed = true
    return from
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
  joinInFront(hop: Join): Source {
    const { dialect } = this.aliases
    const { model } = hop.to
    const joined = new Source(this, this.aliases.add(model), false)
    const table = `${dialect.quote(model.table)} ${joined.alias}`
    const on = `${this.first.column(hop.from)} = ${joined.column(hop.to)}`
    this.#parts[0] = `${table} ${dialect.orderedJoin} ${this.#parts[0]} ON ${on}`
    return joined
  }

  join(from: Source, hop: Join, optional: boolean): Source {
    const { dialect } = this.aliases
    const { model } = hop.to
    const joined = new Source(this, this.aliases.add(model), optional)
    const inner = this.keepsOrder ? dialect.orderedJoin : 'JOIN'
    const table = `${dialect.quote(model.table)} ${joined.alias}`
    const on = `${joined.column(hop.to)} = ${from.column(hop.from)}`
    const scope = hop.scope ? ` AND ${this.aliases.compileScope(hop.scope, joined)}` : ''
    this.#parts.push(`${optional ? 'LEFT JOIN' : inner} ${table} ON ${on}${scope}`)
    return joined
  }

  /** Joins a select whose first cells must equal `key`, and gives its alias. */
  joinSelect(select: string, key: readonly string[], optional: boolean): string {
    const alias = this.aliases.next()
    const on = key.map((column, index) => `${alias}.c${index} = ${column}`).join(' AND ')
    this.#parts.push(`${optional ? 'LEFT JOIN' : 'JOIN'} (${select}) ${alias} ON ${on}`)
    return alias
  }
}

/** A table of a FROM clause. Following a hop from it joins the next table, once. */
export class Source {
  readonly alias: string
  readonly #clause: FromClause
  /** Whether it was reached through an outer join, so that its row may be missing. */
  readonly #optional: boolean
  readonly #cells: readonly Column[] | undefined
  readonly #joined = new Map<Join, Source>()
  readonly #selects = new Map<object, string>()

  constructor(clause: FromClause, alias: string, optional: boolean, cells?: readonly Column[]) {
    this.alias = alias
    this.#clause = clause
    this.#optional = optional
    this.#cells = cells
  }

  /** Follows a required hop such that its table is read first. Call it before any other. */
  followFirst(hop: Join): void {
    this.#joined.set(hop, this.#clause.joinInFront(hop))
  }

  follow(via: readonly Join[]): Source {
    const [hop, ...rest] = via
    if (!hop) return this
    const next =
      this.#joined.get(hop) ?? this.#clause.join(this, hop, this.#optional || hop.optional)
    this.#joined.set(hop, next)
    return next.follow(rest)
  }

  /** Runs `compile` while the hop leads to a table of a subquery, and not to a join. */
  leadingTo<Compiled>(hop: Join, target: Source, compile: () => Compiled): Compiled {
    const joined = this.#joined.get(hop)
    this.#joined.set(hop, target)
    const compiled = compile()
    this.#joined.delete(hop)
    if (joined) this.#joined.set(hop, joined)
    return compiled
  }

  /** Joins a select by this table's key, once for each `identity`, and gives its alias. */
  joinByKey(identity: object, { primary }: Model, compile: () => string): string {
    const key = primary.map((column) => this.column(column))
    const alias =
      this.#selects.get(identity) ?? this.#clause.joinSelect(compile(), key, this.#optional)
    this.#selects.set(identity, alias)
    return alias
  }

  column(column: Column, via: readonly Join[] = none): string {
    const nearest = shorten({ column, via })
    const [hop, ...rest] = nearest.via
    if (hop && this.#clause.isClosed) {
      const from = FromClause.inner(this.#clause.aliases, hop.to.model)
      const value = from.first.column(nearest.column, rest)
      return `(SELECT ${value} FROM ${from.sql} WHERE ${from.first.column(hop.to)} = ${this.column(hop.from)})`
    }
    if (hop) return this.follow(nearest.via).column(nearest.column)
    if (this.#cells) return `${this.alias}.c${this.#cells.indexOf(nearest.column)}`
    return `${this.alias}.${this.#clause.aliases.dialect.quote(nearest.column.column)}`
  }
}
