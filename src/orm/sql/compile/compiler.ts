// Compiles conditions: a tree in, SQL with marks for its values out. There is one compiler for all
// databases, and it asks the dialect for all that differs between them.
import type { Hop } from '../../schema/model.ts'
import { ownColumn } from '../../tree/inspect.ts'
import type {
  Expression,
  MatchNode,
  RawNode,
  Select,
  Slot,
  Test,
  ValueTest,
} from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { chunk, mark } from '../contract/statement.ts'
import { lastHop } from '../plan/access.ts'
import { type KeySelect, type Planned, Planner } from '../plan/planner.ts'
import type { Compiling } from './compiling.ts'
import { asText, compileExpression } from './expressions.ts'
import { Aliases, FromClause, type Source } from './from-clause.ts'

/** Where in a statement a test stands. */
interface Place {
  /** The table that the test is about. */
  readonly source: Source
  /** The table that a `ref` is about. */
  readonly root: Source
  /** How many subqueries for to-many tests it is inside. */
  readonly nesting: number
  /** The WITH clause of the outermost of those. */
  readonly hoisted: string[]
}

/** On SQLite, a search at this nesting moves to the WITH clause. Its parser has a small stack. */
const maxNesting = 2

/**
 * Joins terms, in brackets of eight if there are many: a flat chain passes SQLite's depth limit.
 */
function chain(terms: readonly string[], word: 'AND' | 'OR'): string {
  if (!terms.length) return word === 'AND' ? '1 = 1' : '1 = 0'
  if (terms.length <= 8) return terms.join(` ${word} `)
  const groups = chunk(terms, 8).map((run) => `(${chain(run, word)})`)
  return chain(groups, word)
}

/** Only the outermost subquery has the WITH clause. */
function withClause({ nesting }: Place, hoisted: readonly string[]): string {
  return nesting || !hoisted.length ? '' : `WITH ${hoisted.join(', ')} `
}

export function compileRaw(dialect: Dialect, { pieces }: RawNode): string {
  const texts = pieces.map((piece) => {
    if (typeof piece === 'string') return piece
    const placeholder = mark(piece.slot)
    if (piece.form === 'list' && dialect.lists?.items) return dialect.lists.items(placeholder)
    if (piece.form === 'bigInteger') return dialect.parameter({ kind: 'int64' }, placeholder)
    // Other values have no cast, so that the database can take text for a date, a UUID or an enum.
    return piece.form === 'integer' ? dialect.rawInteger(placeholder) : placeholder
  })
  return texts.join('')
}

/** The state of compiling one statement. */
export class Compiler implements Compiling {
  readonly dialect: Dialect
  readonly aliases: Aliases
  readonly planner: Planner
  readonly sorted: Expression[] = []
  readonly outerRows: Source[] = []
  hasWindow = false
  nestsInAggregate = false
  /** It is passed in to avoid an import cycle. */
  readonly #select: (compiler: Compiler, select: Select) => string

  constructor(dialect: Dialect, compileSelect: (compiler: Compiler, select: Select) => string) {
    this.dialect = dialect
    this.aliases = new Aliases(dialect, (scope, { alias }) => this.standalone(scope, alias))
    this.planner = new Planner(dialect.planner)
    this.#select = compileSelect
  }

  select(select: Select): string {
    return this.#select(this, select)
  }

  expression(node: Expression, source: Source): string {
    return compileExpression(this, node, source)
  }

  condition(tests: readonly Planned[], source: Source): string {
    return this.#all(tests, { source, root: source, nesting: 0, hoisted: [] })
  }

  /** A condition on the table with this alias, for a place where no join can be added. */
  standalone(tests: readonly Test[], alias: string): string {
    const { dialect, aliases, planner } = this
    const condition = this.condition(planner.perRow(tests), FromClause.closed(aliases, alias).first)
    // SQLite could otherwise find each joined row by the index of a tenant.
    return dialect.planner.hasStatistics ? condition : dialect.unindexed(condition)
  }

