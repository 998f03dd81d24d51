// Compiles a whole select.
import type { Model, ValueType } from '../../schema/model.ts'
import { ownColumn } from '../../tree/inspect.ts'
import type { Select, Slice } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { mark } from '../contract/statement.ts'
import { Compiler } from './compiler.ts'
import { FromClause } from './from-clause.ts'
import { type Layout, layOut } from './layout.ts'
import { afterCursor, orderBy, type SortTerm, sortTerms } from './order.ts'

/** The clauses of a select, compiled but not yet put together. */
interface Clauses {
  /** The key of the owner or the sort values of a cursor come first, and then the layout's. */
  readonly cells: readonly string[]
  readonly layout: Layout
  readonly from: FromClause
  readonly where: readonly string[]
  /** GROUP BY and HAVING. */
  readonly grouping: string
  readonly terms: readonly SortTerm[]
  readonly order: string
  readonly isSortedByIndex: boolean
  readonly owner: string | undefined
}

function hintOf(dialect: Dialect, { hint }: Select): string {
  return hint ? dialect.indexHint(hint.kind, hint.names.map(dialect.quote)) : ''
}

function fromClauseOf(compiler: Compiler, select: Select): FromClause {
  const { aliases, dialect, outerRows } = compiler
  if (select.from) return FromClause.derived(aliases, compiler.select(select.from))
  // Under its own name, the table of a subquery could hide that of the outer row.
  const make = outerRows.length ? FromClause.inner : FromClause.root
  return make(aliases, select.model, hintOf(dialect, select))
}

/** A select that is `inner` feeds other SQL, so its values are not converted for reading. */
function compileClauses(compiler: Compiler, select: Select, inner: boolean): Clauses {
  const { dialect, planner } = compiler
  const { model, groups, cursor } = select
  const from = fromClauseOf(compiler, select)
  const source = from.first
  const plan = planner.table(select)

  if (plan.firstJoin) source.followFirst(plan.firstJoin)
  from.keepsOrder = plan.walks
  const where = compiler.where(plan.tests, from)
  const having = select.having.length
    ? [compiler.condition(planner.filters(select.having), source)]
    : []
  const grouped = groups?.map((group) => compiler.expression(group, source))
  const terms = sortTerms(compiler, select, source)
  const after = cursor && afterCursor(dialect, terms, cursor, groups !== undefined)
  const afterGoesIn = groups ? having : where
  // Of two bounds on one column SQLite starts at the first, and the cursor's is the closer one.
  if (after) afterGoesIn.unshift(after)
  const leading = plan.leading.map((expression): SortTerm => {
    const sql = compiler.expression(expression, source)
    return { expression, sql, descending: terms[0]?.descending === true, nulls: 'none' }
  })
  const owner = select.owner && compiler.expression(select.owner, source)

  // A table that is joined only for its values is never the place to start.
  from.keepsOrder = true
  const read = (sql: string, type: ValueType) => (inner ? sql : dialect.read(type, sql))
  const cells: string[] = []
  if (!inner && owner && select.owner) cells.push(read(owner, select.owner.type))
  if (!inner && cursor) {
    cells.push(...terms.map((term) => dialect.sorting.readStored(term.expression.type, term.sql)))
  }
  const layout = layOut(compiler, model, select.shape, source, (sql, type) => {
    const cell = read(sql, type)
    // Other SQL names the cells of an inner select by their positions, so none is left out.
    if (inner || !cells.includes(cell)) cells.push(cell)
    return cells.lastIndexOf(cell)
  })

  const groupBy = grouped?.length ? ` GROUP BY ${grouped.join(', ')}` : ''
  return {
    cells,
    layout,
    from,
    where,
    grouping: groupBy + clause('HAVING', having),
    terms,
    order: orderBy(dialect, [...leading, ...terms], plan.mustSort),
    isSortedByIndex: plan.sorted && !compiler.hasWindow,
    owner,
  }
}

function clause(word: 'WHERE' | 'HAVING', conditions: readonly string[]): string {
  return conditions.length ? ` ${word} ${conditions.join(' AND ')}` : ''
}

/** Every cell has a name of its own, because D1 gives rows as objects. */
function selectList(cells: readonly string[]): string {
  return cells.length ? cells.map((sql, index) => `${sql} AS c${index}`).join(', ') : '1 AS c0'
}

function cellNames(cells: readonly string[]): string {
  return cells.length ? cells.map((_, index) => `c${index}`).join(', ') : 'c0'
}

function body({ from, where, grouping }: Clauses): string {
  return `FROM ${from.sql}${clause('WHERE', where)}${grouping}`
}

function limitClause({ limit, offset }: Slice): string {
  return ` LIMIT ${mark(limit)}${offset === undefined ? '' : ` OFFSET ${mark(offset)}`}`
}

const asInteger = (dialect: Dialect, slot: number) => dialect.parameter({ kind: 'int' }, mark(slot))

