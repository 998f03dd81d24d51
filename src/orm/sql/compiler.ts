// The one compiler: a tree in, SQL with marks out. All that differs between databases is asked of the dialect.
import type {
  AggregateNode,
  Comparison,
  Expression,
  Select,
  Shape,
  SomeNode,
  Test,
} from '../query/tree.ts'
import type { Column, Hop, ValueType } from '../schema/model.ts'
import type { Dialect } from './dialect.ts'
import { Source } from './source.ts'
import { chunk, mark } from './statement.ts'

/** Where the cells of one object lie in a row. */
export interface Layout {
  readonly values: readonly {
    readonly name: string
    readonly cell: number
    readonly type: ValueType
  }[]
  /** `presence` is a cell that is null when there is no such row. */
  readonly joins: readonly {
    readonly name: string
    readonly presence: number
    readonly layout: Layout
  }[]
  readonly loads: readonly {
    readonly index: number
    readonly cell: number
    readonly type: ValueType
  }[]
}

/** Joins terms, in brackets of eight when there are many: a flat chain would pass SQLite's depth of 100. */
function chain(terms: readonly string[], word: 'AND' | 'OR'): string {
  if (terms.length <= 8) return terms.join(` ${word} `) || (word === 'AND' ? '1 = 1' : '1 = 0')
  return chain(
    chunk(terms, 8, () => 1).map((run) => `(${chain(run, word)})`),
    word,
  )
}

/** The terms of a conjunction or disjunction, without needless nesting. */
function flatten(tests: readonly Test[], node: 'and' | 'or'): Test[] {
  return tests.flatMap((test) => {
    const transparent =
      test.node === node || ((test.node === 'and' || test.node === 'or') && test.tests.length === 1)
    return transparent ? flatten(test.tests, node) : [test]
  })
}

/** Whether a test on related rows compares them with a field of the row that they belong to. */
function readsOwnRow(test: Test): boolean {
  return 'tests' in test
    ? test.tests.some(readsOwnRow)
    : test.node === 'compare' && typeof test.right !== 'number'
}

export class Compiler {
  readonly dialect: Dialect
  aliases = 0
  #toManyTests = 0
  /** The subqueries that go in a WITH clause at the start of the outermost to-many test. */
  #hoisted: string[] = []

  constructor(dialect: Dialect) {
    this.dialect = dialect
  }

  expression(node: Expression, source: Source): string {
    if (node.node === 'column') return source.column(node.column, node.via)
    if (node.node === 'aggregate') return this.#aggregate(node, source)
    const [text, slots] = [this.expression(node.of, source), node.slots.map(mark)]
    return node.node === 'fold'
      ? this.dialect.fold(text, slots)
      : this.dialect.foldAll(text, `${slots[0]}`, `${slots[1]}`)
  }

