// The methods behind the `QuerySet` type, which documents them and types their arguments. A
// refinement copies the query with one change. Any other method hands the query to an operation.
import { refuse } from '../errors.ts'
import {
  deleteRow,
  deleteRows,
  updateRow,
  updateRows,
  type WriteOptions,
} from '../operations/change.ts'
import { iterate, pageAfter } from '../operations/cursor.ts'
import { explainSelect } from '../operations/explain.ts'
import { getOrCreate } from '../operations/get-or-create.ts'
import { insertMany, insertRow } from '../operations/insert.ts'
import { linkManager } from '../operations/link-manager.ts'
import { loadInto } from '../operations/load.ts'
import { pageOfRows } from '../operations/pages.ts'
import { resolveRead } from '../operations/read.ts'
import * as read from '../operations/results.ts'
import { columnNamed } from '../operations/unique-sets.ts'
import { type UpsertOptions, upsertMany, upsertRow } from '../operations/upsert.ts'
import { listOf } from '../resolve/assignments.ts'
import { Condition, snapshot } from '../resolve/expressions.ts'
import { relationNamed } from '../resolve/paths.ts'
import { type Query, QueryHolder, queryOf, type Row } from '../resolve/query.ts'
import { EveryToOne } from '../resolve/related.ts'
import { mapWork, type Runner, type Work } from '../run/work.ts'
import type { Start } from '../tree/nodes.ts'

/** How deep `related()` goes with no argument, and the most that it can be given. */
const maxRelatedDepth = 5

function everyToOne(depth: number): EveryToOne {
  if (!Number.isInteger(depth) || depth < 1 || depth > maxRelatedDepth) {
    refuse(`related takes a depth from 1 to ${maxRelatedDepth}.`)
  }
  return new EveryToOne(depth)
}

export class Queries extends QueryHolder {
  readonly #runner: Runner

  constructor(runner: Runner, query: Query) {
    super(query, runner.scope)
    this.#runner = runner
  }

  /** The commonest refinements call this directly, since V8 is slow at a second spread. */
  #on(query: Query): Queries {
    return new Queries(this.#runner, query)
  }

