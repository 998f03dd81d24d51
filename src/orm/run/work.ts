import type { Model } from '../schema/model.ts'
import type { Scope } from '../schema/scope.ts'
import type { Dialect } from '../sql/contract/dialect.ts'
import type { Result, Statement } from '../sql/contract/statement.ts'
import type { Driver } from './driver.ts'

/** Statements that run together, all or none, and how their results become an answer. */
export interface Work<Answer> {
  readonly statements: readonly Statement[]
  /** The model written to, for errors in which the database names no table. */
  readonly model?: Model
  finish(results: readonly Result[]): Answer | Promise<Answer>
}

/** Where a query set sends its work: to the database at once, or into a batch. */
export interface Runner {
  readonly dialect: Dialect
  readonly zone: string
  readonly scope: Scope | undefined
  /** The planner of the batch that work goes into. */
  readonly batch?: object | undefined
  readonly rowLimit: number
  readonly driver: Pick<Driver, 'countsOnlyAltered' | 'foreignKeys'>
  /** How many levels of related rows go in the same round trip as their owners. */
  readonly eagerDepth: number
  /** Whether work becomes a plan, so that none of it can wait for the results of other work. */
  readonly planning: boolean
  /** Whether a lock would outlast its statement. */
  readonly atomic: boolean
  readonly warnsOnScans: boolean
  warn(message: string, fields: Record<string, unknown>): void
  /** Gives a promise of the answer, or in a batch a plan for it. */
  submit<Answer>(make: () => Work<Answer>): unknown
  /** Runs work now, as one step of several. A batch refuses this. */
  run<Answer>(work: Work<Answer>): Promise<Answer>
  /** The same, but a failure leaves a surrounding transaction usable. */
  attempt<Answer>(work: Work<Answer>): Promise<Answer>
}

/** The same runner with another scope, or with none at all. */
export function withScope(runner: Runner, scope: Scope | undefined): Runner {
  if (scope === runner.scope) return runner
  const { dialect, zone, batch, rowLimit, driver, eagerDepth, planning, atomic, warnsOnScans } =
    runner
  return {
    ...{ dialect, zone, batch, rowLimit, driver, eagerDepth, planning, atomic, warnsOnScans },
    scope,
    warn: (message, fields) => runner.warn(message, fields),
    submit: (make) => runner.submit(make),
    run: (work) => runner.run(work),
    attempt: (work) => runner.attempt(work),
  }
}

/** The work, with statements before it whose results do not matter. */
export function afterStatements<Answer>(
  before: readonly Statement[],
  work: Work<Answer>,
): Work<Answer> {
  if (!before.length) return work
  const finish = (results: readonly Result[]) => work.finish(results.slice(before.length))
  return { ...work, statements: [...before, ...work.statements], finish }
}

/** Work whose answer is made from that of other work. */
export function mapWork<From, To>(
  work: Work<From>,
  change: (answer: From) => To | Promise<To>,
): Work<To> {
  const finish = (results: readonly Result[]) => {
    const answer = work.finish(results)
    return answer instanceof Promise ? answer.then(change) : change(answer)
  }
  return { statements: work.statements, model: work.model, finish }
}

type Works<Answers> = { readonly [At in keyof Answers]: Work<Answers[At]> }

/** Several pieces of work as one, with an answer for each. */
export function joinWork<const Answers extends readonly unknown[]>(
  works: Works<Answers>,
): Work<Answers> {
  const finish = (results: readonly Result[]) => {
    let end = 0
    const answers = works.map(async (work) => {
      const start = end
      end += work.statements.length
      return work.finish(results.slice(start, end))
    })
    return Promise.all(answers) as Promise<unknown> as Promise<Answers>
  }
  const models = [...new Set(works.flatMap(({ model }) => model ?? []))]
  const model = models.length === 1 ? models[0] : undefined
  return { statements: works.flatMap(({ statements }) => statements), model, finish }
}

/** The result of one of a work's statements. */
export function resultAt(results: readonly Result[], index = 0): Result {
  const result = results[index]
  if (!result) throw new TypeError('The driver gave fewer results than it was given statements.')
  return result
}

/** The first cell of the first result, as a count gives it. */
export function firstCell(results: readonly Result[]): unknown {
  return resultAt(results).rows[0]?.[0]
}
