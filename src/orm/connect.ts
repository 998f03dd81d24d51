import { didYouMean } from '../base/suggest.ts'
import { zoneOffset } from '../base/time.ts'
import type { Driver } from './driver.ts'
import { refuse } from './errors.ts'
import { Sql } from './query/expressions.ts'
import { queryOf } from './query/query.ts'
import { Queries } from './query/query-set.ts'
import { Planner } from './run/batch.ts'
import { Connection } from './run/connection.ts'
import { rawQuery } from './run/raw-query.ts'
import { type DatabaseOptions, type Session, verbatim } from './run/session.ts'
import { type Catalog, catalogOf, type Schema } from './schema/define.ts'
import type { Database } from './types/database.ts'

/** The members of `Database` that are not models. */
class Handle {
  readonly '~session': Session

  constructor(session: Session) {
    this['~session'] = session
  }

  get schema() {
    return this['~session'].catalog
  }

  get driver() {
    return this['~session'].driver
  }

  model(name: string) {
    const { models } = this.schema
    const model =
      models[name] ??
      refuse(
        `There is no model "${name}".${didYouMean(name, Object.keys(models))}`,
        'MODEL_UNKNOWN',
      )
    return new Queries(this['~session'], queryOf(model))
  }

  sql(strings: TemplateStringsArray, ...values: unknown[]) {
    return rawQuery(this['~session'], new Sql(strings, values))
  }

  batch(plan: (planning: Handle) => unknown) {
    const session = this['~session']
    const planner = new Planner(session.catalog, session.driver, session.options)
    return session.submit(() => planner.gather(plan(handleFor(planner))))
  }

  transaction(body: (inside: Handle) => unknown) {
    return this['~session'].transaction(async (session) => body(handleFor(session)))
  }

  using(name: string) {
    return handleFor(this['~session'].using(name))
  }

  withClient(use: (client: unknown) => unknown) {
    return this['~session'].withClient(use)
  }
}

// Models are getters on one class for each schema, so a request's `db` costs the same with any number of them.
const classes = /* @__PURE__ */ new WeakMap<Catalog, typeof Handle>()

export function handleFor(session: Session): Handle {
  let WithModels = classes.get(session.catalog)
  if (!WithModels) {
    WithModels = class extends Handle {}
    for (const model of Object.values(session.catalog.models)) {
      const query = queryOf(model)
      Object.defineProperty(WithModels.prototype, model.name, {
        get(this: Handle) {
          return new Queries(this['~session'], query)
        },
      })
    }
    classes.set(session.catalog, WithModels)
  }
  return new WithModels(session)
}

/** The session behind a `db`, for the parts that send statements of their own. */
export const sessionOf = (db: { readonly driver: Driver }) => (db as Handle)['~session']

const day = 86_400

/**
 * The same for changes to tables, which may rightly take hours. An operator reads their errors, and needs to know
 * which value was in the way.
 */
export function maintenanceSessionOf(db: { readonly driver: Driver }): Session {
  const session = sessionOf(db)
  const { catalog, driver, options } = session
  const patient = { ...options, timeout: day, [verbatim]: true }
  return session.atomic ? session : new Connection(catalog, driver, patient, false)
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
 * A database for scripts, jobs, tests and stores; in an app, use the `database` middleware. It opens nothing by itself
 * and needs no closing: a driver that makes its clients on demand makes and closes one for each call or transaction.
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
