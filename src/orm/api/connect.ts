// Makes the `db` that an app uses: a query set for each model, and the ways to run several at once.
import { didYouMean } from '../../base/suggest.ts'
import { zoneOffset } from '../../base/time.ts'
import { refuse } from '../errors.ts'
import { rawQuery } from '../operations/raw-query.ts'
import { Sql, snapshot } from '../resolve/expressions.ts'
import { queryOf } from '../resolve/query.ts'
import { BatchPlanner } from '../run/batch-planner.ts'
import { Connection } from '../run/connection.ts'
import type { Driver } from '../run/driver.ts'
import { type DatabaseOptions, type Session, verbatim } from '../run/session.ts'
import { type Runner, withScope } from '../run/work.ts'
import { type Catalog, catalogOf, type Schema } from '../schema/define.ts'
import type { Model } from '../schema/model.ts'
import { narrowed, type Scope, schemaScope } from '../schema/scope.ts'
import { Queries } from './query-set.ts'
import type { Database } from './types/database.ts'

export function modelNamed({ models }: Catalog, name: string): Model {
  const model = models[name] ?? Object.values(models).find(({ table }) => table === name)
  if (model) return model
  const nearest = didYouMean(`${name}`, Object.keys(models))
  return refuse(`There is no model "${name}".${nearest}`, 'MODEL_UNKNOWN')
}

/** The members of `Database` that are not models. */
class Handle {
  readonly '~session': Session
  /** The session with this handle's scope. */
  readonly '~runner': Runner

  constructor(session: Session, scope: Scope | undefined) {
    this['~session'] = session
    this['~runner'] = withScope(session, scope)
  }

  get schema() {
    return this['~session'].catalog
  }

  get driver() {
    return this['~session'].driver
  }

  /** A handle with the same scope on another session. */
  #on(session: Session): Handle {
    return handleFor(session, this['~runner'].scope)
  }

  model(name: string) {
    return new Queries(this['~runner'], queryOf(modelNamed(this.schema, name)))
  }

  scoped(scopes: object) {
    // A promise or a Map has no entries, and would scope nothing.
    if (!scopes || (Object.getPrototypeOf(scopes) ?? Object.prototype) !== Object.prototype) {
      refuse('scoped takes a plain object, with a condition for each model.')
    }
    const added = Object.entries(scopes).map(([name, condition]): [Model, unknown[]] => {
      if (condition === undefined) refuse(`The scope of ${name} is undefined.`, 'VALUE_UNDEFINED')
      return [modelNamed(this.schema, name), [snapshot(condition)]]
    })
    const { scope = schemaScope } = this['~runner']
    return handleFor(this['~session'], narrowed(scope, new Map(added)))
  }

  unscoped(...names: string[]) {
    const { scope = schemaScope } = this['~runner']
    const models = names.length
      ? names.map((name) => modelNamed(this.schema, name))
      : this.schema.tables
    return handleFor(this['~session'], { ...scope, lifted: new Set([...scope.lifted, ...models]) })
  }

  sql(strings: TemplateStringsArray, ...values: unknown[]) {
    return rawQuery(this['~session'], new Sql(strings, values))
  }

  batch(plan: (planning: Handle) => unknown) {
    const session = this['~session']
    const planner = new BatchPlanner(session.catalog, session.driver, session.options)
    return session.submit(() => planner.gather(plan(this.#on(planner))))
  }

  transaction(body: (inside: Handle) => unknown) {
    return this['~session'].transaction(async (session) => body(this.#on(session)))
  }

  using(name: string) {
    return this.#on(this['~session'].using(name))
  }

  withClient(use: (client: unknown) => unknown) {
    return this['~session'].withClient(use)
  }
}

// Each schema gets a subclass with a getter for each model. Making a request's `db` then costs the
// same with any number of models.
const classes = /* @__PURE__ */ new WeakMap<Catalog, typeof Handle>()

export function handleFor(session: Session, scope = session.scope): Handle {
  let WithModels = classes.get(session.catalog)
  if (!WithModels) {
    WithModels = class extends Handle {}
    for (const model of Object.values(session.catalog.models)) {
      const query = queryOf(model)
      Object.defineProperty(WithModels.prototype, model.name, {
        get(this: Handle) {
          return new Queries(this['~runner'], query)
        },
      })
    }
    classes.set(session.catalog, WithModels)
  }
  return new WithModels(session, scope)
}

/** The session behind a `db`, for the parts that send statements of their own. */
export const sessionOf = (db: { readonly driver: Driver }) => (db as Handle)['~session']

/** Whether `scoped` has given this `db` a scope for the model. */
export function isScopedFor(db: { readonly driver: Driver }, name: string): boolean {
  const handle = db as Handle
  return handle['~runner'].scope?.conditions.has(modelNamed(handle.schema, name)) === true
}

const day = 86_400

/**
 * The session for changes to tables. They may take hours, so its time limit is a day. Its errors
 * keep quoted values, because an operator needs to know which value was in the way.
 */
export function maintenanceSessionOf(db: { readonly driver: Driver }): Session {
  const session = sessionOf(db)
  const { catalog, driver, options } = session
  const lenient = { ...options, timeout: day, [verbatim]: true }
  return session.atomic ? session : new Connection(catalog, driver, lenient, false)
}

export function checkOptions(
  driver: Driver,
  { rowLimit = -1, timeZone = 'UTC', timeout = 1 }: DatabaseOptions,
): void {
  if (!driver?.dialect) {
    refuse('A database needs a driver around its client, such as d1(env.DB).', 'OPTION_INVALID')
  }
  if (!Number.isSafeInteger(rowLimit) || rowLimit < -1 || rowLimit === 0) {
    refuse('The option rowLimit is a whole number from 1, or -1 for no cap.', 'OPTION_INVALID')
  }
  if (!(timeout > 0 && timeout <= day)) {
    refuse(`The option timeout is in seconds, above 0 and up to ${day}.`, 'OPTION_INVALID')
  }
  zoneOffset(0, timeZone)
}

/**
 * A database for scripts, jobs and tests. In an app, use the `database` middleware. It needs no
 * closing: a driver that makes its clients on demand closes each after its call or transaction.
 *
 * @example
 * const db = connect(schema, libsql(createClient({ url: 'file:app.db' })))
 * console.log(await db.Post.count())
 */
export function connect<G, Client>(
  schema: Schema<G>,
  driver: Driver<Client>,
  options?: DatabaseOptions,
): Database<Schema<G>, Client>
export function connect(
  schema: { models: object },
  driver: Driver,
  options: DatabaseOptions = {},
): unknown {
  checkOptions(driver, options)
  return handleFor(new Connection(catalogOf(schema), driver, options, false))
}
