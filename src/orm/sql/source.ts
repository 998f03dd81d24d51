import type { Column, Hop, Model } from '../schema/model.ts'
import type { Dialect } from './dialect.ts'

/** Gives out the aliases of one statement. */
export interface Namer {
  readonly dialect: Dialect
  aliases: number
}

/** A table of a FROM clause. Following a hop from it joins the next table, once. */
export class Source {
  readonly alias: string
  readonly #namer: Namer
  /** The whole clause, which all of its tables share. */
  readonly #clause: string[]
  readonly #optional: boolean
  readonly #joined = new Map<Hop, Source>()

  constructor(namer: Namer, alias: string, clause: string[], optional = false) {
    this.alias = alias
    this.#namer = namer
    this.#clause = clause
    this.#optional = optional
  }

  /** The start of a statement. It goes by its table's own name, which raw conditions can use. */
  static root(namer: Namer, { table }: Model, hint = ''): Source {
    const name = namer.dialect.quote(table)
    return new Source(namer, name, [name + hint])
  }

  /** The start of a subquery. */
  static inner(namer: Namer, { table }: Model): Source {
    const alias = `_${++namer.aliases}`
    return new Source(namer, alias, [`${namer.dialect.quote(table)} ${alias}`])
  }

  /** The clause so far. Read it last, since compiling anything else may add joins. */
  get clause(): string {
    return this.#clause.join(' ')
  }

  follow(via: readonly Hop[]): Source {
    return via.reduce((source: Source, hop) => source.#joined.get(hop) ?? source.#join(hop), this)
  }

  #join(hop: Hop): Source {
    const namer = this.#namer
    const optional = this.#optional || hop.optional
    const next = new Source(namer, `_${++namer.aliases}`, this.#clause, optional)
    const table = namer.dialect.quote(hop.to.model.table)
    this.#clause.push(
      `${optional ? 'LEFT ' : ''}JOIN ${table} ${next.alias} ON ${next.column(hop.to)} = ${this.column(hop.from)}`,
    )
    this.#joined.set(hop, next)
    return next
  }

  column(column: Column, via: readonly Hop[] = []): string {
    const last = via.at(-1)
    // A foreign key already holds the related row's key, which saves the join.
    if (last?.forward && last.to === column) return this.column(last.from, via.slice(0, -1))
    return `${this.follow(via).alias}.${this.#namer.dialect.quote(column.column)}`
  }
}
