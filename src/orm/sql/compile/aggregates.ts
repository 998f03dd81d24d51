// Compiles aggregates: over a group, over one row's related rows, and over a window.
import type { ValueType } from '../../schema/model.ts'
import type { AggregateFunction, AggregateNode, Join, WindowNode } from '../../tree/nodes.ts'
import type { Dialect } from '../contract/dialect.ts'
import { lastHop } from '../plan/access.ts'
import type { Compiling } from './compiling.ts'
import { FromClause, type Source } from './from-clause.ts'
import { orderBy, sortTerm } from './order.ts'

/** One call of a function that SQL has. `over` is the clause of a window. */
function call(dialect: Dialect, name: AggregateFunction, type: ValueType, sql: string, over = '') {
  if (name === 'countDistinct') return `count(DISTINCT ${sql})`
  if (name === 'sum') return dialect.sum(type, sql, over)
  // PostgreSQL has no lowest or highest of its own UUID type.
  const text = type.stored === 'uuid' ? dialect.asText?.(type, sql) : undefined
  return `${name}(${text ?? sql})${over}`
}

/** One of skep's functions, made from calls of SQL's. */
function combine(
  dialect: Dialect,
  name: AggregateFunction,
  apply: (name: AggregateFunction) => string,
): string {
  switch (name) {
    case 'exists':
      return `(${apply('count')} > 0)`
    case 'avg':
      return `(CAST(${apply('sum')} AS ${dialect.double}) / nullif(${apply('count')}, 0))`
    case 'sum':
      return `coalesce(${apply('sum')}, 0)`
    default:
      return apply(name)
  }
}

/** Each aggregate has a subquery of its own, so two relations never multiply each other's rows. */
function overRelatedRows(
  compiler: Compiling,
  { via, value, where }: AggregateNode,
  source: Source,
  select: (value: string) => string,
  anyOne: boolean,
): string {
  const { planner } = compiler
  // The subquery starts at the first to-many hop. The outer select joins the hops before that.
  const firstToMany = via.findIndex((hop) => hop.many)
  const start = Math.max(firstToMany, 0)
  const [hop, ...rest] = via.slice(start) as [Join, ...Join[]]
  const owner = source.follow(via.slice(0, start))
  const from = FromClause.inner(compiler.aliases, hop.to.model)
  const sql = owner.leadingTo(hop, from.first, () => compiler.expression(value, source))
  const terms = [`${from.first.column(hop.to)} = ${owner.column(hop.from)}`]
  if (hop.scope) terms.push(compiler.condition(planner.correlated(hop.to, hop.scope), from.first))
  if (where) {
    const tests = planner.correlated(lastHop({ via }).to, [where])
    terms.push(compiler.condition(tests, from.first.follow(rest)))
  }
  if (anyOne) terms.push(`${sql} IS NOT NULL`)
  const limit = anyOne ? ' LIMIT 1' : ''
  return `(SELECT ${select(sql)} FROM ${from.sql} WHERE ${terms.join(' AND ')}${limit})`
}

export function compileAggregate(compiler: Compiling, node: AggregateNode, source: Source): string {
  const { dialect } = compiler
  const { grouped, via, value, where } = node
  if (node.function === 'exists' && !grouped) {
    return `(${overRelatedRows(compiler, node, source, () => '1', true)} IS NOT NULL)`
  }
  const tablesBefore = compiler.aliases.reads.length
  const combined = combine(dialect, node.function, (name) => {
    const apply = (sql: string) => call(dialect, name, value.type, sql)
    if (grouped && !via.some((hop) => hop.many)) {
      const sql = compiler.expression(value, source)
      if (!where) return apply(sql)
      const passes = compiler.condition(compiler.planner.filters([where]), source.follow(via))
      return apply(`CASE WHEN ${passes} THEN ${sql} END`)
    }
    const forEachRow = overRelatedRows(compiler, node, source, apply, false)
    if (!grouped) return forEachRow
    return name === 'count' ? `coalesce(sum(${forEachRow}), 0)` : apply(forEachRow)
  })
  // Nested subqueries read at least two tables.
  compiler.nestsInAggregate ||= grouped && compiler.aliases.reads.length > tablesBefore + 1
  return combined
}

export function compileWindow(compiler: Compiling, node: WindowNode, source: Source): string {
  const { dialect } = compiler
  compiler.hasWindow = true
  const partition = node.partition.map((each) => compiler.expression(each, source))
  const terms = node.order.map((term) => sortTerm(compiler, term, source))
  const partitionBy = partition.length ? `PARTITION BY ${partition.join(', ')}` : ''
  const over = ` OVER (${partitionBy}${orderBy(dialect, terms)})`
  const [value] = node.operands
  if (!value) return `${node.function}()${over}`
  const sql = compiler.expression(value, source)
  const apply = (name: AggregateFunction) => call(dialect, name, value.type, sql, over)
  return combine(dialect, node.function as AggregateFunction, apply)
}
