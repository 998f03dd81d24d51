// Turns a delete whose cascade is too deep for the database into several shallow ones. It reads
// which rows the cascade would reach, and deletes them from the leaves up.
import { Sql } from '../resolve/expressions.ts'
import { type Query, queryOf, type Row } from '../resolve/query.ts'
import { newContext } from '../resolve/select.ts'
import { type Runner, withScope } from '../run/work.ts'
import type { Column, Model } from '../schema/model.ts'
import { cascadingReferences } from '../schema/references.ts'
import { compileChange, descendantsCondition } from '../sql/compile/changes.ts'
import { type Result, type Statement, type Steps, toStatement } from '../sql/contract/statement.ts'
import { none } from '../tree/nodes.ts'
import { guardSql, resolveTarget } from './change-target.ts'
import { identityOf, resolveRead, selectWork } from './read.ts'

/** A row that is to be deleted. */
interface Node {
  readonly model: Model
  readonly key: unknown
  /** The rows that it points at, each with the foreign keys by which it does. */
  readonly parents: Map<Node, Column[]>
  /** How many of the rows that point at it are not yet deleted. */
  children: number
}

const keysOf = (nodes: readonly Node[]) => nodes.map(({ key }) => key)

function withKeys(query: Query, keys: readonly unknown[]): Query {
  return { ...query, where: [...query.where, { [`${query.model.key}__in`]: keys }] }
}

function byModel(nodes: readonly Node[]): [Model, Node[]][] {
  const models = new Set(nodes.map(({ model }) => model))
  return [...models].map((model) => [model, nodes.filter((node) => node.model === model)])
}

/** The rows that a delete reaches, as they are read from the database. */
class Cascade {
  readonly nodes = new Map<Model, Map<unknown, Node>>()
  /** Statements that fail if what was read has changed. They are needed if it was not locked. */
  readonly guards: Statement[] = []
  readonly #runner: Runner
  readonly #read: (statement: Statement) => Promise<Result>

  constructor(runner: Runner, read: (statement: Statement) => Promise<Result>) {
    this.#runner = runner
    this.#read = read
  }

  /** Reads the rows of the delete itself. */
  async roots(scoped: Runner, query: Query): Promise<Node[]> {
    const { model } = query
    const rows = await this.#fetch(query, [model.key], scoped)
    const roots = rows.map((row) => this.#node(model, row[model.key]))
    this.#guard(query, roots.length, scoped)
    const unsliced = { ...query, limit: undefined, offset: 0 }
    this.#guard(withKeys(unsliced, keysOf(roots)), roots.length, scoped)
    return roots
  }

  /** Reads all that is below the rows, a level at a time. */
  async descend(roots: readonly Node[]): Promise<void> {
    const seen = new Set(roots)
    let level = roots
    while (level.length) {
      const next: Node[] = []
      for (const [model, parents] of byModel(level)) {
        for (const column of cascadingReferences(model)) {
          // A table that nothing cascades from adds one level only, and is left to the database.
          if (!cascadingReferences(column.model).length) continue
          for (const child of await this.#children(model, column, parents)) {
            if (!seen.has(child)) next.push(child)
            seen.add(child)
          }
        }
      }
      level = next
    }
  }

  async #children(parentModel: Model, column: Column, parents: readonly Node[]): Promise<Node[]> {
    const { dialect } = this.#runner
    const { model, name } = column
    const pointingAt = (keys: readonly unknown[]) => ({ [`${name}__in`]: keys })
    // One recursive query reads all the levels of a table that points at itself.
    const isRecursive = model === parentModel && dialect.recursive
    const condition = isRecursive
      ? new Sql(descendantsCondition(dialect, column), [keysOf(parents)])
      : pointingAt(keysOf(parents))
    const rows = await this.#fetch({ ...queryOf(model), where: [condition] }, [model.key, name])
    const children = rows.map((row) => {
      const child = this.#node(model, row[model.key])
      const parent = this.#node(parentModel, row[name])
      if (parent === child) return child
      const columns = child.parents.get(parent) ?? []
      if (!columns.length) parent.children++
      child.parents.set(parent, [...columns, column])
      return child
    })
    const stillBelow = { ...queryOf(model), where: [pointingAt(rows.map((row) => row[name]))] }
    if (rows.length) this.#guard(withKeys(stillBelow, keysOf(children)), rows.length)
    return children
  }

