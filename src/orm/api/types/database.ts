import type { Plan } from '../../run/batch-planner.ts'
import type { Driver } from '../../run/driver.ts'
import type { Schema } from '../../schema/define.ts'
import type { AnyGraph, GraphOf } from '../../schema/graph.ts'
import type { QuerySet, Whole } from './query-set.ts'
import type { Mode, Outcome } from './writes.ts'

/** Raw SQL, ready to run. Cells are as the database gives them, and `Item` is not checked. */
export interface RawQuery<Item = Record<string, unknown>, When = 'now'> {
  /** The rows, as objects by column name. */
  all(): Outcome<When, Item[]>
  first(): Outcome<When, Item | undefined>
  /** The only row. It throws `NoRowError` for none and `SeveralRowsError` for more. */
  one(): Outcome<When, Item>
  /** The rows, as lists. */
  valuesList(): Outcome<When, unknown[][]>
  /** The first cell of each row. */
  valuesFlat(): Outcome<When, unknown[]>
  /** Runs a write, and gives the number of rows that it affected. */
  execute(): Outcome<When, number>
}

type Models<G, When extends Mode> = {
  readonly [M in keyof G as string extends M ? never : M]: QuerySet<G, M, Whole<G, M>, When>
}

interface Statements<When extends Mode> {
  /**
   * A model chosen at run time, by its name or its table's. Its paths and values are checked when a
   * query runs.
   *
   * @example
   * await db.model('Post').filter({ id: 1 }).first()
   */
  model(name: string): QuerySet<AnyGraph, string, Whole<AnyGraph, string>, When>
  /**
   * Raw SQL, as a tagged template. Values are bound, and a list becomes `a, b, c`.
   *
   * @example
   * await db.sql<{ n: number }>`SELECT count(*) AS n FROM post WHERE views > ${10}`.one()
   */
  sql<Item = Record<string, unknown>>(
    strings: TemplateStringsArray,
    ...values: unknown[]
  ): RawQuery<Item, When>
}

/** What `db.batch` hands to its function: the same models and methods, giving plans. */
export type Batch<S = Schema> = Models<GraphOf<S>, 'plan'> & Statements<'plan'>

type Answers<Plans> = {
  -readonly [At in keyof Plans]: Plans[At] extends Plan<infer Answer> ? Answer : never
}

interface Members<S, Client> extends Statements<'now'> {
  readonly schema: S
  /** Has the driver's `name`, and `dialect.name`. */
  readonly driver: Driver<Client>
  /**
   * Runs plans in order, all or none, in one round trip where the driver can batch.
   *
   * @example
   * const [post, total] = await db.batch((b) => [b.Post.insert({ body: 'Hi' }), b.Post.count()])
   */
  batch<const Plans extends readonly Plan[]>(plan: (b: Batch<S>) => Plans): Promise<Answers<Plans>>
  /**
   * Commits when the function returns, and rolls back when it throws. Inside another it is a
   * savepoint. D1 and Neon refuse it, so use `batch` there.
   *
   * @example
   * await db.transaction(async (tx) => {
   *   const post = await tx.Post.insert({ title: 'Bees' })
   *   await tx.Comment.insert({ postId: post.id, text: 'First' })
   * })
   */
  transaction<Answer>(body: (tx: Database<S, Client>) => Answer | Promise<Answer>): Promise<Answer>
  /**
   * Another of the `databases`, or `'default'`.
   *
   * @example
   * await db.using('replica').Post.count()
   */
  using(name: string): Database<S>
  /** Lends the vendor's client underneath. */
  withClient<Answer>(use: (client: Client) => Answer | Promise<Answer>): Promise<Answer>
}

/**
 * A query set for each model, and the ways to run several things together: `Database<typeof
 * schema>`. With no type argument it is any database, reached through `model(name)`.
 */
export type Database<S = Schema, Client = unknown> = Models<GraphOf<S>, 'now'> & Members<S, Client>