  #with(changes: Partial<Query>): Queries {
    return this.#on({ ...this['~query'], ...changes })
  }

  /** Runs an operation on this set's query, or in a batch plans it. */
  #submit<Rest extends unknown[]>(
    operation: (runner: Runner, query: Query, ...rest: Rest) => Work<unknown>,
    ...rest: Rest
  ) {
    return this.#runner.submit(() => operation(this.#runner, this['~query'], ...rest))
  }

  /** Reads a list of values for each row, and gives what `gather` makes of those. */
  #lists(paths: unknown[], gather: (lists: unknown[][]) => unknown) {
    return this.#submit((runner, query) => mapWork(read.valueLists(runner, query, paths), gather))
  }

  /** For writes that go by key alone. A filter before one would seem to check ownership. */
  #unfiltered(method: string): Query {
    const query = this['~query']
    if (query.where.length) {
      refuse(
        `${method} cannot follow a filter, which it would not obey. Check the row first, with get.`,
      )
    }
    return query
  }

  // Refinements

  get condition() {
    return new Condition('and', this['~query'].where)
  }
  filter(condition: unknown) {
    const query = this['~query']
    return this.#on({ ...query, where: [...query.where, snapshot(condition)] })
  }
  exclude(condition: unknown) {
    return this.filter(new Condition('not', [condition]))
  }
  allRows() {
    return this.#with({ allRows: true })
  }
  leaveScope(...fields: string[]) {
    if (!fields.length) {
      refuse("leaveScope takes the fields that may move a row out, such as 'deletedAt'.")
    }
    const { model } = this['~query']
    return this.#with({ leavesScopeBy: fields.map((name) => columnNamed(model, name)) })
  }
  orderBy(...order: unknown[]) {
    return this.#on({ ...this['~query'], order })
  }
  limit(limit: number, offset = this['~query'].offset) {
    return this.#on({ ...this['~query'], limit, offset })
  }
  offset(offset: number) {
    return this.#with({ offset })
  }
  distinct() {
    return this.#with({ distinct: true })
  }
  select(...fields: unknown[]) {
    return this.#with({ fields })
  }
  withHidden() {
    return this.#with({ hidden: true })
  }
  annotate(values: Row) {
    const before = this['~query']
    const added = Object.entries(values).map(([name, value]) => [name, { value, before }])
    return this.#with({ annotations: { ...before.annotations, ...Object.fromEntries(added) } })
  }
  groupBy(...groups: unknown[]) {
    const { annotations = {} } = this['~query']
    if (!groups.length || Object.values(annotations).some(({ before }) => before.groups)) {
      refuse('groupBy takes at least one field, and goes before the annotate for its groups.')
    }
    return this.#with({ groups, fields: undefined })
  }
  having(condition: unknown) {
    return this.#with({ having: [...this['~query'].having, snapshot(condition)] })
  }
  forUpdate() {
    return this.#with({ lock: 'forUpdate' })
  }
  forceIndex(...names: string[]) {
    return this.#with({ hint: { kind: 'FORCE', names } })
  }
  useIndex(...names: string[]) {
    return this.#with({ hint: { kind: 'USE', names } })
  }
  ignoreIndex(...names: string[]) {
    return this.#with({ hint: { kind: 'IGNORE', names } })
  }
  startFrom(start: Start) {
    return this.#with({ start })
  }

  related(...given: unknown[]) {
    const { model, related } = this['~query']
    const [first = maxRelatedDepth, refine] = given
    if (given.length < 2 && typeof first === 'number') {
      return this.#with({ related: [...related, everyToOne(first)] })
    }
    if (typeof refine !== 'function') {
      return this.#on({ ...this['~query'], related: [...related, ...given] })
    }
    const relation = relationNamed(model, `${first}`)
    const refined = refine(new Queries(this.#runner, queryOf(relation.to)))
    const query = refined?.['~query']
    if (query?.model !== relation.to || refined['~scope'] !== this['~scope']) {
      refuse(
        `The function for "${relation.name}" must return the query set that it was given, refined.`,
      )
    }
    return this.#with({ related: [...related, { relation, query }] })
  }

  // Reads

  all() {
    return this.#submit(read.allRows)
  }
  first() {
    return this.#submit(read.firstRow)
  }
  one() {
    return this.#submit(read.oneRow)
  }
  get(key: unknown) {
    return this.#submit(read.rowByKey, key)
  }
  count() {
    return this.#submit(read.countRows)
  }
  exists() {
    return this.#submit(read.anyRow)
  }
  values(...paths: unknown[]) {
    return this.#submit(read.valueRows, paths)
  }
  valuesList(...paths: unknown[]) {
    return this.#submit(read.valueLists, paths)
  }
  valuesFlat(path: unknown) {
    return this.#lists([path], (lists) => lists.map(([value]) => value))
  }
  valuesMap(key: unknown, value: unknown) {
    return this.#lists([key, value], (pairs) => new Map(pairs as [unknown, unknown][]))
  }
  valuesObject(key: unknown, value: unknown) {
    return this.#lists([key, value], Object.fromEntries)
  }
  aggregate(aggregates: Row) {
    return this.#submit(read.aggregateRows, aggregates)
  }
  page(number = 1, size = 20) {
    return this.#submit(pageOfRows, number, size)
  }
  pageAfter(cursor: unknown, size = 20) {
    return this.#submit(pageAfter, cursor, size)
  }
  load(rows: Row | Row[]) {
    if (Array.isArray(rows)) return this.#submit(loadInto, rows)
    return this.#submit((runner, query) => mapWork(loadInto(runner, query, [rows]), ([row]) => row))
  }
  [Symbol.asyncIterator]() {
    return iterate(this.#runner, this['~query'])
  }
  toSQL() {
    const [statement] = read.allRows(this.#runner, this['~query']).statements
    return { sql: statement?.sql, values: statement?.values }
  }
  explain() {
    return this.#submit((runner, query) => {
      const { context, select } = resolveRead(runner, read.withRowLimit(runner, query))
      return explainSelect(runner, select, context.values)
    })
  }

  // Writes

  insert(row: unknown) {
    return this.#submit(insertRow, row)
  }
  insertMany(rows: unknown) {
    return this.#submit((runner, { model }) => insertMany(runner, model, rows))
  }
  inserter() {
    return (row: unknown) => this.insert(row)
  }
  upsert(row: unknown, options?: UpsertOptions) {
    return this.#submit((runner) => upsertRow(runner, this.#unfiltered('upsert'), row, options))
  }
  upsertMany(rows: unknown, options?: UpsertOptions) {
    return this.#submit((runner) => {
      const { model } = this.#unfiltered('upsertMany')
      return upsertMany(runner, model, listOf(rows, 'upsertMany'), options)
    })
  }
  getOrCreate(match: unknown, defaults?: Row) {
    if (this.#runner.planning) {
      refuse('getOrCreate reads before it writes, so in a batch use upsert.')
    }
    return getOrCreate(this.#runner, this['~query'], match, defaults)
  }
  update(changes: unknown, options?: WriteOptions) {
    return this.#submit(updateRows, changes, options)
  }
  delete(options?: WriteOptions) {
    return this.#submit(deleteRows, options)
  }
  updateOne(key: unknown, changes: unknown, fields?: readonly string[]) {
    return this.#submit(updateRow, key, changes, fields)
  }
  deleteOne(key: unknown) {
    return this.#submit(deleteRow, key)
  }
  m2m(key: unknown, name: string) {
    return linkManager(this.#runner, this.#unfiltered('m2m').model, key, name)
  }
}
