import type { TraceHooks } from '../../base/trace-hooks.ts'
import type { Catalog } from '../schema/define.ts'
import { type Scope, schemaScope } from '../schema/scope.ts'
import type { Dialect } from '../sql/contract/dialect.ts'
import type { Result, Statement } from '../sql/contract/statement.ts'
import type { Driver } from './driver.ts'
import { translate } from './failures.ts'
import type { Runner, Work } from './work.ts'

/** The part of a logger that the ORM uses. */
export interface QueryLog {
  enabled(level: 'debug'): boolean
  debug(message: string, fields: Record<string, unknown>): void
  warn(message: string, fields: Record<string, unknown>): void
}

/** Options of `connect` and `database`. */
export interface DatabaseOptions {
  /** More databases with the same schema, for `db.using(name)`. */
  readonly databases?: Readonly<Record<string, Driver>>
  /** The most rows of a read that has no limit of its own: 1,000 unless set, and -1 for no cap. */
  readonly rowLimit?: number
  /** The zone of today's date and of `local` times. It defaults to the app's, and then to UTC. */
  readonly timeZone?: string
  /** Takes warnings, and each statement at the level `debug`. It defaults to the request's log. */
  readonly log?: QueryLog
  /** The most seconds to wait for each call to the database: 30 unless set. */
  readonly timeout?: number
  /** Whether the log shows a statement's values. It defaults to whether the app is in dev mode. */
  readonly logValues?: boolean
  /** Whether to warn of a query that scans a large table. It also defaults to dev mode. */
  readonly warnOnScans?: boolean
  /** For skep's own use: the request's tracing. */
  readonly '~trace'?: TraceHooks
}

/** A private option, under which errors keep the values that the database quoted. */
export const verbatim = '~verbatim'

/**
 * What stands behind a `db`: a connection, a transaction or a batch being planned. They share the
 * settings, the query log and the translation of errors.
 */
export abstract class Session implements Runner {
  readonly catalog: Catalog
  readonly driver: Driver
  readonly options: DatabaseOptions
  readonly dialect: Dialect
  readonly zone: string
  readonly scope: Scope | undefined
  readonly rowLimit: number
  readonly planning: boolean = false
  readonly eagerDepth: number = 0
  readonly warnsOnScans: boolean = false
  abstract readonly atomic: boolean

  constructor(catalog: Catalog, driver: Driver, options: DatabaseOptions) {
    this.catalog = catalog
    this.driver = driver
    this.options = options
    this.dialect = driver.dialect
    this.zone = options.timeZone ?? 'UTC'
    this.scope = catalog.hasScopes ? schemaScope : undefined
    this.rowLimit = options.rowLimit ?? 1000
  }

  abstract run<Answer>(work: Work<Answer>): Promise<Answer>
  abstract transaction<Answer>(body: (session: Session) => Promise<Answer>): Promise<Answer>
  abstract withClient<Answer>(use: (client: unknown) => Answer | Promise<Answer>): Promise<Answer>
  abstract using(name: string): Session

  attempt<Answer>(work: Work<Answer>): Promise<Answer> {
    return this.run(work)
  }

  submit<Answer>(make: () => Work<Answer>): unknown {
    try {
      return this.run(make())
    } catch (error) {
      return Promise.reject(error)
    }
  }

  warn(message: string, fields: Record<string, unknown>): void {
    const log = this.options.log ?? console
    log.warn(message, fields)
  }

  protected failure(error: unknown, work?: Pick<Work<unknown>, 'statements' | 'model'>): unknown {
    const secret = verbatim in this.options ? undefined : (work?.statements ?? [])
    return translate(error, this.dialect, this.catalog, secret, work)
  }

  /** Sends statements in one span, and logs each, with the time that they took together. */
  protected logged(
    statements: readonly Statement[],
    execute: (statements: readonly Statement[]) => Promise<Result[]>,
  ): Promise<Result[]> {
    const { log, logValues, '~trace': trace } = this.options
    const send = trace?.queries(this.dialect.name, execute) ?? execute
    if (!log?.enabled('debug')) return send(statements)
    const start = performance.now()
    const report = (results?: Result[]) => {
      const ms = Math.round((performance.now() - start) * 100) / 100
      statements.forEach(({ sql, values }, index) => {
        log.debug('query', {
          sql,
          ms,
          ...outcomeOf(results?.[index]),
          ...(logValues && { values }),
        })
      })
    }
    const sent = send(statements.map((statement) => countingRowsRead(this.driver, statement)))
    sent.then(report, () => report())
    return sent
  }
}

function outcomeOf(result: Result | undefined): Record<string, unknown> {
  if (!result) return { failed: true }
  const { rows, changes, rowsRead } = result
  return { rows: rows.length || changes, ...(rowsRead !== undefined && { rowsRead }) }
}

/** The statement, asking for the number of rows that it reads if the driver can tell. */
export function countingRowsRead(
  driver: Pick<Driver, 'tellsRowsRead'>,
  statement: Statement,
): Statement {
  return driver.tellsRowsRead ? { ...statement, countsRowsRead: true } : statement
}

/** Runs statements one after another. */
export async function inTurn(
  statements: readonly Statement[],
  execute: (statement: Statement) => Promise<Result>,
) {
  const results: Result[] = []
  for (const statement of statements) results.push(await execute(statement))
  return results
}
