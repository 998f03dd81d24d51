// ORDER BY, and the condition that lets a cursor go on from the last row that it saw.
import { ownColumn, sameValue } from '../../tree/inspect.ts'
import type { Cursor, Expression, Order, Select, Test } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { mark } from '../contract/statement.ts'
import { conjuncts } from '../plan/planner.ts'
import type { Compiling } from './compiling.ts'
import type { Source } from './from-clause.ts'

/** One term of an order, compiled. */
export interface SortTerm {
  readonly expression: Expression
  readonly sql: string
  readonly descending: boolean
  /** Which of the select's rows have null here, as far as its conditions tell. */
  readonly nulls: 'none' | 'some' | 'all'
}

function nullsOf(expression: Expression, tests: readonly Test[]): SortTerm['nulls'] {
  if (!expression.nullable) return 'none'
  const isAbout = (test: Test) => 'left' in test && sameValue(test.left, expression)
  for (const test of tests) {
    // Every test of a value but `null` fails on a null.
    if (isAbout(test)) return test.node === 'null' ? 'all' : 'none'
    if (test.node === 'not' && test.test.node === 'null' && isAbout(test.test)) return 'none'
  }
  return 'some'
}

/** Null is lowest. So going up no null follows a value, and going down only nulls follow one. */
function nullsAfter(cursor: Cursor | undefined, descending: boolean): 'none' | 'all' | undefined {
  const last = cursor?.after[0]
  if (last === undefined) return undefined
  if (descending) return last === null ? 'all' : undefined
  return last === null ? undefined : 'none'
}

/** Whether it is a column that the rows are grouped by, and not worked out for each group. */
function isGroupedColumn(expression: Expression): boolean {
  return 'of' in expression ? isGroupedColumn(expression.of) : expression.node === 'column'
}

export function sortTerm(
  compiler: Compiling,
  { expression, descending }: Order,
  source: Source,
  select?: Select,
): SortTerm {
  compiler.sorted.push(expression)
  const value = compiler.expression(expression, source)
  const grouped = select?.groups !== undefined && isGroupedColumn(expression)
  const use = { grouped, cursor: select?.cursor !== undefined }
  const sql = compiler.dialect.sorting.key(expression.type, value, use)
  return { expression, sql, descending, nulls: expression.nullable ? 'some' : 'none' }
}

export function sortTerms(compiler: Compiling, select: Select, source: Source): SortTerm[] {
  const tests = conjuncts(select.where)
  return select.order.map((order, index) => {
    const byCursor = index === 0 ? nullsAfter(select.cursor, order.descending) : undefined
    const nulls = byCursor ?? nullsOf(order.expression, tests)
    return { ...sortTerm(compiler, order, source, select), nulls }
  })
}

/** With `mustSort`, the database cannot get the order by walking an index. */
export function orderBy(dialect: Dialect, terms: readonly SortTerm[], mustSort = false): string {
  const { nullsLowest } = dialect.sorting
  // PostgreSQL would sort by a column that is null throughout, and not use the next one's index.
  const varying = terms.filter(({ nulls }) => nulls !== 'all')
  const clauses = varying.map(({ sql, descending, nulls }, index) => {
    const key = mustSort && index === 0 ? dialect.unindexed(sql) : sql
    const placing = nulls === 'some' && nullsLowest?.[descending ? 'descending' : 'ascending']
    return `${key}${descending ? ' DESC' : ''}${placing || ''}`
  })
  return clauses.length ? ` ORDER BY ${clauses.join(', ')}` : ''
}

/** A sort term, and the last row's value for it. */
interface CursorTerm extends SortTerm {
  readonly value: string | null
}

/** Null is lowest, so going down it comes after every value. */
const nullsFollow = ({ descending, nulls }: CursorTerm) => descending && nulls !== 'none'

/** A row comes later if it does by the first term, or ties there and comes later by the rest. */
function laterThan([term, ...rest]: readonly CursorTerm[]): string {
  if (!term) return '1 = 0'
  const { sql, descending, value, nulls } = term
  const ways: string[] = []
  if (value === null) {
    if (!descending && nulls !== 'all') ways.push(`${sql} IS NOT NULL`)
  } else {
    ways.push(`${sql} ${descending ? '<' : '>'} ${value}`)
    if (nullsFollow(term)) ways.push(`${sql} IS NULL`)
  }
  if (rest.length) {
    const ties = value === null ? `${sql} IS NULL` : `${sql} = ${value}`
    ways.push(`${ties} AND ${laterThan(rest)}`)
  }
  return ways.length ? `(${ways.join(' OR ')})` : '1 = 0'
}

/** A plain bound that says nothing new, but lets the database start in the middle of an index. */
function indexBound(dialect: Dialect, cursorTerms: readonly CursorTerm[]): string | undefined {
  const varying = cursorTerms.filter(({ nulls, value }) => nulls !== 'all' || value !== null)
  const [first] = varying
  // A bound of several columns must be on one table. A joined table's column is a bound by itself.
  const isOwn = first !== undefined && ownColumn(first.expression) !== undefined
  const canBound = ({ expression }: CursorTerm, index: number) =>
    isOwn ? ownColumn(expression) !== undefined : index === 0 && expression.node === 'column'
  const end = varying.findIndex(
    (term, index) =>
      term.value === null ||
      nullsFollow(term) ||
      term.descending !== first?.descending ||
      !canBound(term, index),
  )
  const usable = end < 0 ? varying : varying.slice(0, end)
  const bounded = dialect.sorting.comparesRows ? usable : usable.slice(0, 1)
  if (!first || !bounded.length || cursorTerms.length === 1) return undefined
  const columns = bounded.map(({ sql }) => sql).join(', ')
  const values = bounded.map(({ value }) => value).join(', ')
  return `(${columns}) ${first.descending ? '<=' : '>='} (${values})`
}

/** The condition for the rows after a cursor, or undefined for one at the start. */
export function afterCursor(
  dialect: Dialect,
  terms: readonly SortTerm[],
  { after, stored }: Cursor,
  grouped: boolean,
): string | undefined {
  if (!after.length) return undefined
  const { sorting } = dialect
  const cursorTerms = terms.map((term, index): CursorTerm => {
    const slot = after[index] ?? null
    if (slot === null) return { ...term, value: null }
    const { type } = term.expression
    if (stored) return { ...term, value: sorting.storedParameter(type, mark(slot)) }
    const fieldValue = dialect.parameter(type, mark(slot))
    return {
      ...term,
      value: sorting.key(type, fieldValue, {
        grouped: grouped && isGroupedColumn(term.expression),
        cursor: true,
      }),
    }
  })
  const bound = indexBound(dialect, cursorTerms)
  return bound ? `${bound} AND ${laterThan(cursorTerms)}` : laterThan(cursorTerms)
}