/** A slice of each owner's rows, by numbering them. */
function slicePerOwner(dialect: Dialect, clauses: Clauses, { limit, offset }: Slice): string {
  const { cells, owner, order } = clauses
  const number = `row_number() OVER (PARTITION BY ${owner}${order})`
  const numbered = `SELECT ${selectList(cells)}, ${number} AS _n ${body(clauses)}`
  const place = offset === undefined ? '_n' : `_n - ${asInteger(dialect, offset)}`
  const isInSlice = `${place} BETWEEN 1 AND ${mark(limit)}`
  return `SELECT ${cellNames(cells)} FROM (${numbered}) _r WHERE ${isInSlice} ORDER BY _n`
}

/** Whether an index has the order, except that it keeps the nulls at the other end. */
function indexMisplacesNulls(dialect: Dialect, select: Select, clauses: Clauses): boolean {
  const [first] = clauses.terms
  if (!dialect.sorting.nullsLowest || select.groups || select.lock) return false
  return first?.nulls === 'some' && clauses.isSortedByIndex && !!ownColumn(first.expression)
}

/**
 * Reads the rows with a null and those without as two selects, each of which an ordinary index can
 * serve. The second one runs only if the first gives too few rows.
 */
function splitAtNull(dialect: Dialect, clauses: Clauses, slice: Slice): string {
  const { cells, terms } = clauses
  const [first, ...rest] = terms as [SortTerm, ...SortTerm[]]
  const slots = slice.offset === undefined ? [slice.limit] : [slice.limit, slice.offset]
  const needed = slots.map((slot) => asInteger(dialect, slot)).join(' + ')
  const list = `${selectList(cells)}, ${terms.map(({ sql }, at) => `${sql} AS s${at}`).join(', ')}`
  const side = (isNull: boolean, ...conditions: string[]) => {
    const where = [...clauses.where, `${first.sql} IS ${isNull ? '' : 'NOT '}NULL`, ...conditions]
    const order = orderBy(dialect, [{ ...first, nulls: isNull ? 'all' : 'none' }, ...rest])
    return `SELECT ${list} ${body({ ...clauses, where })}${order} LIMIT ${needed}`
  }
  const early = side(!first.descending)
  const late = side(first.descending, `(SELECT count(*) FROM skep_early) < ${needed}`)
  const both = `WITH skep_early AS (${early}) SELECT * FROM skep_early UNION ALL (${late})`
  const order = orderBy(
    dialect,
    terms.map((term, at) => ({ ...term, sql: `s${at}` })),
  )
  return `SELECT ${cellNames(cells)} FROM (${both}) _u${order}${limitClause(slice)}`
}

function assemble(dialect: Dialect, select: Select, clauses: Clauses): string {
  const { slice, lock } = select
  if (slice && clauses.owner) return slicePerOwner(dialect, clauses, slice)
  if (slice && indexMisplacesNulls(dialect, select, clauses)) {
    return splitAtNull(dialect, clauses, slice)
  }
  const limit = slice ? limitClause(slice) : ''
  const locking = lock ? dialect.lock(clauses.from.first.alias, lock) : ''
  return `SELECT ${selectList(clauses.cells)} ${body(clauses)}${clauses.order}${limit}${locking}`
}

/** A select that feeds other SQL. Its first value is named `c0`. */
function innerSelect(compiler: Compiler, select: Select): string {
  return assemble(compiler.dialect, select, compileClauses(compiler, select, true))
}

export function newCompiler(dialect: Dialect): Compiler {
  return new Compiler(dialect, innerSelect)
}

/** What a select is to give: its rows, or the number of them. */
export type SelectPurpose = 'rows' | 'count'

export interface CompiledSelect {
  /** The SQL, with marks for its values. */
  readonly sql: string
  /** The same without any settings for the server, to go after EXPLAIN. */
  readonly bareSql: string
  readonly layout: Layout
  /** The model of each table, by its alias. */
  readonly models: ReadonlyMap<string, Model>
}

function countSql(dialect: Dialect, select: Select, clauses: Clauses): string {
  if (!select.groups && !select.slice) return `SELECT count(*) AS c0 ${body(clauses)}`
  return `SELECT count(*) AS c0 FROM (${assemble(dialect, select, clauses)}) _c`
}

export function compileSelect(
  dialect: Dialect,
  select: Select,
  purpose: SelectPurpose,
): CompiledSelect {
  const compiler = newCompiler(dialect)
  const isCount = purpose === 'count'
  const clauses = compileClauses(compiler, select, isCount)
  const bareSql = (isCount ? countSql : assemble)(dialect, select, clauses)
  const sorted = compiler.sorted.map(({ type }) => type)
  const traits = { sorted, nestsInAggregate: compiler.nestsInAggregate }
  const sql = dialect.withSettings?.(bareSql, select.model, traits) ?? bareSql
  return { sql, bareSql, layout: clauses.layout, models: compiler.aliases.models }
}

/** Adds the settings for the server to a statement that sorts nothing. */
export function withSettings(dialect: Dialect, model: Model, sql: string): string {
  return dialect.withSettings?.(sql, model) ?? sql
}
