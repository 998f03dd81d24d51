// The methods behind the `QuerySet` type, which documents them and is where arguments get their types.
import { refuse } from '../errors.ts'
import { mapWork, type Runner, type Work } from '../run/plan.ts'
import { deleteRow, deleteRows, updateRow, updateRows, type WriteOptions } from '../write/change.ts'
import { insertMany, insertRow, listOf } from '../write/insert.ts'
import { linkManager } from '../write/link-manager.ts'
import { getOrCreate, type UpsertOptions, upsertMany, upsertRow } from '../write/upsert.ts'
import { pathText } from './conditions.ts'
import { iterate, pageAfter } from './cursor.ts'
import { type Aggregate, Condition, snapshot } from './expressions.ts'
import type { Row } from './mapper.ts'
import { type Query, QueryHolder, queryOf } from './query.ts'
import * as read from './results.ts'
import { EveryToOne, relationNamed } from './shape.ts'

export class Queries extends QueryHolder {
  readonly #runner: Runner

  constructor(runner: Runner, query: Query) {
    super(query)
    this.#runner = runner
  }

  #with(changes: Partial<Query>): Queries {
    return new Queries(this.#runner, { ...this['~query'], ...changes })
  }

  #submit<Rest extends unknown[]>(
    make: (runner: Runner, query: Query, ...rest: Rest) => Work<unknown>,
    ...rest: Rest
  ) {
    return this.#runner.submit(() => make(this.#runner, this['~query'], ...rest))
  }

  #lists<Answer>(paths: unknown[], gather: (lists: unknown[][]) => Answer) {
    return this.#submit((runner, query) => {
      const names = paths.map((path) => pathText(path)[0])
      return mapWork(read.valueRows(runner, query, paths), (rows) =>
        gather(rows.map((row) => names.map((name) => row[name]))),
      )
    })
  }

  /** For writes that go by key alone. A filter before one would look like a check of ownership, and be none. */
  #unfiltered(method: string): Query {
    const query = this['~query']
    if (query.where.length) {
      refuse(
        `${method} cannot follow a filter, which it would not obey. Check the row first, with get.`,
      )
    }
    return query
  }

  get condition() {
    return new Condition('and', this['~query'].where)
  }

  filter(condition: unknown) {
    return this.#with({ where: [...this['~query'].where, snapshot(condition)] })
  }
  exclude(condition: unknown) {
    return this.filter(new Condition('not', [condition]))
  }
  allRows() {
    return this.#with({ allRows: true })
  }
  orderBy(...order: unknown[]) {
    return this.#with({ order })
  }
  limit(limit: number) {
    return this.#with({ limit })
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
  annotate(annotations: Record<string, Aggregate>) {
    return this.#with({ annotations: { ...this['~query'].annotations, ...annotations } })
  }
  groupBy(...groups: unknown[]) {
    if (this['~query'].annotations || !groups.length) {
      refuse('groupBy takes at least one field, and goes before annotate.')
    }
    return this.#with({ groups, fields: undefined })
  }
  having(condition: unknown) {
    return this.#with({ having: [...this['~query'].having, snapshot(condition)] })
  }
  forUpdate() {
    return this.#with({ lock: true })
  }
  forceIndex(name: string) {
    return this.#with({ index: ['FORCE', name] })
  }
  useIndex(name: string) {
    return this.#with({ index: ['USE', name] })
  }
  ignoreIndex(name: string) {
    return this.#with({ index: ['IGNORE', name] })
  }

  related(...paths: unknown[]) {
    const { model, related } = this['~query']
    const [name, refine] = paths
    if (typeof refine !== 'function') {
      return this.#with({ related: [...related, ...(paths.length ? paths : [new EveryToOne(5)])] })
    }
    const relation = relationNamed(model, `${name}`)
    const query = refine(new Queries(this.#runner, queryOf(relation.to)))?.['~query']
    if (query?.model !== relation.to) {
      refuse(
        `The function for "${relation.name}" must return the query set that it was given, refined.`,
      )
    }
    return this.#with({ related: [...related, { relation, query }] })
  }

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
    return this.#submit((runner, query) => read.oneRow(runner, read.byKey(query, key)))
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
    return this.#lists(paths, (lists) => lists)
  }
  valuesFlat(path: unknown) {
    return this.#lists([path], (lists) => lists.map(([value]) => value))
  }
  valuesMap(key: unknown, value: unknown) {
    return this.#lists([key, value], (lists) => new Map(lists as [unknown, unknown][]))
  }
  valuesObject(key: unknown, value: unknown) {
    return this.#lists([key, value], Object.fromEntries)
  }
  aggregate(aggregates: Row) {
    return this.#submit(read.aggregateRows, aggregates)
  }
  page(number = 1, size = 20) {
    return this.#submit(read.pageOfRows, number, size)
  }
  pageAfter(cursor: unknown, size = 20) {
    return this.#submit(pageAfter, cursor, size)
  }
  load(rows: Row | Row[]) {
    if (Array.isArray(rows)) return this.#submit(read.loadInto, rows)
    return this.#submit((runner, query) =>
      mapWork(read.loadInto(runner, query, [rows]), ([row]) => row),
    )
  }
  [Symbol.asyncIterator]() {
    return iterate(this.#runner, this['~query'])
  }
  toSQL() {
    const [statement] = read.allRows(this.#runner, this['~query']).statements
    return { sql: statement?.sql, values: statement?.values }
  }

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
    return this.#submit((runner) =>
      upsertMany(runner, this.#unfiltered('upsertMany').model, listOf(rows, 'upsertMany'), options),
    )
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
    // `db.Post.filter(…).delete(id)` would otherwise pass over the key and delete the whole set.
    return this.#submit((runner, query) => {
      const stray =
        options !== undefined &&
        (typeof options !== 'object' || Object.keys(options).some((key) => key !== 'expect'))
      return stray
        ? refuse('delete takes no key or condition. Use deleteOne(key), or filter first.')
        : deleteRows(runner, query, options)
    })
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
