import type { Context, Env, ErrorHandler } from 'hono'
import type { Infer, InferInput, Schema } from '../base/standard-schema.ts'
import type { Batch, Database, Plan } from '../orm/index.ts'
import {
  type Definition,
  define,
  type Handler,
  type TaskOptions,
  type TaskRun,
} from './definition.ts'
import { type EnqueueOptions, enqueue } from './enqueue.ts'

/**
 * `Wire`, in which each value may also be given as it is in `Value`: a Date in place of its text.
 */
type EitherForm<Wire, Value> = Wire extends object
  ? {
      [Key in keyof Wire]: EitherForm<Wire[Key], NonNullable<Value>[Key & keyof NonNullable<Value>]>
    }
  : Wire | Value

/**
 * What `enqueue` takes for a schema. A `t` type accepts what it gives, as well as its JSON form.
 */
type Given<S extends Schema> = S extends { '~definition': unknown }
  ? EitherForm<InferInput<S>, Infer<S>>
  : InferInput<S>

/** The input may be left out only if it may be undefined. */
type EnqueueArguments<Input> = undefined extends Input
  ? [input?: Input, options?: EnqueueOptions]
  : [input: Input, options?: EnqueueOptions]

/** Work that runs in the background. `Input` is what it is enqueued with. */
export interface Task<Input = undefined> {
  readonly name: string
  /** How it is run. Not part of the public API. */
  readonly '~definition': Definition
  /**
   * Stores the task, to be run by a worker. In a transaction, it is stored only if that commits.
   *
   * @example
   * await welcome.enqueue(c.var.db, { userId: 7 }, { delay: '5m' })
   */
  enqueue(db: Pick<Database, 'model'>, ...given: EnqueueArguments<Input>): Promise<{ id: number }>
  /**
   * Stores the task with the other writes of a batch, or not at all.
   *
   * @example
   * await db.batch((b) => [b.User.insert(user), welcome.enqueue(b, { userId: user.id })])
   */
  enqueue(b: Pick<Batch, 'model'>, ...given: EnqueueArguments<Input>): Plan<{ id: number }>
}

type TaskMaker<C> = <S extends Schema = Schema<undefined, undefined>>(
  name: string,
  options: TaskOptions<S>,
  handler: (input: Infer<S>, c: C, run: TaskRun) => unknown,
) => Task<Given<S>>

/**
 * Declares a task. It runs at least once after it is enqueued, and is tried again if it throws.
 * List it in `tasks`. Its name is stored with each row, so keep the name while any wait.
 *
 * @example
 * const welcome = task('welcome', { input: t.object({ userId: t.int() }) }, ({ userId }, c) =>
 *   c.var.log.info('Welcome', { userId }),
 * )
 */
export function task<S extends Schema = Schema<undefined, undefined>>(
  name: string,
  options: TaskOptions<S>,
  handler: (input: Infer<S>, c: Context, run: TaskRun) => unknown,
): Task<Given<S>>
export function task(name: string, options: TaskOptions, handler: Handler): unknown {
  const definition = define(name, options, handler)
  return {
    name,
    '~definition': definition,
    enqueue: (db: unknown, input: unknown, when?: EnqueueOptions) =>
      enqueue(definition, db, input, when),
  }
}

/**
 * Gives `task`, typed with the app's variables, so that its handlers know `c.var.db`.
 *
 * @example
 * const task = taskFor(app)
 * const tidy = task('tidy', {}, (_, c) => c.var.db.Draft.filter({ stale: true }).delete())
 */
export function taskFor<E extends Env>(
  // Any Hono app. The class's own type parameters differ between Hono's releases.
  _app: { onError: (handler: ErrorHandler<E>) => unknown },
): TaskMaker<Context<E>> {
  return task
}