  async #fetch(query: Query, fields: readonly string[], runner = this.#runner): Promise<Row[]> {
    const keys: Query = { ...query, fields, onlyFields: true, related: none, distinct: false }
    const { context, select } = resolveRead(runner, { ...keys, lock: 'forUpdate' })
    const { statements, finish } = selectWork(runner, context, select)
    const fetched = await finish(await Promise.all(statements.map(this.#read)))
    return fetched.rows
  }

  #node(model: Model, key: unknown): Node {
    const known = this.nodes.get(model) ?? new Map<unknown, Node>()
    const node = known.get(identityOf(key)) ?? { model, key, parents: new Map(), children: 0 }
    this.nodes.set(model, known.set(identityOf(key), node))
    return node
  }

  #guard(query: Query, count: number, runner = this.#runner): void {
    const { dialect } = runner
    const context = newContext(runner)
    const rows = resolveTarget(context, query, 'delete')
    const sql = guardSql(dialect, rows, { count, alarm: 'skep_guard' })
    this.guards.push(toStatement(dialect, sql, context.values))
  }
}

/** The rows in levels, each row before those that it points at. Rows in a cycle are left out. */
function leavesFirst(nodes: readonly Node[]): Node[][] {
  const levels: Node[][] = []
  let level = nodes.filter(({ children }) => children === 0)
  while (level.length) {
    levels.push(level)
    const next: Node[] = []
    for (const parent of level.flatMap(({ parents }) => [...parents.keys()])) {
      parent.children--
      if (parent.children === 0) next.push(parent)
    }
    level = next
  }
  return levels
}

/** Deletes the rows, or with `cleared` sets that column of theirs to null. */
function changeByKeys(
  runner: Runner,
  model: Model,
  nodes: readonly Node[],
  cleared?: Column,
): Statement {
  const context = newContext(runner)
  const assignments = cleared && [{ column: cleared, value: context.add(null) }]
  const rows = resolveTarget(context, withKeys(queryOf(model), keysOf(nodes)), 'delete')
  const sql = compileChange(runner.dialect, { rows, assignments })
  return toStatement(runner.dialect, sql, context.values)
}

/** Rows that point at each other have no leaves. Clearing their nullable keys gives them some. */
function cutCycles(runner: Runner, nodes: readonly Node[]): Statement[] {
  const toClear = new Map<Column, Node[]>()
  for (const node of nodes) {
    for (const [parent, columns] of node.parents) {
      if (!columns.every(({ nullable }) => nullable)) continue
      for (const column of columns) {
        const rows = toClear.get(column) ?? []
        rows.push(node)
        toClear.set(column, rows)
      }
      node.parents.delete(parent)
      parent.children--
    }
  }
  return [...toClear].map(([column, rows]) => changeByKeys(runner, column.model, rows, column))
}

/** `locked` tells whether the reads are in a transaction, so that their rows cannot change. */
export async function deleteInSteps(
  scoped: Runner,
  query: Query,
  read: (statement: Statement) => Promise<Result>,
  locked: boolean,
): Promise<Steps> {
  // Only the delete's own rows are chosen within the scope. The database's cascade knows of none.
  const runner = withScope(scoped, undefined)
  const cascade = new Cascade(runner, read)
  const roots = await cascade.roots(scoped, query)
  await cascade.descend(roots)
  const nodes = [...cascade.nodes.values()].flatMap((byKey) => [...byKey.values()])
  const levels = leavesFirst(nodes)
  const inCycles = nodes.filter(({ children }) => children > 0)
  const cuts = cutCycles(runner, inCycles)
  levels.push(...leavesFirst(inCycles))
  const isRoot = new Set(roots)
  const goesLast = (node: Node) => isRoot.has(node) && node.parents.size === 0
  const below = levels
    .flatMap((level) => byModel(level.filter((node) => !goesLast(node))))
    .map(([model, own]) => changeByKeys(runner, model, own))
  // The roots go last, because a guard that follows asks how many rows the last statement deleted.
  const last = changeByKeys(runner, query.model, roots)
  const guards = locked ? none : cascade.guards
  return { statements: [...guards, ...cuts, ...below, last], changes: roots.length }
}