  /** The conditions for a select's WHERE clause. A search that drives it may go in FROM instead. */
  where(tests: readonly Planned[], from: FromClause): string[] {
    const place = { source: from.first, root: from.first, nesting: 0, hoisted: [] }
    const rest = this.#joinSearch(tests, from, place, this.dialect.searchTable)
    return rest.length ? [this.condition(rest, from.first)] : []
  }

  /**
   * Moves a leading search into FROM if it can, and gives the tests that are left. `distinctTable`
   * makes a table without repeats, which a search needs unless it may repeat rows.
   */
  #joinSearch(
    tests: readonly Planned[],
    from: FromClause,
    place: Place,
    distinctTable?: Dialect['searchTable'],
  ): readonly Planned[] {
    const [first, ...rest] = tests
    if (first?.node !== 'search' || place.nesting >= maxNesting) return tests
    const column = ownColumn(first.left)
    const hoisted = place.nesting ? place.hoisted : []
    const plainTable = (bodies: readonly string[]) =>
      `(${withClause(place, hoisted)}SELECT ${bodies.join(' UNION ALL SELECT ')})`
    // A database cannot tell how few rows a raw select gives, so it must be made to start there.
    const distinct = first.selects[0]?.raw ? this.dialect.searchTable : distinctTable
    const table = first.mayRepeat ? plainTable : distinct
    if (!table || !column) return tests
    const inside = { ...place, nesting: place.nesting + 1, hoisted }
    from.startAt(table(this.#keySelects(first.selects, inside)), column)
    return rest
  }

  /** A select for IN. MySQL takes a limit there only inside a derived table. */
  #list(select: Select): string {
    const sql = this.select(select)
    const needsTable = select.slice && !select.owner
    return needsTable ? `SELECT * FROM (${sql}) ${this.aliases.next()}` : sql
  }

  #all(tests: readonly Planned[], place: Place): string {
    const terms = tests.map((test) => this.#test(test, place))
    return chain(terms, 'AND')
  }

  #test(test: Planned, place: Place): string {
    switch (test.node) {
      case 'and':
      case 'or':
        return `(${this.#unbracketed(test, place)})`
      case 'not':
        return this.#not(test.test, place)
      case 'unindexed':
        return this.dialect.unindexed(this.#unbracketed(test.test, place))
      case 'probe':
        return `${this.#probe(test.via, test.tests, place, ' LIMIT 1')} IS NOT NULL`
      case 'exists':
        return `EXISTS ${this.#probe(test.via, test.tests, place, '')}`
      case 'search':
        return this.#search(test.left, test.selects, place)
      case 'keyIn': {
        const key = test.select.model.primary.map((column) => place.source.column(column))
        return `(${key.join(', ')}) IN (${this.#list(test.select)})`
      }
      case 'asRange': {
        const value = this.dialect.parameter(test.left.type, mark(test.value))
        return `${this.expression(test.left, place.source)} IN (${value}, NULL)`
      }
      case 'raw':
        // The line break ends a comment that the SQL may finish with.
        return `(${compileRaw(this.dialect, test)}\n)`
      default:
        return this.#valueTest(test, place)
    }
  }

  /** A test for a caller that puts brackets around it. */
  #unbracketed(test: Planned, place: Place): string {
    if (test.node !== 'and' && test.node !== 'or') return this.#test(test, place)
    const terms = test.tests.map((inner) => this.#test(inner, place))
    return chain(terms, test.node === 'or' ? 'OR' : 'AND')
  }

  #not(test: Planned, place: Place): string {
    if (test.node === 'null') return `${this.expression(test.left, place.source)} IS NOT NULL`
    if (test.node === 'exists') return `NOT ${this.#test(test, place)}`
    if (test.node === 'probe') {
      return `${this.#probe(test.via, test.tests, place, ' LIMIT 1')} IS NULL`
    }
    // A plain NOT would leave out the rows for which the test is null.
    return this.dialect.isNotTrue(this.#unbracketed(test, place))
  }

  /** A subquery for the related rows of one row. With a limit, no planner turns it into a join. */
  #probe(via: readonly Hop[], tests: readonly Planned[], place: Place, limit: string): string {
    const hop = lastHop({ via })
    const from = FromClause.inner(this.aliases, hop.to.model)
    const own = place.source.column(hop.from, via.slice(0, -1))
    const hoisted = place.nesting ? place.hoisted : []
    const inside = { source: from.first, root: place.root, nesting: place.nesting + 1, hoisted }
    const terms = [`${from.first.column(hop.to)} = ${own}`]
    if (tests.length) terms.push(this.#all(tests, inside))
    const prefix = withClause(place, hoisted)
    return `(${prefix}SELECT 1 FROM ${from.sql} WHERE ${terms.join(' AND ')}${limit})`
  }

  #search(left: Expression, selects: readonly KeySelect[], place: Place): string {
    const { dialect, aliases } = this
    const own = this.expression(left, place.source)
    const moves = place.nesting >= maxNesting && !dialect.planner.nestsDeeply
    const hoisted = place.nesting ? place.hoisted : []
    const nesting = moves ? maxNesting : place.nesting + 1
    const bodies = this.#keySelects(selects, { ...place, nesting, hoisted })
    const union = `SELECT ${bodies.join(' UNION ALL SELECT ')}`
    if (moves) {
      const name = `skep_with${aliases.next()}`
      hoisted.push(`${name} AS (${union})`)
      return `${own} IN (SELECT * FROM ${name})`
    }
    if (!place.nesting && hoisted.length) return `${own} IN (WITH ${hoisted.join(', ')} ${union})`
    return dialect.inSearch(own, bodies, aliases.next())
  }

  /** Each select without its first word, so that a dialect can combine them in its own way. */
  #keySelects(selects: readonly KeySelect[], place: Place): string[] {
    return selects.map(({ column, tests, raw }) => {
      const from = FromClause.inner(this.aliases, column.model)
      if (raw) return compileRaw(this.dialect, raw)
      const inside = { ...place, source: from.first }
      const where = this.#all(this.#joinSearch(tests, from, inside), inside)
      return `${from.first.column(column)} AS c0 FROM ${from.sql} WHERE ${where}`
    })
  }

  #valueTest(test: ValueTest, { source, root }: Place): string {
    const { dialect } = this
    const { type } = test.left
    const left = this.expression(test.left, source)
    const operand = (right: Slot | Expression) => {
      if (typeof right !== 'number') return this.expression(right, root)
      if (test.left.node === 'column') return dialect.parameter(type, mark(right))
      return this.expression({ node: 'value', type, nullable: false, slot: right }, root)
    }
    switch (test.node) {
      case 'null':
        return `${left} IS NULL`
      case 'compare':
        return `${left} ${test.comparison} ${operand(test.right)}`
      case 'match': {
        const { right } = test
        const term =
          typeof right === 'number'
            ? dialect.parameter({ kind: 'text' }, mark(right))
            : asText(dialect, right.type, operand(right))
        return this.#match(asText(dialect, type, left), test.match, term)
      }
      case 'prefix':
        return dialect.hasPrefix(left, {
          prefix: operand(test.prefix),
          end: operand(test.end),
          pattern: operand(test.pattern),
        })
      case 'inSelect':
        return `${left} IN (${this.#list(test.select)})`
      case 'in': {
        const { lists } = dialect
        if (test.packed && lists) {
          const terms = test.slots.map((slot) => lists.contains(left, type, mark(slot)))
          return `(${terms.join(' OR ')})`
        }
        return test.slots.length ? `${left} IN (${test.slots.map(operand).join(', ')})` : '1 = 0'
      }
    }
  }

  /** LIKE is avoided: it ignores case on SQLite, and takes only 50 bytes on D1. */
  #match(left: string, match: MatchNode['match'], right: string): string {
    const text = this.dialect.bytewise(left)
    const term = this.dialect.bytewise(right)
    switch (match) {
      case 'equals':
        return `${text} = ${term}`
      case 'contains':
        return `${this.dialect.position}(${text}, ${term}) > 0`
      case 'startswith':
        return `substr(${text}, 1, length(${term})) = ${term}`
      case 'endswith':
        return `substr(${text}, length(${text}) - length(${term}) + 1) = ${term}`
    }
  }
}