  /** Related rows are aggregated in a subquery of their own, so that two relations never multiply each other. */
  #aggregate(
    { function: called, grouped, via, column, where }: AggregateNode,
    source: Source,
  ): string {
    const { dialect } = this
    const apply = (name: string, sql: string) => {
      if (name === 'countDistinct') return `count(DISTINCT ${sql})`
      return name === 'sum' ? dialect.sum(column, sql) : `${name}(${sql})`
    }
    const first = via.findIndex((hop) => hop.many)
    const related = (select: (value: string) => string, present = false) => {
      const start = Math.max(first, 0)
      const [hop, ...rest] = via.slice(start) as [Hop, ...Hop[]]
      const inner = Source.inner(this, hop.to.model)
      const value = inner.column(column, rest)
      const terms = [`${inner.column(hop.to)} = ${source.column(hop.from, via.slice(0, start))}`]
      if (where) terms.push(this.all([where], inner.follow(rest)))
      if (present) terms.push(`${value} IS NOT NULL`)
      return `(SELECT ${select(value)} FROM ${inner.clause} WHERE ${terms.join(' AND ')})`
    }
    const over = (name: string) => {
      if (grouped && first < 0) {
        const value = source.column(column, via)
        return apply(
          name,
          where ? `CASE WHEN ${this.all([where], source.follow(via))} THEN ${value} END` : value,
        )
      }
      const each = related((value) => apply(name, value))
      if (!grouped) return each
      return name === 'count' ? `coalesce(sum(${each}), 0)` : apply(name, each)
    }
    if (called === 'exists') {
      return grouped ? `(${over('count')} > 0)` : `(EXISTS ${related(() => '1', true)})`
    }
    if (called === 'avg') {
      return `(CAST(${over('sum')} AS ${dialect.double}) / nullif(${over('count')}, 0))`
    }
    return called === 'sum' ? `coalesce(${over('sum')}, 0)` : over(called)
  }

  /** All of the tests. `root` is the row that a field given as a value belongs to. */
  all(tests: readonly Test[], source: Source, root = source): string {
    return chain(
      flatten(tests, 'and').map((test) => this.#test(test, source, root)),
      'AND',
    )
  }

  #test(test: Test, source: Source, root: Source): string {
    switch (test.node) {
      case 'and':
      case 'or': {
        const terms = flatten(test.tests, test.node).map((inner) => this.#test(inner, source, root))
        return `(${chain(terms, test.node === 'or' ? 'OR' : 'AND')})`
      }
      case 'not':
        return this.#not(test.test, source, root)
      case 'some': {
        // Planners turn these into joins, and MariaDB then weighs every order of them. IS TRUE keeps one a subquery.
        const fence = ++this.#toManyTests > 4 ? ' IS TRUE' : ''
        return this.#some(test, source, root, source !== root) + fence
      }
      case 'raw':
        // The line break ends a comment that the SQL may finish with.
        return `(${test.sql}\n)`
    }
    const { dialect } = this
    const left = this.expression(test.left, source)
    const parameter = (slot: number) => dialect.parameter(test.left.type, mark(slot))
    if (test.node === 'null') return `${left} IS NULL`
    if (test.node === 'inSelect') return `${left} IN (${this.subquery(test.select)})`
    if (test.node === 'compare') {
      const right =
        typeof test.right === 'number' ? parameter(test.right) : this.expression(test.right, root)
      return this.#compare(left, test.comparison, right)
    }
    if (!test.packed) {
      return test.slots.length ? `${left} IN (${test.slots.map(parameter).join(', ')})` : '1 = 0'
    }
    return `(${test.slots.map((slot) => dialect.lists?.contains(left, test.left.type, mark(slot))).join(' OR ')})`
  }

  /** Plain NOT would leave out the rows for which the test is null. */
  #not(test: Test, source: Source, root: Source): string {
    const [only, second] = flatten([test], 'and')
    if (!second && only?.node === 'some' && !this.#foundOnce(only, false)) {
      return `NOT ${this.#some(only, source, root, false)}`
    }
    if (!second && only?.node === 'null') return `${this.expression(only.left, source)} IS NOT NULL`
    return `(${this.all([test], source, root)}) IS NOT TRUE`
  }

  /** Whether the related rows that pass are found once for the statement, and not anew for each row. */
  #foundOnce(some: SomeNode, nested: boolean): boolean {
    if (this.dialect.plansSubqueries || !some.tests.length || readsOwnRow(some)) return false
    // Past the first hop, many rows lead to the same related rows, and a search from each would repeat the work.
    return nested || some.via.length > 1 || some.tests.some(({ node }) => node === 'some')
  }

  /** Below the first level it is always an IN, since EXISTS within EXISTS multiplies on SQLite. */
  #some(some: SomeNode, source: Source, root: Source, nested: boolean): string {
    const { via, tests } = some
    const { nestsDeeply } = this.dialect
    const hop = via.at(-1) as Hop
    const inner = Source.inner(this, hop.to.model)
    const [own, theirs] = [source.column(hop.from, via.slice(0, -1)), inner.column(hop.to)]
    const once = this.#foundOnce(some, nested)
    const outer = this.#hoisted
    if (!nested) this.#hoisted = []
    const where = this.all(tests, inner, root)
    const prefix = !nested && this.#hoisted.length ? `WITH ${this.#hoisted.join(', ')} ` : ''
    this.#hoisted = outer
    const from = `FROM ${inner.clause} WHERE`
    if (!nested && !once) {
      return `EXISTS (${prefix}SELECT 1 ${from} ${theirs} = ${own}${tests.length ? ` AND ${where}` : ''})`
    }
    const name = `_w${inner.alias}`
    // DISTINCT keeps MySQL from merging the steps into one join, where their rows would multiply.
    if (once && nestsDeeply) {
      return `${own} IN (SELECT * FROM (SELECT DISTINCT ${theirs} ${from} ${where}) ${name})`
    }
    const select = `SELECT ${theirs} ${from} ${where}`
    if (nestsDeeply || !nested) return `${own} IN (${prefix}${select})`
    outer.push(`${name} AS (${select})`)
    return `${own} IN (SELECT * FROM ${name})`
  }

  /** LIKE is avoided: it has wildcards to escape, ignores case on SQLite and takes only 50 bytes on D1. */
  #compare(left: string, comparison: Comparison, right: string): string {
    if (comparison.length <= 2) return `${left} ${comparison} ${right}`
    const [text, term] = [this.dialect.bytewise(left), this.dialect.bytewise(right)]
    if (comparison === 'equals') return `${text} = ${term}`
    if (comparison === 'contains') return `${this.dialect.position}(${text}, ${term}) > 0`
    if (comparison === 'startswith') return `substr(${text}, 1, length(${term})) = ${term}`
    return `substr(${text}, length(${text}) - length(${term}) + 1) = ${term}`
  }

  #layout(shape: Shape, source: Source, place: (sql: string, type: ValueType) => number): Layout {
    const cellOf = (from: Source, column: Column) => place(from.column(column), column)
    return {
      values: shape.outputs.map(({ name, expression }) => {
        return {
          name,
          type: expression.type,
          cell: place(this.expression(expression, source), expression.type),
        }
      }),
      loads: shape.loads.map(({ index, column }) => ({
        index,
        type: column,
        cell: cellOf(source, column),
      })),
      joins: shape.joins.map(({ name, hop, shape: inner }) => {
        const joined = source.follow([hop])
        return {
          name,
          presence: cellOf(joined, hop.to.model.keyColumn),
          layout: this.#layout(inner, joined, place),
        }
      }),
    }
  }

  /** A select and where its values lie. One that is `inner` feeds other SQL, so its values are not made ready to read. */
  select(select: Select, inner = false): { sql: string; layout: Layout } {
    const { dialect } = this
    const { groups, window } = select
    const source = Source.root(this, select.model, select.hint)
    const read = (sql: string, type: ValueType) => (inner ? sql : dialect.read(type, sql))
    const cells = select.leading.map((node) => read(this.expression(node, source), node.type))
    const layout = this.#layout(select.shape, source, (sql, type) => {
      const found = cells.indexOf(read(sql, type))
      return found < 0 ? cells.push(read(sql, type)) - 1 : found
    })
    let rest = select.where.length ? ` WHERE ${this.all(select.where, source)}` : ''
    if (groups?.length) {
      rest += ` GROUP BY ${groups.map((node) => this.expression(node, source)).join(', ')}`
    }
    if (select.having.length) rest += ` HAVING ${this.all(select.having, source)}`
    const terms = select.order.map(({ expression, descending }) => {
      const nulls = expression.nullable ? dialect.nullsLowest[descending ? 1 : 0] : ''
      return `${this.expression(expression, source)}${descending ? ' DESC' : ''}${nulls}`
    })
    const order = terms.length ? ` ORDER BY ${terms.join(', ')}` : ''
    // D1 gives rows as objects, where columns of one name would collapse.
    const list = cells.map((sql, index) => `${sql} AS c${index}`).join(', ') || '1 AS c0'
    if (window?.per) {
      const rank = `row_number() OVER (PARTITION BY ${this.expression(window.per, source)}${order})`
      const place =
        window.offset === undefined
          ? '_n'
          : `_n - ${dialect.parameter({ kind: 'int' }, mark(window.offset))}`
      const ranked = `SELECT ${list}, ${rank} AS _n FROM ${source.clause}${rest}`
      const names = cells.map((_, index) => `c${index}`).join(', ')
      return {
        sql: `SELECT ${names} FROM (${ranked}) _r WHERE ${place} BETWEEN 1 AND ${mark(window.limit)} ORDER BY _n`,
        layout,
      }
    }
    rest += order
    if (window) {
      rest += ` LIMIT ${mark(window.limit)}${window.offset === undefined ? '' : ` OFFSET ${mark(window.offset)}`}`
    }
    return {
      sql: `SELECT ${list} FROM ${source.clause}${rest}${select.lock ? dialect.lock(source.alias) : ''}`,
      layout,
    }
  }

  /** A select for IN. MySQL takes a limit there only inside a derived table. */
  subquery(select: Select): string {
    const alias = `_${++this.aliases}`
    const { sql } = this.select(select, true)
    return select.window && !select.window.per ? `SELECT c0 FROM (${sql}) ${alias}` : sql
  }
}
