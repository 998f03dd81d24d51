// The values that users build queries from. They know no model until a query set takes them.
import type { Column } from '../schema/model.ts'
import type { Subject } from '../schema/values.ts'
import type { Expression, Join, Operation, Test } from '../tree/nodes.ts'
import type { ResolveContext } from './context.ts'
import type { Query } from './query.ts'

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
  /** Set on a condition that brings the code which resolves it, as `matches` does. */
  declare readonly '~resolve'?: (context: ResolveContext, namespace: Namespace) => Test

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
  /** For skep's own conditions: the key by which this one finds its rows. */
  readonly '~key': Column | undefined

  constructor(strings: readonly string[], values: readonly unknown[], key?: Column) {
    this['~key'] = key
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
 * A field or an annotation of the same row, in a lookup, an expression or an update.
 *
 * @example
 * db.Post.filter({ updatedAt__gt: ref('createdAt') }) // the posts that were edited
 * db.Post.filter({ id }).update({ title: ref('draftTitle') })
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

/** What a name can refer to: a model's fields, and annotations, which may span groups. */
export interface Namespace extends Query {
  /** Inside an aggregate: the joins to the rows that it spans. A path can follow them. */
  readonly spans?: readonly Join[]
  /** Set where no field can be read: the reason, as the end of a sentence about a path. */
  readonly whyNoFields?: string
}

/** Where an expression is used. */
export interface Place {
  readonly context: ResolveContext
  readonly namespace: Namespace
  /** The name of the annotation or the field, for errors. */
  readonly name: string
  /** The type that it is compared with or written to. Plain values in it take that type. */
  readonly expected?: Subject | undefined
}

/**
 * A value that the database works out, such as `multiply(ref('price'), 2)`. It brings the code that
 * resolves it, so an app ships only that of the functions which it uses. `Form` describes it for
 * the type checker.
 */
export class Computed<Form = unknown> {
  declare readonly '~form': Form
  readonly '~resolve': (place: Place) => Expression
  /** The values, paths and expressions inside it that are about the same row. */
  readonly '~operands': readonly unknown[]

  constructor(resolve: Computed['~resolve'], operands: readonly unknown[] = []) {
    this['~resolve'] = resolve
    this['~operands'] = operands
  }
}

/** Whether a value is a `ref` or an expression, and not a plain one. */
export function isExpression(value: unknown): value is Computed | Marked<'ref'> {
  return value instanceof Computed || (value instanceof Marked && value['~mark'] === 'ref')
}

/** A change that the database works out from a field's present value. */
export class Arithmetic<Operand = unknown> {
  readonly operation: Operation
  readonly operand: Operand

  constructor(operation: Operation, operand: Operand) {
    this.operation = operation
    this.operand = operand
  }
}
