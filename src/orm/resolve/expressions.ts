// The values that users build queries from. They know no model until a query set takes them.
import type { AggregateFunction } from '../tree/nodes.ts'
import type { Operation } from '../tree/writes.ts'

declare const scope: unique symbol

/** Tells `and`, `or` and `not` which model they are used on, so that an editor offers its keys. */
export interface Scoped<Scope> {
  // A method's parameter is bivariant, so a condition made for one place fits any other.
  [scope]?(place: Scope): void
}

/**
 * A reusable condition. It carries its lookups in its type, and they are checked where it is used.
 * The plain type `Condition` forgets them, for conditions built in a loop; those are checked at run
 * time.
 */
export class Condition<Parts = unknown, Scope = never> {
  declare readonly '~parts': Parts
  declare readonly [scope]?: Scoped<Scope>[typeof scope]
  readonly '~operator': 'and' | 'or' | 'not' | 'dynamic'
  readonly '~operands': readonly unknown[]

  constructor(operator: Condition['~operator'], operands: readonly unknown[]) {
    this['~operator'] = operator
    this['~operands'] = operands.map(snapshot)
  }
}

/** Copies a lookup object, so that changing it later changes no query. */
export function snapshot(condition: unknown): unknown {
  if (typeof condition !== 'object' || !condition) return condition
  if ((Object.getPrototypeOf(condition) ?? Object.prototype) !== Object.prototype) return condition
  const copy: Record<string, unknown> = { ...condition }
  for (const key in copy) {
    const value = copy[key]
    if (Array.isArray(value)) copy[key] = value.slice()
  }
  return copy
}

/** Raw SQL with its values kept apart, made by `sql`. */
export class Sql {
  readonly '~strings': readonly string[]
  readonly '~values': readonly unknown[]

  constructor(strings: readonly string[], values: readonly unknown[]) {
    this['~strings'] = strings
    this['~values'] = values
  }
}

/**
 * Raw SQL, as a condition or as a piece of other raw SQL. Values are bound, and a list becomes
 * `a, b, c`.
 *
 * @example
 * db.Post.filter(sql`length(post.title) > ${20}`)
 */
export function sql(strings: TemplateStringsArray, ...values: unknown[]): Sql {
  return new Sql(strings, values)
}

/** A path with a special meaning, made by `ref`, `ignoreCase` or `dynamic`. */
export class Marked<Mark extends string = string, Path = unknown> {
  readonly '~mark': Mark
  readonly '~path': Path

  constructor(mark: Mark, path: Path) {
    this['~mark'] = mark
    this['~path'] = path
  }
}

/**
 * Another field of the same row, as the value of a lookup.
 *
 * @example
 * db.Post.filter({ updatedAt__gt: ref('createdAt') }) // the posts that were edited
 */
export function ref<const Path extends string>(path: Path): Marked<'ref', Path> {
  return new Marked('ref', path)
}

/**
 * Sorts text without regard to case.
 *
 * @example
 * db.User.orderBy(ignoreCase('name')) // ann, Bob, cy
 */
export function ignoreCase<const Path extends string | Marked<'dynamic'>>(
  path: Path,
): Marked<'ignoreCase', Path> {
  return new Marked('ignoreCase', path)
}

/**
 * A path or lookups that come from outside. They are checked when the query runs, cannot reach a
 * hidden field or relation, and answer 400 when wrong.
 *
 * @example
 * db.Post.orderBy(dynamic(c.req.query('sort') ?? '-id'))
 */
export function dynamic(path: string): Marked<'dynamic', string>
export function dynamic(lookups: Readonly<Record<string, unknown>>): Condition
export function dynamic(given: unknown): unknown {
  // A list, as from `?sort=a&sort=b`, is no path either, and is refused as one.
  return typeof given === 'object' && given !== null && !Array.isArray(given)
    ? new Condition('dynamic', [given])
    : new Marked('dynamic', given)
}

/** A value worked out from many rows, for `annotate` and `aggregate`. */
export class Aggregate<Function = AggregateFunction, Path = string | undefined, Where = unknown> {
  readonly function: Function
  readonly path: Path
  readonly where: Where

  constructor(name: Function, path: Path, where: Where) {
    this.function = name
    this.path = path
    this.where = snapshot(where) as Where
  }
}

function aggregator<Function extends AggregateFunction>(name: Function) {
  return <const Path extends string, const Where = undefined>(path: Path, where?: Where) =>
    new Aggregate(name, path, where) as Aggregate<Function, Path, NoInfer<Where>>
}

/**
 * Counts rows, related rows, or values that are not null. `where` is a condition on the model at
 * which the path ends.
 *
 * @example
 * db.Post.annotate({ liked: count('comments', { score__gt: 0 }) })
 */
export function count(): Aggregate<'count', undefined, undefined>
export function count<const Path extends string, const Where = undefined>(
  path: Path,
  where?: Where,
): Aggregate<'count', Path, NoInfer<Where>>
export function count(path?: string, where?: unknown): Aggregate {
  return new Aggregate('count', path, where)
}

/** Counts different values. */
export const countDistinct = /* @__PURE__ */ aggregator('countDistinct')
/**
 * Adds values up, exactly for integers and decimals. With none it is zero.
 *
 * @example
 * await db.Post.aggregate({ views: sum('views') }) // { views: 11 }
 */
export const sum = /* @__PURE__ */ aggregator('sum')
/** The mean as a number, or null with no values. */
export const avg = /* @__PURE__ */ aggregator('avg')
/** The lowest value, or null with none. */
export const min = /* @__PURE__ */ aggregator('min')
/** The highest value, or null with none. */
export const max = /* @__PURE__ */ aggregator('max')
/**
 * Whether there is such a related row.
 *
 * @example
 * db.Post.annotate({ liked: exists('fans', { id: user.id }) })
 */
export const exists = /* @__PURE__ */ aggregator('exists')

/** A change that the database works out from a field's present value. */
export class Arithmetic<Operand = unknown> {
  readonly operation: Operation
  readonly operand: Operand

  constructor(operation: Operation, operand: Operand) {
    this.operation = operation
    this.operand = operand
  }
}

type Numeric = number | bigint | string

/**
 * Adds to a field in an update. The database does the sum, so parallel updates are all kept.
 *
 * @example
 * await db.Post.filter({ id }).update({ views: add(1) })
 */
export const add = <Operand extends Numeric>(operand: Operand) => new Arithmetic('+', operand)
/** Subtracts from a field in an update. */
export const subtract = <Operand extends Numeric>(operand: Operand) => new Arithmetic('-', operand)
/** Multiplies a field in an update. A decimal is rounded to its scale, halves away from zero. */
export const multiply = <Operand extends Numeric>(operand: Operand) => new Arithmetic('*', operand)
/**
 * Divides a field in an update. An integer is cut toward zero, and a decimal rounded as by
 * `multiply`.
 */
export const divide = <Operand extends Numeric>(operand: Operand) => new Arithmetic('/', operand)
