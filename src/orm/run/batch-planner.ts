import { refuse } from '../errors.ts'
import type { Statement } from '../sql/contract/statement.ts'
import { Session } from './session.ts'
import { afterStatements, joinWork, type Work } from './work.ts'

/** Work that waits for its batch, as `b.Post.insert(…)` gives it. */
export class Plan<Answer = unknown> {
  '~work': Work<Answer>

  constructor(work: Work<Answer>) {
    this['~work'] = work
  }
}

function unplannable(): never {
  return refuse('This takes more than one step, so it cannot be part of a batch.')
}

/** The session of `db.batch`. It gives a plan where another session would run the work. */
export class BatchPlanner extends Session {
  readonly atomic = true
  override readonly planning = true
  readonly batch = this
  /**
   * How many values its plans keep for later ones, and the statements that this needs around them.
   */
  keptValues = 0
  readonly setUp: Statement[] = []
  readonly cleanUp: Statement[] = []
  /** The plans whose kept values the one that is being made has used so far. */
  used = new Set<Plan>()
  /** Each plan, with those whose kept values it uses. */
  readonly #made = new Map<unknown, ReadonlySet<Plan>>()
  readonly run = unplannable
  readonly transaction = unplannable
  readonly withClient = unplannable
  readonly using = unplannable

  override submit<Answer>(make: () => Work<Answer>): Plan<Answer> {
    this.used = new Set()
    const plan = new Plan(make())
    this.#made.set(plan, this.used)
    return plan
  }

  /** The plans as one piece of work. Leaving one out is refused, as it would silently never run. */
  gather(plans: unknown): Work<unknown> {
    if (!Array.isArray(plans) || !plans.every((plan) => this.#made.has(plan))) {
      refuse(
        'The function of db.batch must return a list of plans made from its own argument, and cannot be async.',
      )
    }
    if (new Set(plans).size < this.#made.size) {
      refuse('A plan was made but left out of the list that db.batch was given.')
    }
    const work = joinWork(plans.map((plan: Plan) => plan['~work']))
    if (!this.keptValues) return work
    const earlier = new Set<Plan>()
    for (const plan of plans) {
      const used = [...(this.#made.get(plan) ?? [])]
      if (earlier.has(plan) || !used.every((source) => earlier.has(source))) {
        refuse(
          'With fieldOf, each plan is in the list once, and after the plans whose fields it uses.',
        )
      }
      earlier.add(plan)
    }
    return afterStatements(this.setUp, {
      ...work,
      statements: [...work.statements, ...this.cleanUp],
    })
  }
}
