import type { Plan } from '../../run/batch-planner.ts'
import type { Driver } from '../../run/driver.ts'
import type { Schema } from '../../schema/define.ts'
import type { AnyGraph, GraphOf, Invalid, Relations, Values } from '../../schema/graph.ts'
import type { CheckedWhere } from './lookups.ts'
import type { Scope } from './paths.ts'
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

export type CheckedScopes<G, Given> = {
  readonly [M in keyof Given]: M extends keyof G
    ? CheckedWhere<Scope<G, M, object>, Given[M]>
    : string extends keyof G
      ? object
      : Invalid<`There is no model '${M & string}'`>
}

/** The field that a key of a scope gives a value to, if it is a plain equality. */
type FilledBy<G, M, Key> = Key extends keyof Values<G, M>
  ? Key
  : Key extends keyof Relations<G, M>
    ? Extract<`${Key & string}Id`, keyof Values<G, M>>
    : never

/** For each model, the fields that an insert can leave to the scope. */
export type FilledByScopes<G, Given> = {
  [M in keyof Given]: { [Key in keyof Given[M] as FilledBy<G, M, Key>]: true }
}

type Models<G, When extends Mode, Filled> = {
  readonly [M in keyof G as string extends M ? never : M]: QuerySet<G, M, Whole<G, M, Filled>, When>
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
export type Batch<S = Schema, Filled = unknown> = Models<GraphOf<S>, 'plan', Filled> &
  Statements<'plan'>

type Answers<Plans> = {
  -readonly [At in keyof Plans]: Plans[At] extends Plan<infer Answer> ? Answer : never
}

interface Members<S, Client, Filled> extends Statements<'now'> {
  /**
   * It only carries a type. Hono intersects the types that two middleware give `c.var.db`, and
   * `this` then has the fields of both.
   */
  readonly '~filled': Filled
  readonly schema: S
  /** Has the driver's `name`, and `dialect.name`. */
  readonly driver: Driver<Client>
  /**
   * Runs plans in order, all or none, in one round trip where the driver can batch.
   *
   * @example
   * const [post, total] = await db.batch((b) => [b.Post.insert({ body: 'Hi' }), b.Post.count()])
   */
  batch<const Plans extends readonly Plan[]>(
    plan: (b: Batch<S, this['~filled']>) => Plans,
  ): Promise<Answers<Plans>>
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
  transaction<Answer>(
    body: (tx: Database<S, Client, this['~filled']>) => Answer | Promise<Answer>,
  ): Promise<Answer>
  /**
   * Another of the `databases`, or `'default'`.
   *
   * @example
   * await db.using('replica').Post.count()
   */
  using(name: string): Database<S, unknown, this['~filled']>
  /**
   * A db for which only these rows exist, in every read and write but raw SQL. It keeps the scopes
   * that this one has.
   *
   * @example
   * const mine = db.scoped({ Ticket: { orgId: 7 }, Comment: { ticket__orgId: 7 } })
   * await mine.Ticket.insert({ subject: 'Help' }) // gets the orgId 7
   */
  scoped<const Given extends CheckedScopes<GraphOf<S>, Given>>(
    scopes: Given,
  ): Database<S, Client, this['~filled'] & FilledByScopes<GraphOf<S>, Given>>
  /**
   * A db without the `defaultScope` and `requireScope` options of these models, or of all models.
   * What `scoped` has added stays.
   *
   * @example
   * await mine.unscoped('Ticket').Ticket.filter({ deletedAt__isnull: false }).all()
   */
  unscoped(...models: (keyof GraphOf<S> & string)[]): Database<S, Client, this['~filled']>
  /** Lends the vendor's client underneath. */
  withClient<Answer>(use: (client: Client) => Answer | Promise<Answer>): Promise<Answer>
}

/**
 * A query set for each model, and the ways to run several things together: `Database<typeof
 * schema>`. With no type argument it is any database, reached through `model(name)`.
 * `Filled` is set by `scoped`, and tells which fields an insert can leave out.
 */
export type Database<S = Schema, Client = unknown, Filled = unknown> = Models<
  GraphOf<S>,
  'now',
  Filled
> &
  Members<S, Client, Filled>
